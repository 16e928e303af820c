/** Newton's method at any precision, for solutions at which the Jacobian has full column rank. */
import { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { jacobian } from "../graph/derivative.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";
import { solverOf } from "../linalg/qr.ts";
import { largestPart, type Vector } from "../linalg/vector.ts";
import { Factors } from "./elimination.ts";
import { type PreciseEvaluator, preciseEvaluator } from "./evaluate.ts";
import { Arithmetic, minus, type Precise, type PreciseVector, rounded } from "./precise.ts";

/** A point to which Newton's method converged quadratically. With more equations than unknowns, some may not hold. */
export interface PreciseZero extends PreciseVector {
  /** Of the Jacobian there. */
  readonly factors: Factors;
  /** log₂ of the norm of the Jacobian's inverse, or 0 if that is larger: the bits that a solve loses. */
  readonly loss: number;
  /** The fewest octaves by which a step differed from the one before. Near the edge of the basin it is small. */
  readonly contraction: number;
}

/** The point after step number `count`. The values and the factors are those from which the step was found. */
export interface Iterate extends Omit<PreciseZero, "contraction"> {
  readonly values: readonly Precise[];
  readonly step: readonly Precise[];
  readonly count: number;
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

const DOUBLE_BITS = 53;

/** Past this many, steps that double the bits are the cheaper ones. */
const MIXED_STEPS = 6;

/** log₂ of a bound on the error of a zero. */
export function errorOf({ loss, bits, entries }: Pick<PreciseZero, "loss" | "bits" | "entries">): number {
  return loss + ROUNDING_BITS + Math.max(0, new Arithmetic(bits).largest(entries)) - bits;
}

/** Of parameters. */
export type Values = PreciseVector | Vector;

export class PreciseSystem {
  #values?: PreciseEvaluator;
  #slopes?: Evaluator;
  readonly #jacobian: Expression[];
  /** The values, and then the Jacobian by rows. */
  readonly #linear: PreciseEvaluator;
  readonly #probe: Vector;

  constructor(readonly problem: Problem) {
    const { equations, unknowns } = problem;
    const random = new Random(unknowns);
    const linear = share([...equations, ...jacobian(equations, unknowns).flat()]);
    this.#jacobian = linear.slice(equations.length);
    this.#linear = preciseEvaluator(linear);
    this.#probe = Float64Array.from({ length: 2 * equations.length }, () => random.normal());
  }

  get values(): PreciseEvaluator {
    this.#values ??= preciseEvaluator(this.problem.equations);
    return this.#values;
  }

  /** With the values there. Undefined if the Jacobian is singular to the last bit. */
  *factor(arithmetic: Arithmetic, x: readonly Precise[], parameters: readonly Precise[]) {
    const { equations, unknowns } = this.problem;
    const entries = this.#linear(arithmetic, x, parameters);
    const values = entries.splice(0, equations.length);
    const matrix = equations.map((_, i) => entries.slice(i * unknowns, (i + 1) * unknowns));
    const factors = yield* new Factors(arithmetic, matrix).eliminate();
    if (factors.rank < unknowns) return undefined;
    return { values, factors, loss: Math.max(0, arithmetic.largest(factors.solve(arithmetic.of(this.#probe)))) };
  }

  /** Newton's method, for as long as `judge` says. Undefined if it gives up, or a solve loses half of the bits. */
  *iterate(
    arithmetic: Arithmetic,
    start: readonly Precise[],
    parameters: readonly Precise[],
    judge: (iterate: Iterate) => "go on" | "accept" | "give up",
  ): Steps<Iterate | undefined> {
    for (let [x, count] = [start, 1]; ; count++) {
      const linear = yield* this.factor(arithmetic, x, parameters);
      if (!linear || 2 * (linear.loss + ROUNDING_BITS) > arithmetic.bits) return undefined;
      const step = linear.factors.solve(linear.values);
      x = x.map((z, j) => minus(z, step[j]));
      const iterate = { ...linear, bits: arithmetic.bits, entries: x, step, count };
      const verdict = judge(iterate);
      if (verdict !== "go on") return verdict === "accept" ? iterate : undefined;
    }
  }

  /** Iterates down to the rounding of this arithmetic. Undefined if that is slow, or a step is above 2^`reach`. */
  *correct(
    arithmetic: Arithmetic,
    start: readonly Precise[],
    parameters: readonly Precise[],
    reach: number,
  ): Steps<PreciseZero | undefined> {
    let [before, contraction] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    const end = yield* this.iterate(arithmetic, start, parameters, (iterate) => {
      const size = arithmetic.largest(iterate.step);
      if (size <= errorOf(iterate)) return "accept";
      contraction = Math.min(contraction, Math.abs(before - size));
      // The first step mends the strong directions, and says little about the weak ones.
      if (iterate.count > 1) before = size;
      const isLast = iterate.count + 1 > Math.log2(arithmetic.bits) + SPARE_ITERATIONS;
      return isLast || size > reach || contraction < LEAST_CONTRACTION ? "give up" : "go on";
    });
    return end && { ...end, contraction };
  }

  /**
   * Steps with a precise residual and the Jacobian in doubles. They cost a fraction of the others, and each gains as many
   * bits as the condition leaves of a double. They are done once one is below 2^`goal`.
   */
  #sharpened(
    arithmetic: Arithmetic,
    start: Vector,
    parameters: Values,
    goal = 2 * ROUNDING_BITS - arithmetic.bits,
  ): { x: Precise[]; isDone: boolean } {
    const { equations, unknowns } = this.problem;
    this.#slopes ??= evaluator(this.#jacobian);
    const solve = solverOf({
      rows: equations.length,
      columns: unknowns,
      data: this.#slopes(start, "bits" in parameters ? rounded(parameters) : parameters),
    });
    const given = arithmetic.of(parameters);
    let x = arithmetic.of(start);
    for (let [steps, before] = [0, 0]; steps < MIXED_STEPS; steps++) {
      const values = this.values(arithmetic, x, given);
      const octaves = Math.round(arithmetic.largest(values));
      if (!(octaves > -arithmetic.bits)) return { x, isDone: true };
      const step = solve(rounded({ bits: arithmetic.bits + octaves, entries: values }));
      const size = Math.log2(largestPart(step)) + octaves;
      if (!(size < before - ROUNDING_BITS)) break;
      const change = new Arithmetic(arithmetic.bits + octaves).of(step);
      [x, before] = [x.map((z, j) => minus(z, change[j])), size];
      if (size < goal) return { x, isDone: true };
    }
    return { x, isDone: false };
  }

  /**
   * The simple solution next to `start` to the last digit of a double, unless those cheap steps cannot show it. Beside a
   * multiple one, a step is about the reciprocal of the `condition`, so the last must be far shorter (Kantorovich).
   */
  polished(start: Vector, parameters: Values, condition: number): Vector | undefined {
    const loss = Math.log2(condition);
    if (!(loss <= DOUBLE_BITS - ROUNDING_BITS)) return undefined;
    const arithmetic = new Arithmetic(2 * DOUBLE_BITS);
    const { x, isDone } = this.#sharpened(
      arithmetic,
      start,
      parameters,
      Math.min(ROUNDING_BITS - DOUBLE_BITS, -ROUNDING_BITS - loss),
    );
    return isDone ? rounded({ bits: arithmetic.bits, entries: x }) : undefined;
  }

  /** The solution next to `start`, to an error below 2^−`accuracy`, and with at least as many bits as the start has. */
  *refine(start: PreciseVector | Vector, accuracy: number, parameters?: Values): Steps<PreciseZero | undefined> {
    const given = parameters ?? new Float64Array(0);
    const attempt = (loss: number, size: number): Steps<PreciseZero | undefined> => {
      const arithmetic = new Arithmetic(Math.max(bitsFor(loss, size), "bits" in start ? start.bits : 0));
      const x = "bits" in start ? arithmetic.of(start) : this.#sharpened(arithmetic, start, given).x;
      return this.correct(arithmetic, x, arithmetic.of(given), size - ROUNDING_BITS);
    };
    const bitsFor = (loss: number, size: number): number =>
      Math.ceil(Math.max(accuracy, loss) + loss + size + 3 * ROUNDING_BITS);
    const coarse = new Arithmetic(Math.max(Math.ceil(accuracy), "bits" in start ? start.bits : 0));
    const size = Math.max(0, coarse.largest(coarse.of(start)));
    // Most solutions lose fewer bits than the rounding is allowed.
    const zero = yield* attempt(0, size);
    if (zero && errorOf(zero) <= -accuracy) return zero;
    const linear = zero ?? (yield* this.factor(coarse, coarse.of(start), coarse.of(given)));
    return linear && (yield* attempt(linear.loss, size));
  }

  /** log₂ of the largest residual. */
  residual(x: PreciseVector, parameters: Vector = new Float64Array(0)): number {
    const arithmetic = new Arithmetic(x.bits);
    return arithmetic.largest(this.values(arithmetic, x.entries, arithmetic.of(parameters)));
  }
}
