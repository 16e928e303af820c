/** The unit in which a run is computed, stored and sent between processes. */
import { type Effort, OUTCOME_NAMES } from "../engine/engine.ts";
import type { PointBatch } from "./points.ts";

/** The engines' outcomes, and one more for a point that fails an inequality. */
export const ENDINGS = [...OUTCOME_NAMES, "outsideConditions"];
export const OUTSIDE_CONDITIONS = OUTCOME_NAMES.length;

/** What a round gave. Plain data. */
export interface Round {
  starts: number;
  /** Counts in the order of `ENDINGS`. */
  outcomes: number[];
  /** The accepted points, a batch for each source. */
  parts: PointBatch[];
  effort: Effort;
}
