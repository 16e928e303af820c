/** `newton` with depth-deflation. */
import type { DataError } from "../core/data-error.ts";
import { Random } from "../core/random.ts";
import type { Problem } from "../graph/problem.ts";
import { equationsOf, isRealProblem } from "../iteration/equations.ts";
import type { Step } from "../iteration/iterate.ts";
import { columnsOf, fromColumns } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import { kernel } from "../linalg/svd.ts";
import { difference, isReal, maxNorm, type Vector } from "../linalg/vector.ts";
import { type LocalStructure, localStructure } from "../local/multiplicity.ts";
import { type RefinedZero, type RefineOptions, refineSingular, type SemiregularZero } from "../local/refine.ts";
import { isSolved, type Model, solvedStatus } from "./model.ts";
import { conditioning, type Findings, findingsOf } from "./result.ts";
import { type RunSettings, runAtBestRank } from "./run.ts";

export interface DeflatedSettings extends RunSettings {
  /** The rank of the Jacobian at the zero that is sought, if the user knows it. */
  rank?: number;
  seed: number;
  dataError: DataError;
}

/** The condition depends on the random directions, so the best of a few is taken. */
const DIRECTIONS = 3;

const FAILURES = {
  limit: "Deflation reached its size limit before the zero became semiregular, so x has only part of its digits.",
  undecided: "No sequence of ranks stands clear of the noise in the data, so the zero could not be deflated.",
};

const STRUCTURE_NOTES: Record<Exclude<LocalStructure["status"], "isolated">, (reached: number) => string> = {
  notIsolated: () => "The zero is not isolated: it is an ultrasingular point of a branch, and has no multiplicity.",
  limit: (reached) =>
    `The multiplicity is above the limit of this count, which reached ${reached}, or the zero is not isolated.`,
  undecided: (reached) => `The data is too rough to tell the multiplicity; the count had reached ${reached}.`,
};

const firstRank = (zero: SemiregularZero): number => zero.ranks[0] ?? zero.rank;

/** Complex directions are less often unlucky than real ones, but only an isolated zero is sure to stay real under them. */
function bestOfDirections(problem: Problem, start: Vector, options: RefineOptions): RefinedZero {
  let best = refineSingular(problem, start, options);
  for (let k = 1; k < DIRECTIONS; k++) {
    if (best.status === "notZero" || (best.status === "semiregular" && best.ranks.length === 0)) break;
    const real = options.real && best.status === "semiregular" && best.dimension > 0;
    const next = refineSingular(problem, start, { ...options, real });
    if (next.status !== "semiregular") continue;
    if (best.status !== "semiregular" || (firstRank(next) <= firstRank(best) && next.error < best.error)) best = next;
  }
  if (best.status !== "semiregular" || !options.real) return best;
  const onTheLine = best.x.map((part, slot) => (slot % 2 === 0 ? part : 0));
  return maxNorm(difference(best.x, onTheLine)) <= best.error ? { ...best, x: onTheLine } : best;
}

/**
 * An error that the user states is taken to cover absent terms too, such as a constant of 1e-8 where there should be
 * none. Without that, no relative change of the coefficients could bring a split zero at the origin together again.
 */
function refine(problem: Problem, start: Vector, { seed, dataError, rank }: DeflatedSettings): RefinedZero {
  const options = { random: new Random(seed), real: isReal(start) && isRealProblem(problem), rank };
  if (dataError.source === "given" && dataError.relative > 0) {
    const scales = new Array<number>(problem.unknowns).fill(1);
    const merged = bestOfDirections(problem, start, { ...options, floor: dataError.relative, scales });
    if (merged.status === "semiregular" && merged.ranks.length > 0) return merged;
  }
  return bestOfDirections(problem, start, options);
}

function stepsAlong(model: Model, points: readonly Vector[]): Step[] {
  return points.map((x, k) => ({
    residual: maxNorm(model.equations.residual(x)),
    ...(k > 0 && { shift: maxNorm(difference(x, points[k - 1])) }),
  }));
}

function structureOf(problem: Problem, { x, error, dimension, scales, ranks }: SemiregularZero): Partial<Findings> {
  if (dimension > 0) return {};
  if (ranks.length === 0) {
    const note = "The zero is regular. If it is one of a cluster that data error has split, state that error.";
    return { multiplicity: 1, breadth: 0, depth: 0, hilbertFunction: [1], notes: [note] };
  }
  const structure = localStructure(problem, x, { error, scales: scales.slice(0, problem.unknowns) });
  const { status, multiplicity, breadth, depth, hilbert } = structure;
  if (status !== "isolated") return { notes: [STRUCTURE_NOTES[status](multiplicity)] };
  return { multiplicity, breadth, depth, hilbertFunction: hilbert };
}

function findingsAt(problem: Problem, model: Model, start: Vector, zero: SemiregularZero): Findings {
  const { x, lifted, rank, ranks } = zero;
  const deflated = equationsOf(zero.problem);
  const directions = columnsOf(kernel(deflated.jacobian(lifted), rank)).map((vector) => vector.subarray(0, x.length));
  return {
    x,
    status: solvedStatus(deflated, lifted),
    ...conditioning(rank, zero.extremes),
    steps: stepsAlong(model, [start, ...zero.trail, x]),
    residual: maxNorm(model.equations.residual(x)),
    backwardError: zero.backwardError,
    errorEstimate: zero.error,
    tangent: columnsOf(qr(fromColumns(directions, problem.unknowns)).q()),
    deflation: { ranks, equations: zero.problem.equations.length, unknowns: zero.problem.unknowns },
    notes: [],
    ...structureOf(problem, zero),
  };
}

export function deflatedFindings(problem: Problem, model: Model, start: Vector, settings: DeflatedSettings): Findings {
  const zero = refine(problem, start, settings);
  if (zero.status === "semiregular") return findingsAt(problem, model, start, zero);
  if (zero.status !== "notZero") {
    const most = Math.min(model.rows, problem.unknowns);
    const { backwardError } = model.assess(zero.x, most);
    const [f, steps] = [model.equations.residual(zero.x), stepsAlong(model, [start, zero.x])];
    const run = { x: zero.x, f, steps, end: "settled", status: "singular", rank: most, backwardError } as const;
    return { ...findingsOf(model, run), notes: [FAILURES[zero.status]] };
  }
  // No zero is near the start, but the undamped iteration may still reach one.
  const run = runAtBestRank(model, start, settings);
  const further = run.status === "diverged" || isSolved(run.status) ? zero : refine(problem, run.x, settings);
  return further.status === "semiregular" ? findingsAt(problem, model, start, further) : findingsOf(model, run);
}
