/** Multiplicity, breadth, depth and Hilbert function of a zero that is known accurately. */
import { deinterleave, EPSILON, interleave, scale } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { finish, type Steps } from "../core/steps.ts";
import { degrees } from "../graph/expand.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { difference, largestPart, moduli, type Vector } from "../linalg/vector.ts";
import { unitBalance } from "./distance.ts";
import { DualSpace } from "./dual-space.ts";
import { Level } from "./level.ts";
import { type Series, taylor } from "./taylor.ts";

export interface LocalStructure {
  /**
   * `limit`: the dual space was still growing when the work allowed ran out, so the zero is very deep or not isolated.
   * `undecided`: a singular value was too near the noise to count or to drop.
   */
  status: "isolated" | "notIsolated" | "limit" | "undecided";
  /** Unless the zero is `isolated`, these describe the orders that were reached. */
  multiplicity: number;
  /** The nullity of the Jacobian. */
  breadth: number;
  /** The highest order of a functional. */
  depth: number;
  /** How many functionals each order has, from order 0. */
  hilbert: number[];
}

export interface StructureOptions {
  /** A bound on the error of the point in the max-norm, such as `refineSingular` gives. Rounding by default. */
  error?: number;
  /** The typical size of each unknown; `naturalScales` by default. */
  scales?: readonly number[];
}

const MAX_DEPTH = 64;

/** Complex multiplications allowed: a few seconds, and four times what multiplicity 131 in four unknowns takes. */
const MAX_WORK = 1.5e9;

/** Expansions start at this order, and double it when they must. */
const FIRST_ORDER = 4;

/** The mean square of a polynomial on the unit torus is that of its coefficients, and a few points estimate it. */
const SIZE_SAMPLES = 4;

/** The largest singular value dropped and the smallest kept must be this far apart. */
const CLEAR_GAP = 30;

/** A singular value this many times all that were dropped before, and near or above the noise bound, is no noise. */
const JUMP = 1000;
const NOISE_MARGIN = 3;

/** Rounding grows with the order, but has not been seen to reach this. */
const ROUNDING_CEILING = 1e-10;

/**
 * Divides singular values into noise and the rest, order by order. The bound on the noise is a worst case, often
 * thousands of times too high, so the values dropped so far are evidence too.
 */
class Divide {
  isClear = true;
  #dropped = 0;
  #kept = 1;

  constructor(readonly noise: number) {}

  get #expected(): number {
    return Math.max(JUMP * this.#dropped, ROUNDING_CEILING);
  }

  get threshold(): number {
    return Math.min(Math.sqrt(this.noise) / 2, Math.max(NOISE_MARGIN * this.noise, this.#expected));
  }

  /** How many of one order's singular values are noise. */
  count(sigma: readonly number[]): number {
    const { threshold, noise } = this;
    const small = sigma.filter((value) => !(value > threshold));
    const hasJumped = Math.max(...small) > Math.max(this.#expected, noise / NOISE_MARGIN);
    this.#dropped = Math.max(this.#dropped, ...small);
    this.#kept = Math.min(this.#kept, ...sigma.filter((value) => value > threshold));
    this.isClear &&= !hasJumped && this.#kept > Math.max(CLEAR_GAP * this.#dropped, noise);
    return small.length;
  }
}

/** No isolated zero has a higher multiplicity than the product of the largest degrees. */
function bezoutBound({ equations, unknowns }: Problem): number {
  const largest = degrees(equations).sort((a, b) => b - a);
  const used = largest.filter((degree) => degree > 0).slice(0, unknowns);
  return used.length < unknowns ? 0 : used.reduce((product, degree) => product * degree, 1);
}

/** Units that give each equation Taylor coefficients of norm about 1, and the noise in those coefficients. */
function localUnits(level: Level, x: Vector, error: number): { sizes: Float64Array; factors: number[]; noise: number } {
  const { rows, columns } = level.wideFrame(x).weights;
  const random = new Random(x.length);
  const around = Array.from({ length: SIZE_SAMPLES }, () =>
    difference(x, interleave(Array.from(columns, (size) => scale(random.phase(), size)))),
  );
  const samples = around.map((point) => moduli(level.equations.residual(point)));
  // The noise on the torus bounds the noise in every coefficient.
  const noises = around.map((point) =>
    level.equations.noise(point).map((bound) => (Number.isFinite(bound) ? bound : 0)),
  );
  const typical = (values: Float64Array[], i: number): number =>
    Math.hypot(...values.map((each) => each[i])) / Math.sqrt(SIZE_SAMPLES);
  // An equation that cancels identically is noise alone, and must stay small.
  const factors = Array.from(rows, (weight, i) =>
    typical(samples, i) > typical(noises, i) ? Math.max(1 / typical(samples, i), weight) : weight,
  );
  const bounds = Float64Array.from(factors, (factor, i) => factor * typical(noises, i));
  return { sizes: columns, factors, noise: Math.max(largestPart(bounds), error / largestPart(columns), EPSILON) };
}

const normalized = (series: Series, factor: number): Series =>
  new Map([...series].map(([key, value]) => [key, scale(value, factor)]));

/** The problem must have no parameters, and `x` must be a zero to the accuracy that deflation gives. */
export function localStructure(problem: Problem, x: Vector, options: StructureOptions = {}): LocalStructure {
  return finish(localStructureSteps(problem, x, options));
}

/** `localStructure`, an order at a time. */
export function* localStructureSteps(problem: Problem, x: Vector, options: StructureOptions): Steps<LocalStructure> {
  const { equations, unknowns } = problem;
  const level = new Level(problem, options.scales ?? naturalScales(equations, unknowns));
  const { sizes, factors, noise } = localUnits(level, x, options.error ?? 0);
  const divide = new Divide(noise);
  const bound = bezoutBound(problem);
  const space = new DualSpace(unknowns);
  const hilbert = [1];
  const verdict = (status: LocalStructure["status"]): LocalStructure => {
    return { status, multiplicity: space.dimension, breadth: hilbert[1] ?? 0, depth: hilbert.length - 1, hilbert };
  };
  let series: Series[] | undefined;
  let [expanded, work] = [0, 0];
  for (let order = 1; ; order++) {
    if (order > expanded) {
      expanded = Math.max(FIRST_ORDER, 2 * expanded);
      series = taylor(equations, deinterleave(x), sizes, expanded)?.map((terms, i) => normalized(terms, factors[i]));
    }
    yield;
    work += space.nextCost(equations.length);
    if (!series || order > MAX_DEPTH + 1 || work > MAX_WORK) return verdict("limit");
    const added = space.grow(series, (sigma) => divide.count(sigma));
    if (added > 0) hilbert.push(added);
    if (!divide.isClear) return verdict("undecided");
    if (added === 0) return verdict("isolated");
    if (space.dimension > bound) return verdict("notIsolated");
  }
}

/** The multiplication matrices of a multiple zero, as its dual space holds them. */
export interface LocalAlgebra {
  hilbert: number[];
  /** For each functional after the first, row by row, what each unknown's matrix has for each one of lower order. */
  functionals: Vector[];
}

/**
 * The algebra of a zero near `x` that is supposed to have this multiplicity, as a start for Newton's method. Each order
 * takes the functionals below the widest gap in its singular values, and the first takes `breadth` if that is given.
 * The unknowns must have a typical size of 1. The answer is undefined if the equations are too long to expand.
 */
export function localAlgebra(
  problem: Problem,
  x: Vector,
  multiplicity: number,
  breadth?: number,
): LocalAlgebra | undefined {
  const { sizes, factors, noise } = localUnits(new Level(problem, unitBalance(problem).scales), x, 0);
  const space = new DualSpace(problem.unknowns);
  const belowGap = (sigma: number[]): number => {
    const rising = [...sigma.toReversed(), 1].map((value) => Math.max(value, noise));
    const gaps = rising.slice(1, 1 + multiplicity - space.dimension).map((value, k) => value / rising[k]);
    return gaps.lastIndexOf(Math.max(...gaps)) + 1;
  };
  const hilbert = [1];
  while (space.dimension < multiplicity) {
    const series = taylor(problem.equations, deinterleave(x), sizes, hilbert.length);
    if (!series) return undefined;
    const scaled = series.map((terms, i) => normalized(terms, factors[i]));
    hilbert.push(space.grow(scaled, breadth && hilbert.length === 1 ? () => breadth : belowGap));
  }
  const unscaled = (c: Vector): Vector => c.map((part, slot) => part * sizes[(slot >> 1) % sizes.length]);
  return { hilbert, functionals: space.functionals.map(unscaled) };
}
