/** Newton's method at any precision, for solutions at which the Jacobian has full column rank. */
import { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { jacobian } from "../graph/derivative.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";
import type { Vector } from "../linalg/vector.ts";
import { Factors } from "./elimination.ts";
import { type PreciseEvaluator, preciseEvaluator } from "./evaluate.ts";
import { Arithmetic, minus, type Precise, type PreciseVector } from "./precise.ts";

/** A point to which Newton's method converged quadratically. With more equations than unknowns, some may not hold. */
export interface PreciseZero extends PreciseVector {
  /** Of the Jacobian there. */
  readonly factors: Factors;
  /** log₂ of the norm of the Jacobian's inverse, or 0 if that is larger: the bits that a solve loses. */
  readonly loss: number;
  /** The fewest octaves by which a step differed from the one before. Near the edge of the basin it is small. */
  readonly contraction: number;
}

/**
 * A step must differ from the one before by this many octaves; towards a multiple zero it is one at most. It may be the
 * larger: an error along a weak direction shows only once those along the strong ones are gone.
 */
export const LEAST_CONTRACTION = 2;

/** Iterations allowed beyond those that double one bit to all. */
const SPARE_ITERATIONS = 5;

/** A step within this many bits of the rounding that the inverse magnifies is the last. */
export const ROUNDING_BITS = 16;

export class PreciseSystem {
  readonly values: PreciseEvaluator;
  readonly #slopes: PreciseEvaluator;
  readonly #probe: Vector;

  constructor(readonly problem: Problem) {
    const { equations, unknowns } = problem;
    const random = new Random(unknowns);
    this.values = preciseEvaluator(equations);
    this.#slopes = preciseEvaluator(share(jacobian(equations, unknowns).flat()));
    this.#probe = Float64Array.from({ length: 2 * equations.length }, () => random.normal());
  }

  /** Undefined if the Jacobian is singular to the last bit. */
  *factor(arithmetic: Arithmetic, x: readonly Precise[], parameters: readonly Precise[]) {
    const { equations, unknowns } = this.problem;
    const entries = this.#slopes(arithmetic, x, parameters);
    const matrix = equations.map((_, i) => entries.slice(i * unknowns, (i + 1) * unknowns));
    const factors = yield* new Factors(arithmetic, matrix).eliminate();
    if (factors.rank < unknowns) return undefined;
    return { factors, loss: Math.max(0, arithmetic.largest(factors.solve(arithmetic.of(this.#probe)))) };
  }

  /** Iterates down to the rounding of this arithmetic. Undefined if that is slow, or a step is above 2^`reach`. */
  *correct(
    arithmetic: Arithmetic,
    start: readonly Precise[],
    parameters: readonly Precise[],
    reach: number,
  ): Steps<PreciseZero | undefined> {
    let [x, before, contraction] = [start, Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let iterations = 1; iterations <= Math.log2(arithmetic.bits) + SPARE_ITERATIONS; iterations++) {
      const linear = yield* this.factor(arithmetic, x, parameters);
      if (!linear || 2 * (linear.loss + ROUNDING_BITS) > arithmetic.bits) return undefined;
      const step = linear.factors.solve(this.values(arithmetic, x, parameters));
      const size = arithmetic.largest(step);
      x = x.map((z, j) => minus(z, step[j]));
      if (size <= linear.loss + ROUNDING_BITS + Math.max(0, arithmetic.largest(x)) - arithmetic.bits)
        return { ...linear, bits: arithmetic.bits, entries: x, contraction };
      contraction = Math.min(contraction, Math.abs(before - size));
      if (size > reach || contraction < LEAST_CONTRACTION) return undefined;
      before = size;
    }
    return undefined;
  }

  /** The solution next to `start`, to an error below 2^−`accuracy`, and with at least as many bits as the start has. */
  *refine(start: PreciseVector | Vector, accuracy: number, parameters?: Vector): Steps<PreciseZero | undefined> {
    const given = parameters ?? new Float64Array(0);
    const coarse = new Arithmetic(Math.max(Math.ceil(accuracy), "bits" in start ? start.bits : 0));
    const size = Math.max(0, coarse.largest(coarse.of(start)));
    const linear = yield* this.factor(coarse, coarse.of(start), coarse.of(given));
    if (!linear) return undefined;
    const needed = Math.max(accuracy, linear.loss) + linear.loss + size + 3 * ROUNDING_BITS;
    const arithmetic = new Arithmetic(Math.max(coarse.bits, Math.ceil(needed)));
    return yield* this.correct(arithmetic, arithmetic.of(start), arithmetic.of(given), size - ROUNDING_BITS);
  }

  /** log₂ of the largest residual. */
  residual(x: PreciseVector, parameters: Vector = new Float64Array(0)): number {
    const arithmetic = new Arithmetic(x.bits);
    return arithmetic.largest(this.values(arithmetic, x.entries, arithmetic.of(parameters)));
  }
}
