/**
 * Follows one path of an exact homotopy in as much precision as it needs, from where doubles left it to its end.
 *
 * Depth is −ln t. Where a path follows its power series, each step can double the depth. A cluster of solutions, or a far
 * one, shows as a depth at which the series stops fitting; the steps then shorten, and the path finds its own end.
 */
import type { Steps } from "../../core/steps.ts";
import { type PreciseEvaluator, preciseEvaluator } from "../../exact/evaluate.ts";
import { errorOf, LEAST_CONTRACTION, PreciseSystem, type PreciseZero, ROUNDING_BITS } from "../../exact/newton.ts";
import { Arithmetic, gapOf, negated, type Precise, type PreciseVector, plus } from "../../exact/precise.ts";
import { differentiate } from "../../graph/derivative.ts";
import { ONE } from "../../graph/expression.ts";
import type { Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { LEAST_DEPTH } from "../model.ts";
import { RETRIES } from "../witness/section.ts";
import { type Homotopy, Parameter, ROOT } from "./homotopy.ts";
import type { SharpPoint } from "./ledger.ts";
import { FAIR_CONDITION, GOOD_CONDITION, type Path } from "./paths.ts";
import { cycleNumber, exponentOf, extrapolate, rootAt, type Sample } from "./puiseux.ts";
import { WAYPOINT_RATIO } from "./segments.ts";

/** A homotopy with the values of its parameters, of which t is 0, and how far its paths are followed. */
export class PreciseHomotopy {
  readonly system: PreciseSystem;
  /** ∂H/∂t. */
  readonly rate: PreciseEvaluator;
  readonly forms: PreciseEvaluator;

  constructor(
    { problem, forms }: Pick<Homotopy, "problem" | "forms">,
    readonly parameters: Vector,
    /** A singular end is believed once t is below 2 to the minus this. */
    readonly believed: number,
    /** A path that grows beyond this size counts as infinite. */
    readonly horizon = Number.POSITIVE_INFINITY,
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

/** Bits beyond those that the velocity loses, and those by which the next sample may be nearer to the end. */
const SPARE_BITS = 96;

/** A prediction may miss by this many octaves less than the path moves in a step, and by `perRetry` more for each level of strictness. */
const MARGIN = { octaves: 3, perRetry: 5 };

/** Steps, failed ones included, and the shortest of them. Passing one cluster takes some tens. */
const MOST_STEPS = 2000;
const LEAST_STRIDE = 2 ** -30;

/** The loss of a path to a regular point stays within this many bits of its last value. */
const STEADY_LOSS = 2;

/** A path closes in like t to the power 1, or else 1/2 at most. */
const LINEAR_EXPONENT = 0.75;

type Reached = Sample & Pick<PreciseZero, "loss" | "contraction"> & { isStill: boolean };

export class PrecisePath {
  /** Where the path was at the depth that decides. Two paths that were at one point there have become one. */
  checkpoint?: Sample;
  /** The deepest first. */
  #samples: Reached[] = [];
  #regular?: PreciseZero;
  #cycle = ROOT;
  #stride = 0.25;
  #steps = 0;
  #failures = 0;

  /** `start` is on the path at t = e^−`from`. */
  constructor(
    readonly homotopy: PreciseHomotopy,
    readonly start: Vector,
    readonly from: number,
    readonly strictness: number,
    /** The cycle number that doubles suggest, if they saw the path close in. */
    readonly seenCycle?: number,
    /** Is added to the parameters. */
    readonly offset: Vector = new Float64Array(homotopy.parameters.length),
  ) {}

  /** The neighbour of a path to a singular end, to a slice whose constant terms are larger by `shift`. */
  moved(shift: Vector): PrecisePath {
    const { homotopy, start } = this;
    const offset = new Float64Array(homotopy.parameters.length);
    // The rows of the slice are the last parameters, each with its constant last.
    for (let slot = 0; slot < shift.length; slot++)
      offset[offset.length - ((shift.length - 1 - slot) >> 1) * start.length - 2 + (slot % 2)] = shift[slot];
    return new PrecisePath(homotopy, start, this.from, this.strictness, this.seenCycle, offset);
  }

  /** Whether the path closes in like t. Unless its homotopy stays within a family, it does so to a singular end only on a component. */
  get isLinear(): boolean {
    return exponentOf(this.#samples) > LINEAR_EXPONENT;
  }

  #parameters(arithmetic: Arithmetic, depth: number): Precise[] {
    const offset = arithmetic.of(this.offset);
    const parameters = arithmetic.of(this.homotopy.parameters).map((z, k) => plus(z, offset[k]));
    return parameters.with(Parameter.end, rootAt(arithmetic, depth, 1));
  }

  *#sampleAt(depth: number, guess: PreciseVector, reach: number): Steps<Reached | undefined> {
    const arithmetic = new Arithmetic(guess.bits);
    const parameters = this.#parameters(arithmetic, depth);
    const zero = yield* this.homotopy.system.correct(arithmetic, guess.entries, parameters, reach);
    if (!zero) return undefined;
    const { bits, entries, loss, contraction, factors } = zero;
    const velocity = factors
      .solve(this.homotopy.rate(arithmetic, entries, parameters))
      .map((z) => negated(arithmetic.mul(parameters[Parameter.end], z)));
    // A path that stands still counts as closing in like t².
    const least = Math.max(loss - bits, -SPARE_BITS - (2 * depth) / Math.LN2) + 3 * ROUNDING_BITS;
    const speed = Math.max(arithmetic.largest(velocity), least);
    return { bits, entries, depth, velocity, speed, loss, contraction, isStill: speed === least, roots: new Map() };
  }

  /** Tries one step, to no more than `limit`, and says whether it was taken. */
  *#step(limit: number): Steps<boolean> {
    const [last, before] = this.#samples;
    // What a step leaves before the limit is not so short as to spoil the next extrapolation.
    const depth = last.depth + 1.25 * this.#stride >= limit ? limit : last.depth + this.#stride;
    const stride = depth - last.depth;
    const needed = ({ loss, speed }: Reached): number => 2 * loss - Math.min(0, speed);
    const trend = before ? Math.max(0, (needed(last) - needed(before)) / (last.depth - before.depth)) : 0;
    const bits = Math.ceil(SPARE_BITS + Math.max(needed(last) + trend * stride, (2 * depth) / Math.LN2));
    const guess = extrapolate(this.#samples, this.#cycle, depth, bits);
    const leeway = Math.log2(Math.min(1, stride)) - MARGIN.octaves - MARGIN.perRetry * this.strictness;
    const sample = yield* this.#sampleAt(depth, guess, Math.min(0, last.speed) + leeway);
    const nearness = sample ? Math.min(0, sample.speed, last.speed) + leeway - gapOf(guess, sample) : -1;
    const spare = Math.min(nearness, (sample?.contraction ?? 0) - LEAST_CONTRACTION - this.strictness);
    if (!sample || spare < 0) {
      this.#stride = stride / 3;
      // Failures in a row suggest that the earlier samples mislead.
      if (++this.#failures >= MEMORY - 1) this.#samples = [last];
      return false;
    }
    this.#samples = [sample, ...this.#samples.slice(0, MEMORY - 1)];
    this.#failures = 0;
    // The miss grows with the eighth power of the stride, until the stride is as long as the depth.
    const growth = Math.min(2 ** ((spare - 1) / (2 * MEMORY)), Math.max(2, depth / (2 * stride)));
    this.#stride = Math.max(this.#stride, stride) * growth;
    if (spare < 2 * MEMORY * MARGIN.octaves) this.#cycle = cycleNumber(this.#samples, this.#cycle);
    return true;
  }

  /** The regular solution at t = 0, if the path runs straight to one. */
  *#arrival(): Steps<PreciseZero | undefined> {
    const [last, before] = this.#samples;
    const isSteady = !before || (last.loss <= before.loss + STEADY_LOSS && this.isLinear);
    if (last.speed > -MARGIN.octaves || !isSteady) return undefined;
    const guess = extrapolate([last], 1, Number.POSITIVE_INFINITY, last.bits);
    const arithmetic = new Arithmetic(last.bits);
    const reach = last.speed - MARGIN.octaves - MARGIN.perRetry * this.strictness;
    const parameters = this.#parameters(arithmetic, Number.POSITIVE_INFINITY);
    const zero = yield* this.homotopy.system.correct(arithmetic, guess.entries, parameters, reach);
    return zero && zero.loss <= last.loss + STEADY_LOSS && gapOf(guess, zero) <= reach ? zero : undefined;
  }

  /** The series' error is taken to be the change that the earliest sample makes, which overstates it. */
  #extrapolated(): Limit {
    const samples = this.#samples;
    // In a family, a solution can be the same for all parameters.
    if (samples.every(({ isStill }) => isStill))
      return { ...samples[0], error: samples[0].speed - ROUNDING_BITS, isRegular: false };
    const [best, rough] = [samples, samples.slice(0, -1)].map((some) =>
      extrapolate(some, this.#cycle, Number.POSITIVE_INFINITY, samples[0].bits),
    );
    // A sample's rounding counts less by the square of the ratio in s to each deeper sample.
    const roundings = samples.map(({ loss, bits, depth, speed }, k) =>
      samples
        .slice(0, k)
        .reduce(
          (size, deeper) => size - (2 * (deeper.depth - depth)) / (this.#cycle * Math.LN2),
          Math.max(0, loss + speed) + loss - bits,
        ),
    );
    return {
      ...best,
      error: Math.max(gapOf(best, rough) + MARGIN.octaves, ...roundings.map((size) => size + 2 * ROUNDING_BITS)),
      isRegular: false,
    };
  }

  /** The end: if it is finite, to an error below 2^−`accuracy`. Undefined if the path was lost. A later call goes on from there. */
  *limit(accuracy: number): Steps<Limit | undefined> {
    if (this.#samples.length === 0) {
      const arithmetic = new Arithmetic(Math.ceil(2 * SPARE_BITS + (3 * this.from) / Math.LN2));
      const start = { bits: arithmetic.bits, entries: arithmetic.of(this.start) };
      const first = yield* this.#sampleAt(this.from, start, -MARGIN.octaves);
      if (!first) return undefined;
      this.#samples = [first];
      if (this.seenCycle) [this.#cycle, this.#stride] = [this.seenCycle, 1];
      if (!(this.#cycle > 1 && this.seenCycle)) this.#regular = yield* this.#arrival();
    }
    const deciding = this.homotopy.believed * Math.LN2;
    while (!this.#regular) {
      const [last] = this.#samples;
      const arithmetic = new Arithmetic(last.bits);
      const error = arithmetic.largest(last.entries) - Math.log2(this.homotopy.horizon);
      if (!dehomogenized({ ...last, error })) return { ...last, error, isRegular: false };
      if (last.depth >= deciding) {
        this.checkpoint ??= last;
        const limit = this.#samples.length === MEMORY ? this.#extrapolated() : undefined;
        const isFit = limit && limit.error <= last.speed - MARGIN.octaves;
        if (isFit && (limit.error <= -accuracy || !dehomogenized(limit))) return limit;
      }
      if (this.#steps++ > MOST_STEPS || this.#stride < LEAST_STRIDE) return undefined;
      // Past the deciding depth a step is kept short of what the series allows, since the last steps cost the most.
      if (yield* this.#step(this.checkpoint ? 1.5 * last.depth : deciding)) this.#regular = yield* this.#arrival();
    }
    const { system, parameters, believed } = this.homotopy;
    const zero = yield* system.refine(this.#regular, accuracy, parameters);
    if (!zero) return undefined;
    this.#regular = zero;
    const limit = { bits: zero.bits, entries: zero.entries, error: errorOf(zero), isRegular: true };
    return dehomogenized(limit) || accuracy >= 2 * believed ? limit : yield* this.limit(2 * believed);
  }
}

export interface Followed {
  path: Path;
  precise: PrecisePath;
  limit: Limit;
}

/**
 * Takes over a path at the last waypoint up to which doubles were safe. One that is lost is tried again more strictly,
 * and the last time from its start. Undefined if that fails too.
 */
export function* followPrecisely(
  homotopy: PreciseHomotopy,
  path: Path,
  leastStrictness = 0,
): Steps<Followed | undefined> {
  const { waypoints, collided } = path;
  for (let strictness = leastStrictness; strictness <= RETRIES && waypoints.length > 0; strictness++) {
    const unsafe = waypoints.findIndex(
      ({ condition }) => !(condition <= (strictness > 0 ? GOOD_CONDITION : FAIR_CONDITION)),
    );
    const place = collided || strictness === RETRIES ? 0 : (unsafe < 0 ? waypoints.length : unsafe) - 1;
    const [older, old, at] = [2, 1, 0].map((back) => waypoints[place - back]?.x);
    const slowing = older && Math.log(WAYPOINT_RATIO) / Math.log(separation(at, old) / separation(old, older));
    const cycle = slowing > 0 && slowing < ROOT ? Math.ceil(slowing - 0.5) || 1 : undefined;
    const precise = new PrecisePath(homotopy, at, -place * Math.log(WAYPOINT_RATIO), strictness, cycle);
    const limit = yield* precise.limit(LEAST_DEPTH);
    if (limit) return { path, precise, limit };
  }
  return undefined;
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
