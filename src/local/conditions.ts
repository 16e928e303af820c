/** Whether a real point satisfies a system's inequalities, as far as the errors of the point and of their numbers let one tell. */
import { noiseBounds } from "../graph/bounds.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { type Expression, measured } from "../graph/expression.ts";
import type { Vector } from "../linalg/vector.ts";

/** On the `boundary`, the errors allow the value of an inequality to be zero. */
export type Standing = "inside" | "boundary" | "outside";

/** A value that is not real, or not finite, satisfies no inequality. */
export function standingOf(re: number, im: number, error: number): Standing {
  if (!Number.isFinite(re) || Math.abs(im) > error || re < -error || Number.isNaN(im)) return "outside";
  return re > error ? "inside" : "boundary";
}

/** The standing of a point under all of several inequalities. */
export const jointStanding = (each: readonly Standing[]): Standing =>
  each.includes("outside") ? "outside" : each.includes("boundary") ? "boundary" : "inside";

export class Inequalities {
  readonly #evaluate: Evaluator;

  /** Each of `values` must be positive. */
  constructor(
    readonly values: readonly Expression[],
    unknowns: number,
  ) {
    const errors = Array.from({ length: unknowns }, (_, j) => measured(j));
    this.#evaluate = evaluator([...values, ...noiseBounds(values, errors)]);
  }

  /** Under each inequality. `errors` bounds the error of each coordinate of `x`. */
  standings(x: Vector, errors: ArrayLike<number>, parameters?: Vector): Standing[] {
    const found = this.#evaluate(x, parameters, errors);
    const count = this.values.length;
    return this.values.map((_, i) => standingOf(found[2 * i], found[2 * i + 1], found[2 * (count + i)]));
  }
}
