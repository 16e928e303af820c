/** Equations without names: what the graph-to-graph transformations take and return. */
import type { Expression } from "./expression.ts";

export interface Problem {
  readonly equations: readonly Expression[];
  readonly unknowns: number;
  readonly parameters: number;
}
