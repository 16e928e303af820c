/** What an engine and the routines of a bulk job tell each other. The shaders have the same numbers. */

/** In place of an `Outcome`, for an instance that has none yet. */
export const Fate = {
  moving: 8,
  /** Single precision has taken it as far as it can. */
  near: 9,
  /** It has converged, and awaits the verdict. */
  settled: 10,
  /** It is moving, but needs the general step. */
  strained: 14,
} as const;

/**
 * What the routines read as `measured`. A search ends at a step under `shortStep`, and `precision` is that of the points
 * and residuals that are judged.
 */
export const Setting = { maxStepLength: 0, maxSteps: 1, residualCeiling: 2, shortStep: 3, precision: 4 } as const;
