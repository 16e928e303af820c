/** The inexact numbers of a system as the user wrote them. A parameter is one number, however often it is used. */
import { type Constant, type Expression, type Leaf, parameter } from "../graph/expression.ts";
import type { System } from "../graph/system.ts";
import { substitute, topological } from "../graph/traverse.ts";
import { withParameterValues } from "../input/system.ts";
import { Data } from "../solve/fit/data.ts";

/** Where a number stands: the name of a parameter, or else the place of the first equation that has it, from 0. */
export type Origin = { parameter: string } | { equation: number };

export function numbersOf(system: System): { data: Data; origins: Origin[] } {
  const numbers: Constant[] = [];
  const origins: Origin[] = [];
  const replacements = new Map<Leaf | number, Expression>();
  const keyOf = (leaf: Leaf): Leaf | number => (leaf.op === "parameter" ? leaf.index : leaf);
  system.equations.forEach((equation, i) => {
    for (const leaf of topological([equation])) {
      if ((leaf.op !== "constant" && leaf.op !== "parameter") || replacements.has(keyOf(leaf))) continue;
      const [number] =
        leaf.op === "constant" ? [leaf] : withParameterValues({ ...system, equations: [leaf] }).equations;
      const isFree = number.op === "constant" && number.error > 0;
      replacements.set(keyOf(leaf), isFree ? parameter(numbers.push(number) - 1) : number);
      if (isFree)
        origins.push(leaf.op === "constant" ? { equation: i } : { parameter: system.parameters[leaf.index].name });
    }
  });
  const equations = substitute(system.equations, (leaf) => replacements.get(keyOf(leaf)));
  const problem = { equations, unknowns: system.variables.length, parameters: numbers.length };
  return { data: new Data(problem, numbers), origins };
}
