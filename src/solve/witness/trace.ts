/**
 * The trace test, in derivative form. As a slice moves parallel to itself, the sum of some witness points moves in a
 * straight line exactly if they are all the points of some components. So their accelerations must add up to zero.
 */
import { interleave } from "../../core/complex.ts";
import { median } from "../../core/median.ts";
import type { Random } from "../../core/random.ts";
import { directional } from "../../graph/derivative.ts";
import { type Evaluator, evaluator } from "../../graph/evaluate.ts";
import { parameter } from "../../graph/expression.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { addMultiple, concatenate, difference, maxNorm, norm, type Vector, weighted } from "../../linalg/vector.ts";
import { sizeOf } from "../../local/distance.ts";
import { type Solver, sizesOf, withRandomPhases } from "../../local/noise.ts";
import type { Section } from "./section.ts";

/** What a point, or a group of points, adds to the trace. */
export interface Trace {
  acceleration: Vector;
  /** How far noise can move it. */
  error: number;
}

export interface PointTrace extends Trace {
  /** The error over the acceleration that a point of this size has on a curved component. */
  blur: number;
}

/** Rounding errors come near their bounds, and the probes are few. Bounds on data error have room enough of their own. */
const ROUNDING_MARGIN = 16;

/** Sets tried in one round; they take about as long as a loop. */
const MAX_SUBSETS = 1 << 16;

/** The accepted chance that some set passes by accident. */
const ACCIDENT = 0.01;

export class TraceTest {
  readonly #section: Section;
  readonly #slice: Matrix;
  readonly #random: Random;
  readonly #margin: number;
  /** The second derivative of the equations along a direction, which follows the slice in the parameters. */
  readonly #bend: Evaluator;
  /** How fast each equation's constant term changes. */
  readonly #drift: Vector;

  constructor(section: Section, slice: Matrix, random: Random, inexact: boolean) {
    const { equations, unknowns, parameters } = section.sliced;
    const direction = Array.from({ length: unknowns }, (_, j) => parameter(parameters + j));
    this.#section = section;
    this.#slice = slice;
    this.#random = random;
    this.#margin = inexact ? 1 : ROUNDING_MARGIN;
    this.#bend = evaluator(directional(directional(equations, direction), direction));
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

  /** The error is measured by working the point out again as noise might have placed it; with fewer `probes`, it may be less. */
  of(x: Vector, probes?: number): PointTrace {
    const { near, ambient } = this.#section;
    const slice = this.#slice.data;
    const solve = near.solver(x, slice);
    const [velocity, acceleration] = this.#motion(x, solve);
    const noise = near.noise(x, slice);
    const changes = near
      .shifts(x, slice, solve)
      .slice(0, probes)
      .map((shift) => difference(x, shift))
      .map((moved) => norm(difference(acceleration, this.#motion(moved, near.solver(moved, slice), noise)[1])));
    const error = this.#margin * Math.max(...changes);
    return { acceleration, error, blur: (error * sizeOf(x.subarray(0, 2 * ambient)) ** 2) / norm(velocity) ** 2 };
  }
}

export function sumTraces(traces: readonly Trace[]): Trace {
  const acceleration = new Float64Array(traces[0].acceleration.length);
  for (const trace of traces) addMultiple(acceleration, [1, 0], trace.acceleration);
  return { acceleration, error: traces.reduce((total, { error }) => total + error, 0) };
}

export const passes = ({ acceleration, error }: Trace): boolean => norm(acceleration) <= error;

/** The places of `size` traces that pass together; the best such set if there are several. */
function passingSubset(traces: readonly Trace[], size: number): number[] | undefined {
  const slots = traces[0].acceleration.length;
  const sums = Array.from({ length: size + 1 }, () => new Float64Array(slots));
  const chosen: number[] = [];
  let best: { places: number[]; miss: number } | undefined;
  const extend = (depth: number, from: number, error: number): void => {
    if (depth === size) {
      const miss = norm(sums[depth]);
      if (miss <= error && !(best && best.miss <= miss)) best = { places: chosen.slice(), miss };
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
  const error = traces.reduce((total, trace) => total + trace.error, 0) / traces.length;
  const sharpness = median(traces.map(({ acceleration }) => norm(acceleration))) / error;
  return Math.min(MAX_SUBSETS, ACCIDENT * sharpness ** 2);
}

function binomial(count: number, size: number): number {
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
