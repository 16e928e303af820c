/**
 * The search for a chain of deflations that ends in a semiregular zero. Deflation is from Leykin, Verschelde and Zhao,
 * "Newton's method with deflation for isolated singularities of polynomial systems" (2006).
 *
 * Singular values only suggest each rank; what
 * decides is the verdict on the last system, which has no zero nearby if a rank was too low.
 */
import type { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { iterate } from "../iteration/iterate.ts";
import { difference, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { type Approach, approach } from "./approach.ts";
import { liesOnBranch } from "./branch.ts";
import type { Level } from "./level.ts";
import { candidateLinks, hasFaded, type Link, nullityOf, standsClear } from "./link.ts";

const MAX_DEFLATIONS = 40;

/** A system whose balanced residual cannot be brought within this of zero, or near its noise, is a dead end. */
const DEAD_END = 1e-6;
const NEAR_NOISE = 16;

/** With this much noise in a deflated system, no singular value can stand clear of it. */
const SWALLOWED = 1e-2;

/** A narrow pseudozero set can slow the approach on a few levels, but a residual that stays above the noise for longer is real. */
const MAX_UNFIT_LEVELS = 3;

/** Newton's iteration on the last system starts close, unless the zero is badly conditioned. */
const FINAL_STEPS = 40;

/** A zero that is regular only by elimination must still be known to this fraction of its size. */
const CLOSE_CALL = 1e-3;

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
  /** Whether some rank was a second choice. Other random directions may then lead to a deeper zero. */
  isFallback: boolean;
}

/** `refuted`: the system has no zero here, even within its noise. `unresolved`: it may have one. */
type Outcome = Found | "refuted" | "unresolved";

export interface SearchOptions {
  random: Random;
  real: boolean;
  dimension?: number;
  /** The work left, in the units of `Level.cost`. The searches from one start share it. */
  budget: { left: number };
}

const fits = ({ residual, noise }: Approach): boolean => residual <= NEAR_NOISE * noise;
const isFound = (outcome: Outcome): outcome is Found => typeof outcome === "object";

export class Search {
  /** Whether a deflation was given up for its size. */
  reachedLimit = false;
  /** The point of the original problem from the deepest likely system that had a zero to within its noise. */
  best?: { x: Vector; depth: number };
  /** Set when a rank was found to be too high: the search must start again from here. */
  restart?: Vector;

  constructor(
    readonly root: Level,
    readonly options: SearchOptions,
  ) {}

  /** Follows the zero near `x`. With `forced`, the first deflation is at that rank, whatever the singular values say. */
  *from(x: Vector, forced?: number): Steps<Found | undefined> {
    this.restart = undefined;
    const outcome = yield* this.#visit([], this.root, x, forced);
    return isFound(outcome) ? outcome : undefined;
  }

  *#visit(chain: readonly Link[], level: Level, start: Vector, forced?: number): Steps<Outcome> {
    this.options.budget.left -= level.cost;
    this.reachedLimit ||= this.options.budget.left < 0 || chain.length > MAX_DEFLATIONS;
    if (this.reachedLimit || !Number.isFinite(largestPart(start))) return "unresolved";
    yield;
    const frame = level.sharpFrame(start);
    yield;
    const near = approach(frame, start);
    const { sigma } = near.spectrum;
    if (!Number.isFinite(near.residual + sigma[0])) return "unresolved";
    const at = (rank: number): Link => ({ level, frame, near, rank, isFallback: false });
    if (forced !== undefined) return yield* this.#deepen(chain, at(forced));
    const x = frame.point(near.u);
    if (!fits(near)) {
      const unfit = chain.filter((link) => !fits(link.near)).length;
      if (near.residual > DEAD_END || unfit === MAX_UNFIT_LEVELS)
        return chain.length === 0 ? yield* this.#conclude(chain, at(sigma.length)) : "refuted";
    } else if (chain.length >= (this.best?.depth ?? 0) && !chain.some((link) => link.isFallback)) {
      this.best = { x: this.#original(x), depth: chain.length };
    }
    if (this.#mustRestart(chain, x) || (chain.length > 0 && near.noise > SWALLOWED)) return "unresolved";
    const outcome = yield* this.#choose(chain, candidateLinks(level, frame, near));
    return isFound(outcome) || fits(near) || chain.length === 0 ? outcome : "refuted";
  }

  *#choose(chain: readonly Link[], links: readonly Link[]): Steps<Outcome> {
    const before = chain.length > 0 ? nullityOf(chain[chain.length - 1]) : Number.POSITIVE_INFINITY;
    for (const link of links.filter((candidate) => nullityOf(candidate) <= before)) {
      const nullity = nullityOf(link);
      // A system that kept the nullity of one that was not semiregular is not semiregular either.
      const here = nullity < before ? yield* this.#conclude(chain, link) : "unresolved";
      if (isFound(here) || (here === "refuted" && nullity === 0 && !link.isFallback)) return here;
      let outcome = nullity > 0 && !this.restart ? yield* this.#deepen(chain, link) : "unresolved";
      // With no singular zero here, the zero is regular even if its last singular value is a close call.
      if (outcome === "refuted" && nullity === 1 && link.rank < link.near.spectrum.sigma.length)
        outcome = yield* this.#conclude(chain, { ...link, rank: link.rank + 1, isFallback: true }, true);
      if (isFound(outcome)) return outcome;
      if (this.restart || this.reachedLimit) break;
    }
    return "unresolved";
  }

  *#deepen(chain: readonly Link[], link: Link): Steps<Outcome> {
    const { level, frame, near, rank } = link;
    const continues = chain.length > 0 && nullityOf(link) === nullityOf(chain[chain.length - 1]);
    const { random, real } = this.options;
    const next = continues ? level.prolong() : level.deflate(near.spectrum.kernel(rank), random, real);
    return yield* this.#visit([...chain, link], next, next.extend(frame.point(near.u)));
  }

  /** Solves the level at its rank, and returns its zero if that is semiregular. */
  *#conclude(chain: readonly Link[], link: Link, isKnownRegular = false): Steps<Outcome> {
    const { level, frame, near, rank } = link;
    const { random, real, dimension } = this.options;
    yield;
    const run = iterate(frame, near.u, { rank, maxSteps: FINAL_STEPS });
    if (run.end === "diverged" || maxNorm(run.f) > NEAR_NOISE * Math.max(near.noise, frame.noise(run.x)))
      return "unresolved";
    // Deflated systems have zeros elsewhere too, and an iteration that went far has found one of those.
    if (chain.length > 0 && maxNorm(difference(run.x, near.u)) > 1) return "unresolved";
    const lifted = frame.point(run.x);
    const nullity = nullityOf(link);
    if (nullity > 0 && nullity !== dimension && !liesOnBranch(level, lifted, rank, random, real)) return "unresolved";
    const { outcome, reach, backwardError } = level.judge.verdict(lifted, rank, frame.weights);
    if (outcome === "stationary") return "refuted";
    const doubt = reach();
    const isAccepted = outcome === "accepted" || (isKnownRegular && doubt < CLOSE_CALL);
    if (!isAccepted || this.#mustRestart(chain, lifted) || !standsClear(chain, lifted, doubt)) return "unresolved";
    const error = doubt * largestPart(frame.weights.columns.subarray(0, this.root.problem.unknowns));
    const isFallback = chain.length > 0 && [...chain, link].some((each) => each.isFallback);
    return { chain, level, rank, lifted, error, backwardError, isFallback };
  }

  #mustRestart(chain: readonly Link[], x: Vector): boolean {
    if (hasFaded(chain, x)) this.restart = this.#original(x);
    return this.restart !== undefined;
  }

  #original(x: Vector): Vector {
    return x.slice(0, 2 * this.root.problem.unknowns);
  }
}
