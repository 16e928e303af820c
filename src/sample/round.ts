/** The unit in which a run is computed, stored and sent between processes. */
import { type Effort, OUTCOME_NAMES } from "../engine/engine.ts";
import type { PointBatch } from "./points.ts";
import type { SliceSums } from "./volume.ts";

/** The engines' outcomes, one for a point that fails an inequality, and one for a point that a uniform sample leaves. */
export const ENDINGS = [...OUTCOME_NAMES, "outsideConditions", "passedOver"];
export const OUTSIDE_CONDITIONS = OUTCOME_NAMES.length;
export const PASSED_OVER = OUTSIDE_CONDITIONS + 1;

/** What a round gave. Plain data. */
export interface Round {
  starts: number;
  /** Counts in the order of `ENDINGS`. */
  outcomes: number[];
  /** The accepted points, a batch for each source. */
  parts: PointBatch[];
  effort: Effort;
  /** Of a uniform sample. */
  sums?: SliceSums;
}
