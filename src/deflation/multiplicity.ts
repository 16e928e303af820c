/** Multiplicity, breadth, depth and Hilbert function of a zero that is known accurately. */
import { deinterleave, EPSILON, interleave, scale } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { degrees } from "../graph/expand.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { difference, largestPart, moduli, type Vector } from "../linalg/vector.ts";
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

export const MAX_DEPTH = 64;

/** Complex multiplications allowed: a few seconds, and four times what multiplicity 131 in four unknowns takes. */
const MAX_WORK = 1.5e9;

/** Expansions start at this order, and double it when they must. */
const FIRST_ORDER = 4;

/** The mean square of a polynomial on the unit torus is that of its coefficients, and a few points estimate it. */
const SIZE_SAMPLES = 4;

/** The largest singular value dropped and the smallest kept must be this far apart. */
const CLEAR_GAP = 30;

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
  const factors = Array.from(rows, (weight, i) => {
    const size = Math.hypot(...samples.map((values) => values[i])) / Math.sqrt(SIZE_SAMPLES);
    // An equation that cancels identically is noise alone, and must stay small.
    return size * weight > 4 * EPSILON ? Math.max(1 / size, weight) : weight;
  });
  const bounds = level.equations.noise(x).map((bound, i) => bound * factors[i]);
  return { sizes: columns, factors, noise: Math.max(largestPart(bounds), error / largestPart(columns), EPSILON) };
}

const normalized = (series: Series, factor: number): Series =>
  new Map([...series].map(([key, value]) => [key, scale(value, factor)]));

/** The problem must have no parameters, and `x` must be a zero to the accuracy that deflation gives. */
export function localStructure(problem: Problem, x: Vector, options: StructureOptions = {}): LocalStructure {
  const { equations, unknowns } = problem;
  const level = new Level(problem, options.scales ?? naturalScales(equations, unknowns));
  const { sizes, factors, noise } = localUnits(level, x, options.error ?? 0);
  // Noise grows and true singular values shrink with the order, so the line is drawn halfway between them and 1.
  const threshold = Math.sqrt(noise) / 2;
  const bound = bezoutBound(problem);
  const space = new DualSpace(unknowns);
  const hilbert = [1];
  const finish = (status: LocalStructure["status"]): LocalStructure => {
    return { status, multiplicity: space.dimension, breadth: hilbert[1] ?? 0, depth: hilbert.length - 1, hilbert };
  };
  let series: Series[] | undefined;
  let [expanded, work, dropped, kept] = [0, 0, noise, 1];
  for (let order = 1; ; order++) {
    if (order > expanded) {
      expanded = Math.max(FIRST_ORDER, 2 * expanded);
      series = taylor(equations, deinterleave(x), sizes, expanded)?.map((terms, i) => normalized(terms, factors[i]));
    }
    work += space.nextCost(equations.length);
    if (!series || order > MAX_DEPTH + 1 || work > MAX_WORK) return finish("limit");
    const sigma = space.grow(series, threshold);
    const small = sigma.filter((value) => !(value > threshold));
    dropped = Math.max(dropped, ...small);
    kept = Math.min(kept, ...sigma.filter((value) => value > threshold));
    if (small.length > 0) hilbert.push(small.length);
    if (!(kept > CLEAR_GAP * dropped)) return finish("undecided");
    if (small.length === 0) return finish("isolated");
    if (space.dimension > bound) return finish("notIsolated");
  }
}
