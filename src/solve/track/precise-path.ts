/**
 * Follows one path of an exact homotopy in as much precision as it needs, from where doubles left it to its end.
 *
 * Depth is −ln t. Where a path follows its power series, each step can double the depth. A cluster of solutions, or a far
 * one, shows as a depth at which the series stops fitting; the steps then shorten, and the path finds its own end.
 */
import type { Steps } from "../../core/steps.ts";
import { type PreciseEvaluator, preciseEvaluator } from "../../exact/evaluate.ts";
import { PreciseSystem, type PreciseZero, ROUNDING_BITS } from "../../exact/newton.ts";
import { Arithmetic, gapOf, negated, type Precise, type PreciseVector } from "../../exact/precise.ts";
import { differentiate } from "../../graph/derivative.ts";
import { ONE } from "../../graph/expression.ts";
import type { Vector } from "../../linalg/vector.ts";
import { type Homotopy, Parameter, ROOT } from "./homotopy.ts";
import type { SharpPoint } from "./ledger.ts";
import { cycleNumber, exponentOf, extrapolate, rootAt, type Sample } from "./puiseux.ts";

/** A homotopy with the values of its parameters. That of t is 0. */
export class PreciseHomotopy {
  readonly system: PreciseSystem;
  /** ∂H/∂t. */
  readonly rate: PreciseEvaluator;
  readonly forms: PreciseEvaluator;

  constructor(
    { problem, forms }: Homotopy,
    readonly parameters: Vector,
  ) {
    this.system = new PreciseSystem(problem);
    this.rate = preciseEvaluator(
      differentiate(problem.equations, (leaf) =>
        leaf.op === "parameter" && leaf.index === Parameter.end ? ONE : undefined,
      ),
    );
    this.forms = preciseEvaluator(forms);
  }
}

/** The end of a path, in homogeneous coordinates. */
export interface Limit extends SharpPoint {
  /** The Jacobian of the squared-up system is invertible there. */
  readonly isRegular: boolean;
}

/** Samples that predict the next. */
const MEMORY = 4;

/** A solve loses some bits, and the next sample, twice as deep, needs this one right to twice as many. */
const BITS = { least: 128, perBitLost: 3 };

/** A prediction may miss by this many octaves less than the path moves in a step, and by `care` times more in a retry. */
const MARGIN = { octaves: 3, care: 5 };

/** Steps, failed ones included, and the shortest of them. Passing one cluster takes some tens. */
const MOST_STEPS = 2000;
const LEAST_STRIDE = 2 ** -30;

/** The loss of a path to a regular point stays within this many bits of its last value. */
const STEADY_LOSS = 2;

type Reached = Sample & Pick<PreciseZero, "loss" | "iterations">;

export class PrecisePath {
  /** Where the path was at the depth that decides. Two paths that were at one point there have become one. */
  checkpoint?: Sample;
  /** The deepest first. */
  #samples: Reached[] = [];
  #regular?: PreciseZero;
  #cycle = ROOT;
  #stride = 1;
  #steps = 0;

  /** `start` is on the path at t = e^−`from`. A singular end is believed once t is below 2^−`believed`. */
  constructor(
    readonly homotopy: PreciseHomotopy,
    readonly start: Vector,
    readonly from: number,
    readonly believed: number,
    readonly care: number,
  ) {}

  /** The power of t with which a path to a singular end closes in. */
  get exponent(): number {
    return exponentOf(this.#samples);
  }

  #parameters(arithmetic: Arithmetic, depth: number): Precise[] {
    return arithmetic.of(this.homotopy.parameters).with(Parameter.end, rootAt(arithmetic, depth, 1));
  }

  *#sampleAt(depth: number, guess: PreciseVector, reach: number): Steps<Reached | undefined> {
    const arithmetic = new Arithmetic(guess.bits);
    const parameters = this.#parameters(arithmetic, depth);
    const zero = yield* this.homotopy.system.correct(arithmetic, guess.entries, parameters, reach);
    if (!zero) return undefined;
    const { bits, entries, loss, iterations, factors } = zero;
    const velocity = factors
      .solve(this.homotopy.rate(arithmetic, entries, parameters))
      .map((z) => negated(arithmetic.mul(parameters[Parameter.end], z)));
    const speed = Math.max(arithmetic.largest(velocity), loss + 3 * ROUNDING_BITS - bits);
    return { bits, entries, depth, velocity, speed, loss, iterations };
  }

  #bitsFor(depth: number, loss: number): number {
    return Math.ceil(BITS.least + BITS.perBitLost * Math.max(depth / Math.LN2, loss));
  }

  /** Tries one step, to no more than `limit`, and says whether it was taken. */
  *#step(limit: number): Steps<boolean> {
    const [last, before] = this.#samples;
    // What a step leaves before the limit is not so short as to spoil the next extrapolation.
    const depth = last.depth + 1.25 * this.#stride >= limit ? limit : last.depth + this.#stride;
    const stride = depth - last.depth;
    const trend = before ? Math.max(0, (last.loss - before.loss) / (last.depth - before.depth)) : 0;
    const bits = this.#bitsFor(depth, last.loss + trend * stride);
    const guess = extrapolate(this.#samples, this.#cycle, depth, bits);
    const leeway = Math.log2(Math.min(1, stride)) - MARGIN.octaves - MARGIN.care * this.care;
    const sample = yield* this.#sampleAt(depth, guess, Math.min(0, last.speed) + leeway);
    const spare = sample ? Math.min(0, sample.speed, last.speed) + leeway - gapOf(guess, sample) : -1;
    if (!sample || spare < 0) {
      this.#stride = stride / 3;
      return false;
    }
    this.#samples = [sample, ...this.#samples.slice(0, MEMORY - 1)];
    const isEasy = spare > MARGIN.octaves && sample.iterations <= Math.log2(bits) + 2 - this.care;
    this.#stride = Math.max(this.#stride, stride) * (isEasy ? 2 : 1);
    if (sample.depth < limit || !isEasy) this.#cycle = cycleNumber(this.#samples, this.#cycle);
    return true;
  }

  /** The regular solution at t = 0, if the path runs straight to one. */
  *#arrival(): Steps<PreciseZero | undefined> {
    const [last, before] = this.#samples;
    if (last.speed > -MARGIN.octaves || (before && last.loss > before.loss + STEADY_LOSS)) return undefined;
    const guess = extrapolate([last], 1, Number.POSITIVE_INFINITY, last.bits);
    const arithmetic = new Arithmetic(last.bits);
    const reach = last.speed - MARGIN.octaves - MARGIN.care * this.care;
    const parameters = arithmetic.of(this.homotopy.parameters);
    const zero = yield* this.homotopy.system.correct(arithmetic, guess.entries, parameters, reach);
    return zero && zero.loss <= last.loss + STEADY_LOSS && gapOf(guess, zero) <= reach ? zero : undefined;
  }

  /** The error is taken to be the change that the earliest sample makes, which overstates it. */
  #extrapolated(): Limit {
    const [{ bits, loss }] = this.#samples;
    const [best, rough] = [this.#samples, this.#samples.slice(0, -1)].map((samples) =>
      extrapolate(samples, this.#cycle, Number.POSITIVE_INFINITY, bits),
    );
    return { ...best, error: Math.max(gapOf(best, rough), loss - bits) + ROUNDING_BITS, isRegular: false };
  }

  /** The end, to an error below 2^−`accuracy`. Undefined if the path was lost. A later call goes on from there. */
  *limit(accuracy: number): Steps<Limit | undefined> {
    if (this.#samples.length === 0) {
      const arithmetic = new Arithmetic(this.#bitsFor(this.from, 0));
      const start = { bits: arithmetic.bits, entries: arithmetic.of(this.start) };
      const first = yield* this.#sampleAt(this.from, start, -MARGIN.octaves);
      if (!first) return undefined;
      this.#samples = [first];
      this.#regular = yield* this.#arrival();
    }
    const deciding = this.believed * Math.LN2;
    while (!this.#regular) {
      const [last] = this.#samples;
      if (last.depth >= deciding) {
        this.checkpoint ??= last;
        const limit = this.#samples.length === MEMORY ? this.#extrapolated() : undefined;
        if (limit && limit.error <= Math.min(-accuracy, last.speed)) return limit;
      }
      if (this.#steps++ > MOST_STEPS || this.#stride < LEAST_STRIDE) return undefined;
      // Past the deciding depth a step is kept short of what the series allows, since the last steps cost the most.
      if (yield* this.#step(this.checkpoint ? 1.5 * last.depth : deciding)) this.#regular = yield* this.#arrival();
    }
    const least = Math.max(accuracy, 2 * this.believed);
    const zero = yield* this.homotopy.system.refine(this.#regular, least, this.homotopy.parameters);
    return zero && { bits: zero.bits, entries: zero.entries, error: -least, isRegular: true };
  }
}

/** A point in the model's coordinates. Undefined if h is zero within the error. */
export function dehomogenized({ bits, entries, error }: SharpPoint): SharpPoint | undefined {
  const arithmetic = new Arithmetic(bits);
  const h = entries[entries.length - 1];
  const height = arithmetic.size(h);
  if (height <= error) return undefined;
  const size = Math.max(0, arithmetic.largest(entries) - height);
  return { bits, entries: entries.slice(0, -1).map((z) => arithmetic.div(z, h)), error: error - height + size + 2 };
}
