/**
 * The trace test of Sommese, Verschelde and Wampler (2002), in the derivative form of Brake, Hauenstein and Liddell
 * (2017). As a slice moves parallel to itself, the sum of some witness points moves in a straight line exactly if they
 * are all the points of some components. So their accelerations must add up to zero.
 */

import { EPSILON, interleave } from "../../core/complex.ts";
import { median } from "../../core/median.ts";
import type { Random } from "../../core/random.ts";
import type { Steps } from "../../core/steps.ts";
import { type PreciseEvaluator, preciseEvaluator } from "../../exact/evaluate.ts";
import { Arithmetic, minus, type PreciseVector, plus, rounded, shifted } from "../../exact/precise.ts";
import { directional } from "../../graph/derivative.ts";
import { type Evaluator, evaluator } from "../../graph/evaluate.ts";
import { parameter } from "../../graph/expression.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import {
  addMultiple,
  concatenate,
  difference,
  maxNorm,
  norm,
  scaled,
  type Vector,
  weighted,
} from "../../linalg/vector.ts";
import { sizeOf } from "../../local/distance.ts";
import { type Solver, sizesOf, withRandomPhases } from "../../local/noise.ts";
import type { SharpPoint, SingularEnd } from "../track/ledger.ts";
import type { Section } from "./section.ts";

/** What a point, or a group of points, adds to the trace. */
export interface Trace {
  acceleration: Vector;
  /** How far noise can move it. */
  error: number;
  /** On exact data, the acceleration in high precision. It counts as zero below 2^`error`. */
  sharp?: SharpPoint;
}

export interface PointTrace extends Trace {
  /** The error over the acceleration that a point of this size has on a curved component. */
  blur: number;
}

/** The bits that a solve loses at most points, and those that cover the size of a point and of the equations. */
const USUAL_LOSS = 12;
const SPARE_BITS = 32;

/** Of a sum of some tens of rounded accelerations. */
const ROUNDING = 32 * EPSILON;

/** Sets tried in one round; they take about as long as a loop. */
const MAX_SUBSETS = 1 << 16;

/** The accepted chance that some set passes by accident. */
const ACCIDENT = 0.01;

export class TraceTest {
  readonly #section: Section;
  readonly #slice: Matrix;
  readonly #random: Random;
  /** The second derivative of the equations along a direction, which follows the slice in the parameters. */
  readonly #bend: Evaluator;
  readonly #preciseBend: PreciseEvaluator;
  /** How fast each equation's constant term changes. */
  readonly #drift: Vector;

  constructor(section: Section, slice: Matrix, random: Random) {
    const { equations, unknowns, parameters } = section.sliced;
    const direction = Array.from({ length: unknowns }, (_, j) => parameter(parameters + j));
    this.#section = section;
    this.#slice = slice;
    this.#random = random;
    const bend = directional(directional(equations, direction), direction);
    this.#bend = evaluator(bend);
    this.#preciseBend = preciseEvaluator(bend);
    this.#drift = interleave(equations.map((_, i) => (i < section.problem.equations.length ? 0 : random.phase())));
  }

  /** Velocity and acceleration at `x`, up to their signs, with each derivative disturbed by `noise` a unit of size. */
  #motion(x: Vector, solve: Solver, noise?: Float64Array): [velocity: Vector, acceleration: Vector] {
    const disturbed = (b: Vector, factor: number): Vector =>
      noise
        ? difference(
            b,
            withRandomPhases(noise, this.#random).map((part) => part * factor),
          )
        : b;
    const units = sizesOf(x).map((size) => 1 / size);
    const speed = maxNorm(weighted(solve(this.#drift), units));
    const velocity = solve(disturbed(this.#drift, speed));
    const acceleration = solve(disturbed(this.#bend(x, concatenate([this.#slice.data, velocity])), speed ** 2));
    return [velocity, acceleration].map((part) => part.subarray(0, 2 * this.#section.ambient)) as [Vector, Vector];
  }

  /** The error is measured by working the point out again as noise might have placed it. */
  of(x: Vector): PointTrace {
    const { noise: near, ambient } = this.#section;
    const slice = this.#slice.data;
    const solve = near.solver(x, slice);
    const [velocity, acceleration] = this.#motion(x, solve);
    const noise = near.bounds(x, slice);
    const changes = near
      .shifts(x, slice, solve)
      .map((shift) => difference(x, shift))
      .map((moved) => norm(difference(acceleration, this.#motion(moved, near.solver(moved, slice), noise)[1])));
    const error = Math.max(...changes);
    return { acceleration, error, blur: (error * sizeOf(x.subarray(0, 2 * ambient)) ** 2) / norm(velocity) ** 2 };
  }

  /** On exact data, where a sum below 2^−`depth` is zero. Undefined unless the point solves every equation to that depth. */
  *exactlyOf(x: PreciseVector | Vector, depth: number): Steps<PointTrace | undefined> {
    const { precise, ambient } = this.#section;
    const slice = this.#slice.data;
    // The acceleration takes three solves, each of which loses bits.
    const enough = (loss: number): number => depth + SPARE_BITS + 4 * loss;
    let zero = yield* precise.refine(x, enough(USUAL_LOSS), slice);
    if (zero && zero.loss > USUAL_LOSS) zero = yield* precise.refine(zero, enough(zero.loss), slice);
    if (!zero || precise.residual(zero, slice) > -depth) return undefined;
    const arithmetic = new Arithmetic(zero.bits);
    const velocity = zero.factors.solve(arithmetic.of(this.#drift));
    const bend = this.#preciseBend(arithmetic, zero.entries, [...arithmetic.of(slice), ...velocity]);
    return traceOf({ bits: zero.bits, entries: zero.factors.solve(bend).slice(0, ambient), error: -depth });
  }
}

function traceOf(sharp: SharpPoint): PointTrace {
  const acceleration = rounded(sharp);
  return { acceleration, error: ROUNDING * norm(acceleration) + 2 ** sharp.error, blur: 0, sharp };
}

/** The slice moves by 2 to the minus this, which Newton's method undoes at any waypoint where doubles were safe. */
const SHIFT_OCTAVES = 40;

/**
 * The trace of a multiple witness point on exact data, which needs no deflation. It is the second difference over three
 * parallel slices, whose sum over a component is zero however far apart they are.
 */
export function* multipleTrace(end: SingularEnd, drift: Vector, depth: number): Steps<Trace | undefined> {
  const points: PreciseVector[] = [];
  for (const sign of [-1, 0, 1]) {
    const shift = sign === 0 ? undefined : scaled(drift, sign * 2 ** -SHIFT_OCTAVES);
    const point = end.sharpen && (yield* end.sharpen(depth + 2 * SHIFT_OCTAVES + SPARE_BITS, shift));
    if (!point) return undefined;
    points.push(point);
  }
  const arithmetic = new Arithmetic(points[1].bits);
  const [before, at, after] = points.map((point) => arithmetic.of(point));
  const entries = at.map((z, j) => shifted(minus(plus(before[j], after[j]), plus(z, z)), 2 * SHIFT_OCTAVES));
  return traceOf({ bits: arithmetic.bits, entries, error: -depth });
}

function sumSharp(terms: readonly SharpPoint[]): SharpPoint {
  const arithmetic = new Arithmetic(terms.reduce((most, { bits }) => Math.max(most, bits), 0));
  const entries = terms
    .map((term) => arithmetic.of(term))
    .reduce((total, term) => total.map((z, j) => plus(z, term[j])));
  return { bits: arithmetic.bits, entries, error: terms[0].error };
}

export function sumTraces(traces: readonly Trace[]): Trace {
  const acceleration = new Float64Array(traces[0].acceleration.length);
  for (const trace of traces) addMultiple(acceleration, [1, 0], trace.acceleration);
  const error = traces.reduce((total, trace) => total + trace.error, 0);
  const sharp = traces.map((trace) => trace.sharp);
  return { acceleration, error, sharp: sharp.every((term) => term !== undefined) ? sumSharp(sharp) : undefined };
}

function passes({ acceleration, error, sharp }: Trace): boolean {
  return sharp ? new Arithmetic(sharp.bits).largest(sharp.entries) <= sharp.error : norm(acceleration) <= error;
}

/** The places of `size` traces that pass together; the best such set if there are several. */
function passingSubset(traces: readonly Trace[], size: number): number[] | undefined {
  const slots = traces[0].acceleration.length;
  const sums = Array.from({ length: size + 1 }, () => new Float64Array(slots));
  const chosen: number[] = [];
  let best: { places: number[]; miss: number } | undefined;
  const extend = (depth: number, from: number, error: number): void => {
    if (depth === size) {
      const miss = norm(sums[depth]);
      const isBetter = miss <= error && !(best && best.miss <= miss);
      if (isBetter && passes(sumTraces(chosen.map((i) => traces[i])))) best = { places: chosen.slice(), miss };
      return;
    }
    for (let i = from; i <= traces.length - (size - depth); i++) {
      chosen[depth] = i;
      for (let j = 0; j < slots; j++) sums[depth + 1][j] = sums[depth][j] + traces[i].acceleration[j];
      extend(depth + 1, i + 1, error + traces[i].error);
    }
  };
  extend(0, 0, 0);
  return best?.places;
}

/** Sums are spread over at least a complex plane, so the chance of one passing is the square of its relative error. */
function subsetBudget(traces: readonly Trace[]): number {
  if (traces[0].sharp) return MAX_SUBSETS;
  const error = traces.reduce((total, trace) => total + trace.error, 0) / traces.length;
  const sharpness = median(traces.map(({ acceleration }) => norm(acceleration))) / error;
  return Math.min(MAX_SUBSETS, ACCIDENT * sharpness ** 2);
}

export function binomial(count: number, size: number): number {
  let ways = 1;
  for (let k = 0; k < size; k++) ways *= (count - k) / (k + 1);
  return ways;
}

/** Disjoint sets of traces that pass while no part of them does, smallest first, as far as all sets can be tried. */
export function passingSets(traces: readonly Trace[]): number[][] {
  const sets = [...traces.keys()].filter((place) => passes(traces[place])).map((place) => [place]);
  let open = [...traces.keys()].filter((place) => !passes(traces[place]));
  for (let size = 2; size <= open.length; ) {
    const rest = open.map((place) => traces[place]);
    // If all pass together and no set of up to half of them does, then no larger one does.
    if (2 * size > open.length && passes(sumTraces(rest))) return [...sets, open];
    if (binomial(open.length, size) > subsetBudget(rest)) break;
    const found = passingSubset(rest, size);
    if (found) {
      sets.push(found.map((i) => open[i]));
      open = open.filter((_, i) => !found.includes(i));
    } else size++;
  }
  return sets;
}
