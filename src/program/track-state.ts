/** What the branchless step of the tracker reads and writes. It is apart so that a worker need not carry the assembler. */

/** The last times of a path, from each of which the predictor has a point and a tangent. */
export const NODES = 3;

/** The slots of a path's state, which the step reads as `unknown` and outputs anew. Flags are 0 or 1. */
export const State = {
  /** Whether the path should take another step here. */
  going: 0,
  /** The length of the next step. */
  stride: 1,
  steps: 2,
  wasGood: 3,
  /** The newest first. */
  times: 4,
  /** For each of those, whether the path has been there. */
  known: 4 + NODES,
  /** The divided differences by their order, each a whole point. The first is the last good point. */
  differences: 4 + 2 * NODES,
} as const;

/** What it reads as `measured`. Those from `contraction` to `largest` are squares, since the step compares squares. */
export const StepSetting = {
  to: 0,
  direction: 1,
  longest: 2,
  /** Relative to |t|. */
  shortest: 3,
  mostSteps: 4,
  firstMove: 5,
  mostGrowth: 6,
  leastGrowth: 7,
  contraction: 8,
  settled: 9,
  safety: 10,
  /** One over the error that a prediction may have, and over that which a slope's error stands for. */
  missWeight: 11,
  slopeWeight: 12,
  largest: 13,
  /** Keeps a divisor from zero. */
  least: 14,
} as const;
