/**
 * The search for a chain of deflations that ends in a semiregular zero. Singular values only suggest each rank; what
 * decides is the verdict on the last system, which has no zero nearby if a rank was too low.
 */
import type { Random } from "../core/random.ts";
import { topological } from "../graph/traverse.ts";
import { iterate } from "../iteration/iterate.ts";
import type { Judgement } from "../iteration/judge.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { type Approach, approach, blurThreshold } from "./approach.ts";
import { liesOnBranch } from "./branch.ts";
import type { Frame, Level } from "./level.ts";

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

/** A level that was deflated, the rank taken there, and σᵣ at the time. */
export interface Link {
  level: Level;
  rank: number;
  kept: number;
  /** The point of the original problem that this level reached. */
  x: Vector;
}

export interface Found {
  chain: readonly Link[];
  level: Level;
  rank: number;
  /** The zero of the last system. */
  lifted: Vector;
  judgement: Judgement;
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
    const frame = level.frame(start);
    const near = approach(frame);
    if (!Number.isFinite(near.residual + near.spectrum.sigma[0])) return undefined;
    const x = frame.point(near.u);
    if (forced !== undefined) return this.#deepen(chain, level, x, forced, near);
    const fits = near.residual <= NEAR_NOISE * near.noise;
    if (!fits && near.residual > DEAD_END)
      return chain.length === 0 ? this.#conclude(chain, level, frame, near, near.spectrum.sigma.length) : undefined;
    if (fits && chain.length >= (this.best?.depth ?? 0)) this.best = { x: this.#original(x), depth: chain.length };
    if (this.#hasFaded(chain, x)) return undefined;

    for (const rank of candidateRanks(near.spectrum.sigma, blurThreshold(frame, near))) {
      const nullity = level.problem.unknowns - rank;
      const before = lastNullity(chain);
      if (nullity > before) continue;
      // A system that kept the nullity of one that was not semiregular is not semiregular either.
      const found =
        (nullity < before ? this.#conclude(chain, level, frame, near, rank) : undefined) ??
        (nullity > 0 && !this.restart ? this.#deepen(chain, level, x, rank, near) : undefined);
      if (found || this.restart || this.reachedLimit) return found;
    }
    return undefined;
  }

  #deepen(chain: readonly Link[], level: Level, x: Vector, rank: number, near: Approach): Found | undefined {
    const { unknowns, equations } = level.problem;
    const continues = unknowns - rank === lastNullity(chain);
    const added = continues ? unknowns - chain[chain.length - 1].level.problem.unknowns : rank;
    const tooWide = unknowns + added > Math.max(MAX_UNKNOWNS, 2 * this.root.problem.unknowns);
    if (tooWide || chain.length === MAX_DEFLATIONS || (chain.length > 0 && topological(equations).length > MAX_NODES)) {
      this.reachedLimit = true;
      return undefined;
    }
    const { random, real } = this.options;
    const next = continues ? level.prolong() : level.deflate(near.spectrum.kernel(rank), random, real);
    const link = { level, rank, kept: near.spectrum.sigma[rank - 1] ?? 0, x: this.#original(x) };
    return this.#visit([...chain, link], next, next.extend(x));
  }

  /** Solves the level at this rank, and returns its zero if that is semiregular. */
  #conclude(chain: readonly Link[], level: Level, frame: Frame, near: Approach, rank: number): Found | undefined {
    const { random, real, dimension } = this.options;
    const nullity = level.problem.unknowns - rank;
    const run = iterate(frame, near.u, { rank, maxSteps: FINAL_STEPS });
    if (run.end === "diverged" || maxNorm(run.f) > NEAR_NOISE * Math.max(near.noise, frame.noise(run.x)))
      return undefined;
    // Deflated systems have zeros elsewhere too, and an iteration that went far has found one of those.
    if (chain.length > 0 && maxNorm(difference(run.x, near.u)) > 1) return undefined;
    const lifted = frame.point(run.x);
    if (nullity > 0 && nullity !== dimension && !liesOnBranch(level, lifted, rank, random, real)) return undefined;
    const judgement = level.judge.verdict(lifted, rank);
    if (judgement.outcome !== "accepted" || this.#hasFaded(chain, lifted)) return undefined;
    return { chain, level, rank, lifted, judgement };
  }

  /** Whether the better point `x` shows that an earlier level kept a singular value that vanishes at the zero. */
  #hasFaded(chain: readonly Link[], x: Vector): boolean {
    const faded = chain.some(({ level, rank, kept }, k) => {
      // The ranks along one jet stand or fall with its first.
      if (rank === 0 || level.problem.unknowns - rank === lastNullity(chain.slice(0, k))) return false;
      const frame = level.frame(x.subarray(0, 2 * level.problem.unknowns));
      return FADED * singularValues(frame.jacobian(frame.origin))[rank - 1] < kept;
    });
    if (faded) this.restart = this.#original(x);
    return faded;
  }

  #original(x: Vector): Vector {
    return x.slice(0, 2 * this.root.problem.unknowns);
  }
}

function lastNullity(chain: readonly Link[]): number {
  const last = chain.at(-1);
  return last ? last.level.problem.unknowns - last.rank : Number.POSITIVE_INFINITY;
}
