/**
 * The nearest system in which some claims hold exactly. The unknowns are the inexact numbers and the points of the
 * claims, and their equations are a fibre product as in Cobian, Hauenstein and Wampler, "Robust Numerical Algebraic
 * Geometry" (arXiv:2403.18749). It is singular, so it is solved by rank-r Newton, with the points eliminated first.
 */
import { EPSILON } from "../../core/complex.ts";
import type { Steps } from "../../core/steps.ts";
import type { Problem } from "../../graph/problem.ts";
import { difference, largestPart, moduli, norm, type Vector } from "../../linalg/vector.ts";
import { type Claim, type LinearClaim, Linearizer } from "./conditions.ts";
import type { Data } from "./data.ts";
import { LeastChange } from "./least-change.ts";

/** The residual, relative to the size of the terms, at which the iteration stops. */
const CONVERGED = 2 * EPSILON;

/** What rounding can leave of a residual after a long sum and an ill-conditioned step. */
export const FIT_ROUNDING = 1e-13;

/** An iteration that is slow to converge has shown a claim once its residual is this far below the finest data error. */
const SLOW_CONVERGENCE = 1e-4;

const MAX_STEPS = 40;

/** Steps in a row that may fail to halve the residual. Newton's method need not lower it at every step. */
const PATIENCE = 3;

/** The points alone take up to so many steps before each step of the data. They start within the reach of the noise. */
const POINT_STEPS = 8;

/** The fit gives up where the numbers would move by this many times their errors, in the root mean square. */
const FARTHEST = 8;

/** Each centring is exact to first order, so a second is needed only on coarse data. */
const CENTRINGS = 3;

const largest = (claims: readonly LinearClaim[], of: (claim: LinearClaim) => number): number =>
  claims.reduce((most, claim) => Math.max(most, of(claim)), 0);

const residualOf = (claims: readonly LinearClaim[]): number =>
  largest(claims, ({ misfit, slack }) => Math.max(misfit, slack));

/** A fit never changes: more claims give a new one. */
export class Fit {
  private constructor(
    readonly linearizer: Linearizer,
    readonly claims: readonly Claim[],
    readonly change: Float64Array,
    /** The largest of any claim, relative to the size of its terms. */
    readonly residual: number,
  ) {}

  /** The system as it is given, of which nothing is claimed. */
  static of(data: Data): Fit {
    return new Fit(new Linearizer(data), [], new Float64Array(data.size), 0);
  }

  get data(): Data {
    return this.linearizer.data;
  }

  /** The largest change of a number over that number's error. */
  get distance(): number {
    return largestPart(this.data.shares(this.change));
  }

  /** Whether a residual is as good as zero. */
  accepts(residual: number): boolean {
    return residual <= Math.max(FIT_ROUNDING, SLOW_CONVERGENCE * this.data.finest);
  }

  /** Whether this is a system inside the data error that has all that is claimed. */
  get holds(): boolean {
    return this.accepts(this.residual) && this.distance <= 1;
  }

  /** Whether the claims hold as far as doubles can tell. */
  get isSharp(): boolean {
    return this.residual <= FIT_ROUNDING;
  }

  /** The fitted system. Its data error is what the fit left undone. */
  get system(): Problem {
    return this.data.systemAfter(this.change, Math.max(FIT_ROUNDING, this.residual));
  }

  /** Newton's method on the points of a claim alone, until what is left of their steps no longer blurs its conditions. */
  settle(claim: Claim, numbers: Vector = this.data.valuesAfter(this.change)): LinearClaim {
    let linear = this.linearizer.of(claim, numbers);
    for (let step = 0; step < POINT_STEPS && linear.slack > CONVERGED; step++) {
      if (Math.max(linear.slack, linear.stride ** 2) <= linear.misfit / 16) break;
      const before = linear.stride;
      linear = this.linearizer.of(linear.after(), numbers);
      if (linear.stride > before / 2 && linear.slack <= Math.max(FIT_ROUNDING, linear.misfit)) break;
    }
    return linear;
  }

  /** Whether some condition of a claim is by itself too much for the data error, to first order. */
  isOutOfReach(claim: Claim): boolean {
    const { numbers } = this.data;
    const reach = (slopes: Vector): number =>
      moduli(slopes).reduce((total, slope, k) => total + slope * numbers[k].error, FIT_ROUNDING);
    const given = this.data.valuesAfter(new Float64Array(this.change.length));
    return this.settle(claim, given).conditions.some(({ value, slopes }) => !(norm(value) <= reach(slopes)));
  }

  *#linearized(claims: readonly Claim[], change: Float64Array): Steps<LinearClaim[]> {
    const numbers = this.data.valuesAfter(change);
    const linear: LinearClaim[] = [];
    for (const claim of claims) {
      linear.push(this.settle(claim, numbers));
      yield;
    }
    return linear;
  }

  #solver(claims: readonly LinearClaim[]): LeastChange {
    const conditions = claims.flatMap((claim) => claim.conditions);
    return new LeastChange(this.data, conditions);
  }

  #moved(claims: readonly LinearClaim[], from: Float64Array, to: Float64Array): Claim[] {
    const shift = difference(this.data.valuesAfter(to), this.data.valuesAfter(from));
    return claims.map((claim) => claim.after(shift));
  }

  /** The iterate with the least residual. */
  *#projected(start: readonly Claim[], from: Float64Array): Steps<Fit> {
    const longest = FARTHEST * Math.sqrt(this.data.size);
    let [claims, change] = [start, from];
    let best = new Fit(this.linearizer, claims, change, Number.POSITIVE_INFINITY);
    for (let step = 0, idle = 0; step < MAX_STEPS && norm(change) <= longest; step++) {
      const linear = yield* this.#linearized(claims, change);
      const residual = residualOf(linear);
      idle = residual < best.residual / 2 ? 0 : idle + 1;
      const fit = new Fit(this.linearizer, this.#moved(linear, change, change), change, residual);
      // Where the data error is near rounding, a last step can leave it in pursuit of that rounding.
      if (residual < best.residual && (fit.holds || !(best.holds && best.isSharp))) best = fit;
      if (!(residual > CONVERGED) || idle >= (residual < FIT_ROUNDING ? 1 : PATIENCE)) break;
      // The conditions are right to about the square of the residual, and a step asks for less than that.
      const misfit = largest(linear, (claim) => claim.misfit);
      const target = Math.max(CONVERGED / 2, misfit ** 1.5);
      const move = misfit > target ? this.#solver(linear).step(target, longest) : [];
      const next = change.map((part, k) => part + (move[k] ?? 0));
      [claims, change] = [this.#moved(linear, change, next), next];
    }
    return best;
  }

  /** Moves along the systems that have these claims, to the nearest one. */
  *centred(): Steps<Fit> {
    let best: Fit = this;
    for (let round = 0; round < CENTRINGS && this.claims.length > 0; round++) {
      const linear = yield* this.#linearized(best.claims, best.change);
      const negligible = 4 * Math.max(CONVERGED, best.residual);
      const change = yield* this.#solver(linear).centred(best.change, negligible);
      const next: Fit = yield* this.#projected(this.#moved(linear, best.change, change), change);
      const isBetter = next.holds || next.distance < best.distance;
      if (!isBetter || !(next.residual <= Math.max(FIT_ROUNDING, best.residual))) break;
      const isPromising = largestPart(this.data.shares(change)) <= 1;
      best = next;
      if (best.holds || !isPromising) break;
    }
    return best;
  }

  /** The fit with these claims too, which come last in its list. Ask `holds` for the outcome. */
  *with(claims: readonly Claim[]): Steps<Fit> {
    const fit = yield* this.#projected([...this.claims, ...claims], this.change);
    return fit.holds || !fit.accepts(fit.residual) ? fit : yield* fit.centred();
  }
}
