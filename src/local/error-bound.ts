/** Error bars of isolated solutions: how far each coordinate can be from the true one, through data error and rounding. */
import { abs, type Complex, EPSILON } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { finish, type Steps } from "../core/steps.ts";
import type { ParameterValues } from "../exact/ball-tape.ts";
import { PreciseSystem } from "../exact/newton.ts";
import { rounded } from "../exact/precise.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import { constant } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { substitute } from "../graph/traverse.ts";
import { difference, largestPart, moduli, type Vector } from "../linalg/vector.ts";
import { Krawczyk } from "./krawczyk.ts";
import { singularRefiner } from "./refine.ts";

/** A bar below this part of the point's size has no second-order term to speak of, and no need of more precision. */
const FINE = 1e-10;

/** Up to a fold, where two solutions meet, a solution moves at most twice as far as the first order says (Kantorovich). */
const FOLD_FACTOR = 2;

/** About a tenth of a second for one multiple point. One that needs more gets the bar of a cluster. */
const DEFLATION_WORK = 2e6;

/** Of a double, and some to spare. */
const REFINED_BITS = 64;

/** Whether a bar is fine in each coordinate. One that may be zero has no size of its own, and is measured by the largest. */
export function isFine(bound: Float64Array, x: Vector): boolean {
  const largest = largestPart(x);
  return bound.every((radius, j) => {
    const size = Math.abs(x[2 * j]) + Math.abs(x[2 * j + 1]);
    return radius <= FINE * (size > radius ? size : largest || 1);
  });
}

/** The bar of a point whose every digit is right. */
export const lastPlaces = (x: Vector): Float64Array => moduli(x).map((size) => EPSILON * size);

/** Undefined where the Jacobian is singular. */
function simpleBound(test: Krawczyk, x: Vector, parameters?: ParameterValues): Float64Array | undefined {
  test.centreAt(x, parameters);
  const first = test.firstOrder();
  if (!first.every(Number.isFinite)) return undefined;
  if (isFine(first, x)) return first;
  return test.box(first)?.reach ?? first.map((bound) => FOLD_FACTOR * bound);
}

function withValues(problem: Problem, { values, errors }: ParameterValues): Problem {
  const equations = substitute(problem.equations, (leaf) => {
    if (leaf.op !== "parameter") return undefined;
    const value: Complex = [values[2 * leaf.index], values[2 * leaf.index + 1]];
    const own = leaf.error + leaf.relativeError * abs(value);
    return constant(value, errors?.[leaf.index] ?? own);
  });
  return { equations, unknowns: problem.unknowns, parameters: 0 };
}

/** What the points of one problem without parameters share, where a Newton step in doubles does not give their bars. */
class HardPoints {
  readonly #scales: number[];
  readonly #dataError: number;
  readonly #deflate: ReturnType<typeof singularRefiner>;
  readonly #tests = new WeakMap<Problem, Krawczyk>();

  constructor(problem: Problem) {
    const scales = naturalScales(problem.equations, problem.unknowns);
    this.#scales = scales;
    this.#dataError = largestPart(Float64Array.from(relativeDataErrors(problem.equations)));
    this.#deflate = singularRefiner(problem, { random: new Random(1), dimension: 0, work: DEFLATION_WORK, scales });
  }

  /** The bar that covers the cluster into which noise can split a multiple point. */
  cluster(x: Vector, multiplicity: number): Float64Array {
    const part = Math.min(1, Math.max(EPSILON, this.#dataError)) ** (1 / Math.max(2, multiplicity));
    return moduli(x).map((size, j) => FOLD_FACTOR * part * Math.max(size, this.#scales[j]));
  }

  /**
   * Among the systems that keep a multiple point, it is a simple solution of the deflated equations, and moves as little
   * as one. Where deflation fails, the bar is that of the cluster.
   */
  *bound(x: Vector, multiplicity: number): Steps<Float64Array> {
    const cluster = this.cluster(x, multiplicity);
    const zero = yield* this.#deflate(x);
    if (zero.status !== "semiregular" || zero.dimension > 0 || zero.ranks.length === 0) return cluster;
    const test = this.#tests.get(zero.problem) ?? new Krawczyk(zero.problem);
    this.#tests.set(zero.problem, test);
    const bound = simpleBound(test, zero.lifted);
    return bound ? moduli(difference(x, zero.x)).map((gap, j) => gap + bound[j]) : cluster;
  }
}

/** Prepared once for a problem, and then used for any of its isolated solutions and any values of its parameters. */
export class ErrorBounds {
  readonly #problem: Problem;
  #test?: Krawczyk;
  #precise?: PreciseSystem | null;
  #hard?: HardPoints;

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  /** For each coordinate of the solution x, a finite bound on the modulus of its error. */
  at(x: Vector, multiplicity = 1, parameters?: ParameterValues): Float64Array {
    return finish(this.steps(x, multiplicity, parameters));
  }

  /** The same, for a caller that can be stopped. In a hurry it takes no high precision and no deflation. */
  *steps(x: Vector, multiplicity = 1, parameters?: ParameterValues, hurries = false): Steps<Float64Array> {
    if (multiplicity === 1 && this.#problem.equations.length >= this.#problem.unknowns) {
      this.#test ??= new Krawczyk(this.#problem);
      const bound = simpleBound(this.#test, x, parameters);
      const best = hurries || (bound && isFine(bound, x)) ? bound : ((yield* this.#measured(x)) ?? bound);
      if (best) return best;
    }
    if (parameters || !this.#hard)
      this.#hard = new HardPoints(parameters ? withValues(this.#problem, parameters) : this.#problem);
    return hurries ? this.#hard.cluster(x, multiplicity) : yield* this.#hard.bound(x, multiplicity);
  }

  /** On exact data only rounding is in the way, and more precision shows the error itself. */
  *#measured(x: Vector): Steps<Float64Array | undefined> {
    const problem = this.#problem;
    if (this.#precise === undefined) {
      const isExact = problem.parameters === 0 && relativeDataErrors(problem.equations).every((error) => error === 0);
      this.#precise = isExact ? new PreciseSystem(problem) : null;
    }
    if (!this.#precise) return undefined;
    const smallest = moduli(x).reduce((least, size) => (size > 0 ? Math.min(least, size) : least), 1);
    const accuracy = REFINED_BITS - Math.floor(Math.log2(smallest));
    try {
      const zero = yield* this.#precise.refine(x, accuracy);
      const places = lastPlaces(x);
      return zero && moduli(difference(x, rounded(zero))).map((gap, j) => gap + places[j] + 2 ** -accuracy);
    } catch (error) {
      // A divisor is zero.
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }
}
