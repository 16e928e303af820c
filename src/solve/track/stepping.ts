/** Gives a homotopy the tracker's branchless step, where many paths repay the compiling. */
import { type BalanceOptions, balance } from "../../graph/balance.ts";
import type { Problem } from "../../graph/problem.ts";
import { rescale, rowsOf } from "../../linalg/matrix.ts";
import { singularValues } from "../../linalg/svd.ts";
import { largestPart, moduli, type Vector } from "../../linalg/vector.ts";
import { Noise } from "../../local/noise.ts";
import { choosePivots } from "../../program/pivots.ts";
import type { TrackStep } from "../../program/program.ts";
import type { Pivot } from "../../program/sparse-solve.ts";
import { compileTrackStep } from "../../program/track-step.ts";

/** Past this many unknowns a dense elimination in straight-line code outgrows the processor's caches. */
const MOST_UNROLLED = 24;

const PIVOT_SAMPLES = 16;

/** Paths pass points that are some hundred times worse than their starts, and single precision has four digits to spare. */
const TAME_CONDITION = 50;

/** What some typical points say about the paths. */
export interface StepPlan {
  pivots: Pivot[];
  isTame: boolean;
}

/** For a square problem at points like these. Each unknown is measured down to its floor. */
export function planSteps(
  problem: Problem,
  points: readonly Vector[],
  parameters: Vector,
  floors: readonly number[],
): StepPlan | undefined {
  if (problem.unknowns > MOST_UNROLLED || points.length === 0) return undefined;
  const near = new Noise(problem);
  const samples = points
    .filter((_, i) => i % Math.ceil(points.length / PIVOT_SAMPLES) === 0)
    .map((x) =>
      rescale(
        near.jacobian(x, parameters),
        undefined,
        moduli(x).map((size, j) => Math.max(size, floors[j])),
      ),
    )
    .map((matrix) =>
      rescale(
        matrix,
        rowsOf(matrix).map((row) => 1 / (largestPart(row) || 1)),
      ),
    );
  const isTame = samples
    .map((sample) => singularValues(sample))
    .every((sigma) => sigma[0] <= TAME_CONDITION * sigma[sigma.length - 1]);
  const pivots = choosePivots(samples);
  return pivots && { pivots, isTame };
}

/** `homotopy` and `options` are as `compileTrack` takes them. */
export function stepOf(homotopy: Problem, options: BalanceOptions, { pivots, isTame }: StepPlan): TrackStep {
  return { ...compileTrackStep(homotopy, balance(homotopy, options).columns, pivots), isTame };
}
