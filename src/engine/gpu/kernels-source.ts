/** Specializes the WGSL of a matrix kernel to a size. */

export type Constants = Record<string, number | boolean>;

const FOR_LOOP = /for \(var (\w+) = ([^;]+); \1 (<|>=) ([^;]+); \1(\+\+|--| \+= \d+)\) \{/;

/** The value of a loop bound: names and whole numbers joined by `+`, `-` or `%`, taken from left to right. */
function bound(expression: string, constants: Constants): number {
  const words = ["+", ...expression.split(" ")];
  let value = 0;
  for (let at = 0; at < words.length; at += 2) {
    const term = Number(constants[words[at + 1]] ?? words[at + 1]);
    value = { "+": value + term, "-": value - term, "%": value % term }[words[at]] ?? Number.NaN;
  }
  if (Number.isNaN(value)) throw new Error(`cannot unroll a loop bounded by "${expression}"`);
  return value;
}

function closingBrace(source: string, from: number): number {
  let at = from;
  for (let depth = 1; depth > 0; at++) depth += source[at] === "{" ? 1 : source[at] === "}" ? -1 : 0;
  return at - 1;
}

/**
 * Writes out every `for` loop as one block for each turn, in which the counter is a constant. Shader compilers do not
 * reliably do so, and keep an array in registers only if all its indices are constants. Other loops are left alone.
 */
export function unroll(source: string, constants: Constants): string {
  const loop = FOR_LOOP.exec(source);
  if (!loop) return source;
  const [header, counter, first, comparison, last, increment] = loop;
  const start = loop.index + header.length;
  const end = closingBrace(source, start);
  const limit = bound(last, constants);
  const step = { "++": 1, "--": -1 }[increment] ?? Number(increment.replace("+=", ""));
  let turns = "";
  for (let i = bound(first, constants); comparison === "<" ? i < limit : i >= limit; i += step) {
    turns += `{ const ${counter} = ${i};${unroll(source.slice(start, end), { ...constants, [counter]: i })}}\n`;
  }
  return source.slice(0, loop.index) + turns + unroll(source.slice(end + 1), constants);
}

/** The parts of a shader, after a declaration of each constant. */
export function specialize(constants: Constants, ...parts: string[]): string {
  return [...Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`), ...parts].join("\n");
}
