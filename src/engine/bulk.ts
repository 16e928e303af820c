/** Says which jobs take branchless steps, on either engine. */
import { isAlgebraic } from "../program/routine.ts";
import { type BulkRoutines, bulkRoutines } from "./bulk-routines.ts";
import type { NewtonJob } from "./engine.ts";

/**
 * A given start may be close to its solution, so that a rough step would move the end point. A plain program asks for
 * the paper's iteration exactly.
 */
export function bulkRoutinesFor({ program, rank, starts, bulk, maxSteps }: NewtonJob): BulkRoutines | undefined {
  const suits = "seed" in starts && maxSteps > 0 && Number.isFinite(program.residualCeiling);
  return bulk && suits && isAlgebraic(program.residual) ? bulkRoutines(program, rank) : undefined;
}
