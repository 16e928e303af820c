/** Homogeneous coordinates: groups of unknowns that stand for a point of projective space each. */
import type { Expression } from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";
import type { Source } from "./source.ts";
import type { SystemSyntax } from "./syntax.ts";

/** The degree of each formula in the unknowns of a group, or NaN if its terms, as written, differ in it. */
function homogeneousDegrees(equations: readonly Expression[], group: readonly number[]): number[] {
  return fold<number>(equations, (node, of) => {
    if (!("a" in node)) return node.op === "unknown" && group.includes(node.index) ? 1 : 0;
    const a = of(node.a);
    if (node.op === "power") return a * node.exponent;
    if (node.op === "neg") return a;
    if (!("b" in node)) return a === 0 ? 0 : Number.NaN;
    const b = of(node.b);
    if (node.op === "mul") return a + b;
    if (node.op === "div") return a - b;
    return a === b ? a : Number.NaN;
  });
}

/** The places of each group's unknowns. Refuses an equation that is not homogeneous in a group. */
export function projectiveGroups(source: Source, syntax: SystemSyntax, equations: readonly Expression[]): number[][] {
  // To give one coordinate a value is to choose an affine chart, so such a group is no longer projective.
  const groups = (syntax.projective ?? []).filter((names) => names.every((name) => syntax.variables.includes(name)));
  return groups.map((names) => {
    const group = names.map((name) => syntax.variables.indexOf(name));
    const fault = homogeneousDegrees(equations, group).findIndex(Number.isNaN);
    if (fault >= 0)
      throw source.error(
        `this equation is not homogeneous in ${names.join(", ")}: give its terms one degree in them, or declare them with variable_group`,
        syntax.equations[fault].at,
      );
    return group;
  });
}
