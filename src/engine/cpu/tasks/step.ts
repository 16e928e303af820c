/** What a module reports of each step, and how to tell from it that the iteration has converged. */
import { LEAST_CURVATURE, NOISY_STEP } from "../../tuning.ts";

export interface StepLayout {
  /** The point after the step and before it. */
  x: number;
  origin: number;
  /** The relative size of the step before it was shortened. */
  stepSize: number;
  /** ‖g‖∞ before the step, and the share of ‖g‖₂ that the step removes. */
  balancedResidual: number;
  removableShare: number;
}

/** A step this short is lost in the rounding of any coordinate that is not itself tiny. */
const VANISHING_STEP = Number.EPSILON / 16;

/** Steps towards a multiple zero at best halve. They must go on, or the verdict would take it for a simple one. */
const SUPERLINEAR = 1 / 4;

/** Whether the next step would change only the last digit. `previous` is infinite at the first step. */
export function isLastStep(size: number, previous: number, removableShare: number): boolean {
  if (size <= VANISHING_STEP) return true;
  if (size > NOISY_STEP || size > SUPERLINEAR * previous || previous === Number.POSITIVE_INFINITY) return false;
  // Convergence is quadratic, but for the part of the residual that stays, which adds a linear term.
  const curvature = Math.max(size / (previous * previous), LEAST_CURVATURE);
  return curvature * size * size <= Number.EPSILON * removableShare;
}
