/** Says which jobs take branchless steps, on either engine. */
import { type BranchlessRoutines, branchlessRoutines } from "../program/branchless.ts";
import { isAlgebraic } from "../program/routine.ts";
import type { NewtonJob } from "./engine.ts";

/**
 * A given start may be close to its solution, so that a rough step would move the end point. A plain program asks for
 * the paper's iteration exactly.
 */
export function branchlessRoutinesFor({
  program,
  rank,
  starts,
  bulk,
  maxSteps,
}: NewtonJob): BranchlessRoutines | undefined {
  const suits = "seed" in starts && maxSteps > 0 && Number.isFinite(program.residualCeiling);
  return bulk && suits && isAlgebraic(program.residual) ? branchlessRoutines(program, rank) : undefined;
}
