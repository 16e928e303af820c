/** The public names of families. */
export { type SolveBatchOptions, type SolveBatchProgress, solveBatch } from "./batch.ts";
export type { Instance, SolveBatchResult } from "./result.ts";
export type { SolvedFamily } from "./stored.ts";
