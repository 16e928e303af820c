/** Lets one graph serve rows with different data errors: the error of each parameter is a further parameter. */
import { add, constant, type Expression, mul, parameter } from "../graph/expression.ts";
import { substitute } from "../graph/traverse.ts";
import type { Vector } from "../linalg/vector.ts";

/** Zero, give or take one. */
const UNIT_ERROR = constant(0, 1);

export function withRowErrors(roots: readonly Expression[], parameters: number): Expression[] {
  const noisy = Array.from({ length: parameters }, (_, j) =>
    add(parameter(j), mul(UNIT_ERROR, parameter(parameters + j))),
  );
  return substitute(roots, (leaf) => (leaf.op === "parameter" ? noisy[leaf.index] : undefined));
}

/** The parameters of such a graph for one of the packed rows. */
export function valuesAndErrors(
  { count, values, errors }: { count: number; values: Float64Array; errors: Float64Array },
  row: number,
): Vector {
  const width = errors.length / count;
  const both = new Float64Array(4 * width);
  both.set(values.subarray(2 * row * width, 2 * (row + 1) * width));
  for (let j = 0; j < width; j++) both[2 * (width + j)] = errors[row * width + j];
  return both;
}
