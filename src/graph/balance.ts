/** Row and column scaling that makes a system and its Jacobian of order one at any point. */
import { termSizes } from "./bounds.ts";
import { abs, constant, div, type Expression, isZero, max, mul, ONE, unknown } from "./expression.ts";
import type { Problem } from "./problem.ts";

export interface BalanceOptions {
  /** The typical size of each unknown: see `naturalScales`. A real graph in the parameters can change without recompiling. */
  scales: readonly (number | Expression)[];
  /**
   * Measure all unknowns by the largest, so that steps keep the directions of the user's metric.
   * Otherwise each is measured by itself, which suits points whose coordinates differ widely in size.
   */
  isotropic?: boolean;
}

/** The diagonals of W and D in the balanced Jacobian W·J·D, as functions of the point. */
export interface Balance {
  rows: readonly Expression[];
  columns: readonly Expression[];
  /** The size of each equation's terms after weighting by W. */
  terms: readonly Expression[];
}

/** Keeps a quotient finite when its divisor vanishes. */
export const TINY = constant(1e-300);

/** Without options, W = D = 1. */
export function balance({ equations, unknowns }: Problem, options?: BalanceOptions): Balance {
  const scales = Array.from({ length: unknowns }, (_, j) => options?.scales[j] ?? 1).map((scale) =>
    typeof scale === "number" ? constant(scale) : scale,
  );
  const sizes = scales.map((scale, j) => max(scale, abs(unknown(j))));
  const terms = termSizes(equations, sizes);
  const ones = equations.map(() => ONE);
  if (!options) return { rows: ones, columns: scales, terms };
  const rows = terms.map((size) => (isZero(size) ? ONE : div(ONE, max(size, TINY))));
  if (!options.isotropic) return { rows, columns: sizes, terms: ones };
  const radius = sizes.map((size, j) => div(size, scales[j])).reduce(max, ONE);
  return { rows, columns: scales.map((scale) => mul(scale, radius)), terms: ones };
}
