/**
 * The search for a chain of deflations that ends in a semiregular zero. Singular values only suggest each rank; what
 * decides is the verdict on the last system, which has no zero nearby if a rank was too low.
 */
import type { Random } from "../core/random.ts";
import { topological } from "../graph/traverse.ts";
import { iterate } from "../iteration/iterate.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { type Approach, approach, blurThreshold, JACOBIAN_NOISE } from "./approach.ts";
import { liesOnBranch } from "./branch.ts";
import type { Frame } from "./frame.ts";
import type { Level } from "./level.ts";

/** One round of the host iteration on a system of this size takes about a tenth of a second. */
export const MAX_UNKNOWNS = 160;
export const MAX_NODES = 100_000;
export const MAX_DEFLATIONS = 40;

/** Systems that one search may visit, dead ends included. */
const MAX_VISITS = 80;

/** A kept singular value that has since shrunk by this factor is on its way to zero. */
const FADED = 8;

/** Ranks other than the likeliest are tried only where the singular values fall by this factor. */
const NOTABLE_GAP = 4;

/** A system whose balanced residual cannot be brought within this of zero, or near its noise, is a dead end. */
const DEAD_END = 1e-6;
const NEAR_NOISE = 16;

/** Newton's iteration on the last system starts close, unless the zero is badly conditioned. */
const FINAL_STEPS = 40;

/** A valley can slow the approach on a few levels, but a residual that stays above the noise for longer is real. */
const MAX_UNFIT_LEVELS = 3;

/** A kept singular value must be this many times what the final error of the point could make of a zero one. */
const CLEARANCE = 4;

/** A level as the search met it, and the rank taken there. */
export interface Link {
  level: Level;
  frame: Frame;
  near: Approach;
  rank: number;
  /** Whether the rank is above the likeliest. */
  isFallback: boolean;
}

export interface Found {
  /** The levels that were deflated. */
  chain: readonly Link[];
  level: Level;
  rank: number;
  /** The zero of the last system. */
  lifted: Vector;
  /** A first-order bound on the error in the original unknowns. */
  error: number;
  backwardError: number;
  /** Whether some rank is above the likeliest. Other random directions may then lead to a deeper zero. */
  isFallback: boolean;
}

export interface SearchOptions {
  random: Random;
  real: boolean;
  dimension?: number;
}

/** The likeliest rank, then the others that a gap supports, nearest first, and last the largest. */
function candidateRanks(sigma: readonly number[], threshold: number): number[] {
  const likeliest = sigma.filter((value) => value > threshold).length;
  const gaps = sigma.map((_, rank) => rank).filter((rank) => NOTABLE_GAP * sigma[rank] < (sigma[rank - 1] ?? 1));
  const distance = (rank: number): number => Math.abs(Math.log(sigma[rank < likeliest ? rank : rank - 1] / threshold));
  const others = [...gaps, likeliest + 1, sigma.length].filter((rank) => sigma[rank - 1] !== 0 && rank <= sigma.length);
  return [...new Set([likeliest, ...others.sort((a, b) => distance(a) - distance(b))])];
}

const fits = ({ residual, noise }: Approach): boolean => residual <= NEAR_NOISE * noise;
const nullityOf = ({ level, rank }: Link): number => level.problem.unknowns - rank;

/** The links that keep singular values and begin a jet. The other ranks along a jet stand or fall with its first. */
function freshLinks(chain: readonly Link[]): Link[] {
  return chain.filter((link, k) => link.rank > 0 && (k === 0 || nullityOf(link) !== nullityOf(chain[k - 1])));
}

/** σᵣ of a link's level at a point of a later one. */
function keptAt({ level, frame, rank }: Link, x: Vector): number {
  return singularValues(frame.jacobian(frame.coordinates(x.subarray(0, 2 * level.problem.unknowns))))[rank - 1];
}

export class Search {
  /** Whether a deflation was given up for its size. */
  reachedLimit = false;
  /** The point of the original problem from the deepest system that had a zero to within its noise. */
  best?: { x: Vector; depth: number };
  /** Set when a rank was found to be too high: the search must start again from here. */
  restart?: Vector;
  #visits = 0;

  constructor(
    readonly root: Level,
    readonly options: SearchOptions,
  ) {}

  /** Follows the zero near `x`. With `forced`, the first deflation is at that rank, whatever the singular values say. */
  from(x: Vector, forced?: number): Found | undefined {
    this.restart = undefined;
    return this.#visit([], this.root, x, forced);
  }

  #visit(chain: readonly Link[], level: Level, start: Vector, forced?: number): Found | undefined {
    if (++this.#visits > MAX_VISITS || !Number.isFinite(largestPart(start))) return undefined;
    const frame = level.sharpFrame(start);
    const near = approach(frame, start);
    const { sigma } = near.spectrum;
    if (!Number.isFinite(near.residual + sigma[0])) return undefined;
    const x = frame.point(near.u);
    const at = (rank: number, isFallback = false): Link => ({ level, frame, near, rank, isFallback });
    if (forced !== undefined) return this.#deepen(chain, at(forced));
    if (!fits(near)) {
      const unfit = chain.filter((link) => !fits(link.near)).length;
      if (near.residual > DEAD_END || unfit === MAX_UNFIT_LEVELS)
        return chain.length === 0 ? this.#conclude(chain, at(sigma.length)) : undefined;
    } else if (chain.length >= (this.best?.depth ?? 0)) this.best = { x: this.#original(x), depth: chain.length };
    if (this.#mustRestart(chain, x)) return undefined;

    const ranks = candidateRanks(sigma, blurThreshold(frame, near));
    const before = chain.length > 0 ? nullityOf(chain[chain.length - 1]) : Number.POSITIVE_INFINITY;
    for (const link of ranks.map((rank) => at(rank, rank > ranks[0]))) {
      const nullity = nullityOf(link);
      if (nullity > before) continue;
      // A system that kept the nullity of one that was not semiregular is not semiregular either.
      const found =
        (nullity < before ? this.#conclude(chain, link) : undefined) ??
        (nullity > 0 && !this.restart ? this.#deepen(chain, link) : undefined);
      if (found || this.restart || this.reachedLimit) return found;
    }
    return undefined;
  }

  #deepen(chain: readonly Link[], link: Link): Found | undefined {
    const { level, frame, near, rank } = link;
    const { unknowns, equations } = level.problem;
    const last = chain.at(-1);
    const continues = last !== undefined && nullityOf(link) === nullityOf(last);
    const added = continues ? unknowns - last.level.problem.unknowns : rank;
    const tooWide = unknowns + added > Math.max(MAX_UNKNOWNS, 2 * this.root.problem.unknowns);
    if (tooWide || chain.length === MAX_DEFLATIONS || (last && topological(equations).length > MAX_NODES)) {
      this.reachedLimit = true;
      return undefined;
    }
    const { random, real } = this.options;
    const next = continues ? level.prolong() : level.deflate(near.spectrum.kernel(rank), random, real);
    return this.#visit([...chain, link], next, next.extend(frame.point(near.u)));
  }

  /** Solves the level at its rank, and returns its zero if that is semiregular. */
  #conclude(chain: readonly Link[], link: Link): Found | undefined {
    const { level, frame, near, rank } = link;
    const { random, real, dimension } = this.options;
    const run = iterate(frame, near.u, { rank, maxSteps: FINAL_STEPS });
    if (run.end === "diverged" || maxNorm(run.f) > NEAR_NOISE * Math.max(near.noise, frame.noise(run.x)))
      return undefined;
    // Deflated systems have zeros elsewhere too, and an iteration that went far has found one of those.
    if (chain.length > 0 && maxNorm(difference(run.x, near.u)) > 1) return undefined;
    const lifted = frame.point(run.x);
    const nullity = nullityOf(link);
    if (nullity > 0 && nullity !== dimension && !liesOnBranch(level, lifted, rank, random, real)) return undefined;
    const { outcome, reach, backwardError } = level.judge.verdict(lifted, rank, frame.weights);
    if (outcome !== "accepted" || this.#mustRestart(chain, lifted)) return undefined;
    const doubt = reach();
    const isClear = (earlier: Link): boolean =>
      keptAt(earlier, lifted) > CLEARANCE * doubt + JACOBIAN_NOISE * earlier.near.noise;
    if (!freshLinks(chain).every(isClear)) return undefined;
    const error = doubt * largestPart(frame.weights.columns.subarray(0, this.root.problem.unknowns));
    const isFallback = chain.length > 0 && [...chain, link].some((each) => each.isFallback);
    return { chain, level, rank, lifted, error, backwardError, isFallback };
  }

  /** Whether the better point `x` shows that an earlier level kept a singular value that vanishes at the zero. */
  #mustRestart(chain: readonly Link[], x: Vector): boolean {
    const hasFaded = (link: Link): boolean =>
      !link.isFallback && FADED * keptAt(link, x) < link.near.spectrum.sigma[link.rank - 1];
    if (freshLinks(chain).some(hasFaded)) this.restart = this.#original(x);
    return this.restart !== undefined;
  }

  #original(x: Vector): Vector {
    return x.slice(0, 2 * this.root.problem.unknowns);
  }
}
