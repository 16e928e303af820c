/** What a module reports of each step. */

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
