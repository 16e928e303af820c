/** Refines a rough point to a zero of any kind, deflating until the zero is semiregular. */
import { Random } from "../core/random.ts";
import { finish, type Steps } from "../core/steps.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { share } from "../graph/traverse.ts";
import { type Extremes, truncate } from "../linalg/least-squares.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import type { Deflation } from "./deflate.ts";
import { Level } from "./level.ts";
import { type Found, Search, type SearchOptions } from "./search.ts";

export interface RefineOptions {
  random: Random;
  /** The dimension of the branch, if it is known. It saves the test that the branch is there. */
  dimension?: number;
  /** Seek a zero where the Jacobian's rank is no higher than this, even if another zero is nearer. */
  rank?: number;
  /** Keep the deflated problem real. The equations and the point must be real. */
  real?: boolean;
  /** A relative error that the equations may have in terms that they lack, beside the errors of their own numbers. */
  floor?: number;
  /** The work allowed for one point, after which its status is `limit`. A second is about 2e7. */
  work?: number;
  /** The typical size of each unknown; `naturalScales` by default. */
  scales?: readonly number[];
}

/** A zero that is semiregular in `problem`, which is the original one if `ranks` is empty. */
export interface SemiregularZero extends Deflation {
  status: "semiregular";
  x: Vector;
  /** `x` with the added unknowns. */
  lifted: Vector;
  /** The typical size of each of those. */
  scales: readonly number[];
  rank: number;
  /** The nullity of `problem`. It is 0 also for a special point of a branch, which deflation isolates. */
  dimension: number;
  /** The rank at which each system before the last was deflated. */
  ranks: number[];
  /** σ₁/σᵣ of the Jacobian of `problem`, and the singular values around its rank. */
  condition: number;
  extremes: Extremes;
  /** A first-order bound on the error of `x` in the max-norm. */
  error: number;
  backwardError: number;
  /** The point that each system before the last reached. */
  trail: Vector[];
}

export interface UnresolvedZero {
  /**
   * `notZero`: no point nearby solves the equations. `limit`: the deflated system grew too large.
   * `undecided`: the point solves them, but no sequence of ranks stands clear of the noise.
   */
  status: "notZero" | "limit" | "undecided";
  /** The best point reached. */
  x: Vector;
}

export type RefinedZero = SemiregularZero | UnresolvedZero;

/** The default work: a few seconds, or more where the system itself is large. */
const WORK = 6e7;
const WORK_IN_SYSTEMS = 100;

/** Each restart lowers a rank, and hardly any zero needs more than two. */
const MAX_RESTARTS = 6;

/** Random directions can be unlucky, so a search that decides nothing or had to raise a rank is repeated with new ones. */
const ATTEMPTS = 3;

/** A point of a branch may be near a special point if σᵣ is this far below σᵣ₋₁, or below 1 in balanced units. */
const SUSPECT_GAP = 10;

/** The special point is the answer if the start is within this many times its distance from the branch. */
const SPECIAL_REACH = 10;

function* exhaust(search: Search, start: Vector, forced?: number): Steps<Found | undefined> {
  let found = yield* search.from(start, forced);
  for (let restarts = 0; search.restart && restarts < MAX_RESTARTS; restarts++)
    found = yield* search.from(search.restart);
  return found;
}

/** Seen from the start, a special point of the branch may be as near as the branch itself. It is then the one meant. */
function* specialPointNear(root: Level, start: Vector, found: Found, options: SearchOptions): Steps<Found | undefined> {
  const { chain, level, rank, lifted } = found;
  if (chain.length > 0 || rank === level.problem.unknowns || options.dimension !== undefined) return undefined;
  const frame = level.wideFrame(lifted);
  const sigma = singularValues(frame.jacobian(frame.coordinates(lifted)));
  const reach = SPECIAL_REACH * maxNorm(difference(lifted, start));
  const size = largestPart(frame.weights.columns);
  for (let lower = rank - 1; lower >= 0 && sigma[lower] * size < SUSPECT_GAP * reach; lower--) {
    if (SUSPECT_GAP * sigma[lower] > (sigma[lower - 1] ?? 1)) continue;
    const special = yield* exhaust(new Search(root, options), lifted, lower);
    if (special && special.chain.length > 0 && maxNorm(difference(start, special.lifted)) < reach) return special;
  }
  return undefined;
}

/** The nearest zero, unless a special point is as near or its Jacobian's rank is above `rank`. */
function* meantZero(search: Search, start: Vector, rank = Number.POSITIVE_INFINITY): Steps<Found | undefined> {
  const nearest = yield* exhaust(search, start);
  if (!nearest) return undefined;
  if ((nearest.chain[0] ?? nearest).rank > rank)
    return yield* exhaust(new Search(search.root, search.options), start, rank);
  return (yield* specialPointNear(search.root, start, nearest, search.options)) ?? nearest;
}

function describe({ chain, level, rank, lifted, error, backwardError }: Found, unknowns: number): SemiregularZero {
  const { problem, equations, scales } = level;
  const extremes = truncate(equations.jacobian(lifted), equations.residual(lifted), rank).extremes();
  return {
    status: "semiregular",
    x: lifted.slice(0, 2 * unknowns),
    lifted,
    scales,
    problem,
    lift: (x) => level.lift(x),
    rank,
    dimension: problem.unknowns - rank,
    ranks: chain.map((link) => link.rank),
    condition: rank === 0 ? 1 : extremes.largest / extremes.kept,
    extremes,
    error,
    backwardError,
    trail: chain.map(({ frame, near }) => frame.point(near.u).slice(0, 2 * unknowns)),
  };
}

/** `refineSingular` for many points of one problem. It keeps the deflated systems that it builds. */
export function singularRefiner(given: Problem, options: RefineOptions): (x: Vector) => Steps<RefinedZero> {
  const problem = { ...given, equations: share(given.equations) };
  const scales = options.scales ?? naturalScales(problem.equations, problem.unknowns);
  const settings = { random: new Random(options.random.bits()), real: !!options.real, dimension: options.dimension };
  const roots = [new Level(problem, scales, options.floor)];
  return function* (start) {
    let failure: UnresolvedZero = { status: "notZero", x: start };
    const budget = { left: options.work ?? Math.max(WORK, WORK_IN_SYSTEMS * roots[0].cost) };
    let best: Found | undefined;
    for (let attempt = 0; attempt < ATTEMPTS && (!best || best.isFallback); attempt++) {
      roots[attempt] ??= new Level(problem, scales, options.floor);
      const search = new Search(roots[attempt], { ...settings, budget });
      const found = yield* meantZero(search, start, options.rank);
      if (found && (!best || !found.isFallback || found.error < best.error)) best = found;
      if (!search.best) break;
      failure = { status: search.reachedLimit ? "limit" : "undecided", x: search.best.x };
      if (search.reachedLimit) break;
    }
    return best ? describe(best, problem.unknowns) : failure;
  };
}

/**
 * Finds the zero near `x`: a regular one, an isolated multiple one, a point of a branch whether reduced or not, or a
 * special point of a branch. The problem must have no parameters.
 */
export function refineSingular(problem: Problem, x: Vector, options: RefineOptions): RefinedZero {
  return finish(singularRefiner(problem, options)(x));
}
