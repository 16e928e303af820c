/** Specializes the WGSL of a matrix kernel to a size. */

/** The parts of a shader, after a declaration of each constant. */
export function specialize(constants: Record<string, number | boolean>, ...parts: string[]): string {
  return [...Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`), ...parts].join("\n");
}
