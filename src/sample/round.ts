/** The unit in which a run is computed, stored and sent between processes. */
import type { Effort } from "../engine/engine.ts";
import type { PointBatch } from "./points.ts";

/** What a round gave. Plain data. */
export interface Round {
  starts: number;
  /** Counts by `Outcome`. */
  outcomes: number[];
  /** The accepted points, a batch for each source. */
  parts: PointBatch[];
  effort: Effort;
}
