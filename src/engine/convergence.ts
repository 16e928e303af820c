/** When Newton's method in double precision has converged. It is stated once for numbers and for straight-line code. */
import { LEAST_CURVATURE, NOISY_STEP, SHRINKING } from "./tuning.ts";

/** On numbers, or on the values of an `Assembler`. `above` gives a flag, which is 0 or 1. */
export interface Arithmetic {
  constant(value: number): number;
  sub(a: number, b: number): number;
  mul(a: number, b: number): number;
  binary(op: "above" | "max", a: number, b: number): number;
}

export const NUMBERS: Arithmetic = {
  constant: (value) => value,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  binary: (op, a, b) => (op === "max" ? Math.max(a, b) : Number(a > b)),
};

/** A step this short is lost in the rounding of any coordinate that is not itself tiny. */
const VANISHING_STEP = Number.EPSILON / 16;

/** Steps towards a multiple zero at best halve. They must go on, or the verdict would take it for a simple one. */
const SUPERLINEAR = 1 / 4;

/**
 * A flag for whether the next step would change only the last digit. `previous` is 0 at the first step, and the step
 * removes `share` of the residual.
 */
export function isLastStep(on: Arithmetic, size: number, previous: number, share: number): number {
  const atMost = (value: number, bound: number): number => on.sub(on.constant(1), on.binary("above", value, bound));
  const times = (factor: number, value: number): number => on.mul(on.constant(factor), value);
  // Convergence is quadratic, but for the part of the residual that stays, which adds a linear term.
  const [square, before, allowed] = [on.mul(size, size), on.mul(previous, previous), times(Number.EPSILON, share)];
  const predicted = on.mul(
    atMost(on.mul(size, square), on.mul(before, allowed)),
    atMost(times(LEAST_CURVATURE, square), allowed),
  );
  const quick = on.mul(atMost(size, on.constant(NOISY_STEP)), atMost(size, times(SUPERLINEAR, previous)));
  return on.binary("max", atMost(size, on.constant(VANISHING_STEP)), on.mul(quick, predicted));
}

/** A flag for a step that is only rounding noise, magnified by the condition. */
export function isNoise(on: Arithmetic, size: number, previous: number): number {
  const growing = on.binary("above", size, on.mul(on.constant(SHRINKING), previous));
  const hasPrevious = on.binary("above", previous, on.constant(VANISHING_STEP));
  return on.mul(on.binary("above", on.constant(NOISY_STEP), size), on.mul(growing, hasPrevious));
}
