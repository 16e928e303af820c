/** One judged run of the iteration, and the search for the rank when none is given. */
import { Random } from "../core/random.ts";
import { type Iteration, iterate } from "../iteration/iterate.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference, largestPart, norm, type Vector } from "../linalg/vector.ts";
import { type Assessment, isSolved, type Model } from "./model.ts";

export interface Run extends Iteration, Assessment {
  rank: number;
}

export interface RunSettings {
  maxSteps?: number;
  damped?: boolean;
}

/** Walking along a branch costs several runs, so past this many unknowns a rank that the user gives is believed. */
const LARGEST_CHECKED = 60;

/** With no more ranks than this, all are tried; otherwise the `WIDEST_GAPS` widest gaps at each end of the first run. */
const FEW_RANKS = 6;
const WIDEST_GAPS = 3;

/** After a good run at full rank, a lower one is tried only where the start's singular values fall by this factor. */
const STRIKING_GAP = 10;

/** A semiregular zero is preferred to a singular one unless it is this many times as far from the start. */
const DETOUR = 10;

export function runAt(model: Model, start: Vector, rank: number, settings: RunSettings, isGuess = false): Run {
  const iteration = iterate(model.equations, start, { ...settings, rank });
  const { x, end } = iteration;
  if (end === "diverged") return { ...iteration, rank, status: "diverged", backwardError: Number.POSITIVE_INFINITY };
  const assessment = model.assess(x, rank);
  const { status, backwardError } = assessment;
  if (end === "exhausted" && status === "stationary")
    return { ...iteration, rank, status: "unconverged", backwardError };
  const unknowns = x.length / 2;
  // At full row rank the implicit function theorem gives the branch.
  const isDoubtful =
    isSolved(status) && rank < Math.min(model.rows, unknowns) && (isGuess || unknowns <= LARGEST_CHECKED);
  if (isDoubtful && model.onBranch?.(x, rank, new Random(rank)) === false)
    return { ...iteration, rank, status: "singular", backwardError };
  return { ...iteration, ...assessment, rank };
}

/** The ranks after which the singular values at `x` fall by more than `factor`, widest gap first. */
function gapsAt(model: Model, x: Vector, factor: number): number[] {
  const jacobian = model.equations.jacobian(x);
  const sigma = Number.isFinite(largestPart(jacobian.data)) ? singularValues(jacobian) : [];
  // Values that are zero to rounding have gaps among themselves that mean nothing.
  const gap = (rank: number): number => sigma[rank - 1] / Math.max(sigma[rank], Number.EPSILON * sigma[0]);
  const ranks = sigma.map((_, rank) => rank).filter((rank) => gap(rank) > factor);
  return ranks.sort((a, b) => gap(b) - gap(a)).slice(0, WIDEST_GAPS);
}

/**
 * Runs ordinary Newton first. If that finds no regular zero, or the start suggests a lower rank, lower ranks run too.
 * The rank found is the one that leads to the nearest semiregular zero.
 */
export function runAtBestRank(model: Model, start: Vector, settings: RunSettings): Run {
  const most = Math.min(model.rows, start.length / 2);
  const full = runAt(model, start, most, settings);
  const ranks = isSolved(full.status)
    ? gapsAt(model, start, STRIKING_GAP)
    : most <= FEW_RANKS
      ? Array.from({ length: most - 1 }, (_, k) => k + 1)
      : [...new Set([...gapsAt(model, start, 1), ...gapsAt(model, full.x, STRIKING_GAP)])];
  const runs = [full, ...ranks.map((rank) => runAt(model, start, rank, settings, true))];
  const cost = ({ x, status }: Run): number => {
    if (!isSolved(status) && status !== "singular") return Number.POSITIVE_INFINITY;
    return (norm(difference(x, start)) + Number.MIN_VALUE) * (isSolved(status) ? 1 : DETOUR);
  };
  const rivals = runs.filter((run) => isSolved(run.status) || full.status !== "singular");
  return rivals.reduce((best, run) => (cost(run) < cost(best) ? run : best), full);
}
