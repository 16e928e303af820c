/**
 * Turns polynomials in several variables into families in one, along the curves xⱼ = unitⱼ·yⱼ·t^wⱼ. The weights w are
 * such that each polynomial has one heaviest term, its vertex. Every divisor then has one too, and its monic image in t
 * has coefficients that are Laurent polynomials in y. No divisor but a monomial is lost.
 */

import { abs, type Complex, div, EPSILON, interleave, scale } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";
import type { Random } from "../../core/random.ts";
import { leastSquares } from "../../linalg/least-squares.ts";
import { tabulate } from "../../linalg/matrix.ts";
import { realParts } from "../../linalg/vector.ts";
import { totalDegree } from "../../polynomial/polynomial.ts";
import { type Dense, dense, type Measured, type MeasuredTerm, type Target } from "../measured.ts";

export interface Curve {
  weights: number[];
  units: number[];
  /** A variable of nonzero weight. Its y stays 1, since t does its work. */
  pivot: number;
}

/** log y. The points with no real part form the torus, where samples are best conditioned. */
export type Point = readonly Complex[];

/** A polynomial over its vertex, in balanced units. Exponents are relative to the vertex. */
export interface Family {
  target: Target;
  vertex: MeasuredTerm;
  degree: number;
  terms: (MeasuredTerm & { power: number })[];
}

export const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, e, j) => sum + e * b[j], 0);

export const monomialSize = (units: readonly number[], exponents: readonly number[]): number =>
  units.reduce((size, unit, j) => size * unit ** exponents[j], 1);

/** A term this many powers of e below the trend of the others has half a say in the units. */
const OUTLIER = 3;

/** Makes the fit unique where the terms leave a unit open, as those of a homogeneous polynomial do. */
const RIDGE = 1e-4;

/** The units in which the coefficients are most alike in size, by a robust fit of their logarithms. */
function balancedUnits(polynomials: readonly Measured[]): number[] {
  const variables = polynomials[0].terms[0].exponents.length;
  const rows = polynomials.flatMap(({ terms }, t) =>
    terms.map(({ coefficient, exponents }) => ({
      slopes: [...exponents, ...polynomials.map((_, other) => Number(other === t))],
      height: Math.log(abs(coefficient)),
    })),
  );
  const count = rows[0].slopes.length;
  let trend = new Array<number>(count).fill(0);
  for (let round = 0; round < 4; round++) {
    const below = rows.map(({ slopes, height }) => (round === 0 ? 0 : Math.max(0, dot(slopes, trend) - height)));
    const says = below.map((gap) => 1 / (1 + (gap / OUTLIER) ** 2));
    const matrix = tabulate(rows.length + variables, count, (i, j) =>
      i < rows.length ? says[i] * rows[i].slopes[j] : RIDGE * Number(i - rows.length === j),
    );
    const heights = [...rows.map(({ height }, i) => says[i] * height), ...new Array<number>(variables).fill(0)];
    trend = [...realParts(leastSquares(matrix, interleave(heights)))];
  }
  return trend.slice(0, variables).map((slope) => Math.exp(-slope));
}

function logSize({ coefficient, exponents }: MeasuredTerm, logUnits: readonly number[]): number {
  return Math.log(abs(coefficient)) + dot(exponents, logUnits);
}

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b));

/** In balanced units, no coefficient counts as larger than the largest. */
function targetIn(p: Measured, units: readonly number[]): Target {
  const logUnits = units.map(Math.log);
  const top = largest(p.terms.map((term) => logSize(term, logUnits)));
  return { ...p, ceiling: (exponents) => Math.exp(top - dot(exponents, logUnits)) };
}

export function balancedTargets(polynomials: readonly Measured[]): Target[] {
  const units = balancedUnits(polynomials);
  return polynomials.map((p) => targetIn(p, units));
}

/** A vertex that is e times smaller than the largest term costs as much as this fraction of the degree. */
const SMALL_VERTEX_COST = 0.1;

/** The degree in t, with a penalty for a small vertex; Infinity if there is no single vertex. */
function costOf({ terms }: Measured, weights: readonly number[], logSizes: readonly number[]): number {
  const levels = terms.map(({ exponents }) => dot(exponents, weights));
  const top = largest(levels);
  const at = levels.indexOf(top);
  if (at !== levels.lastIndexOf(top)) return Infinity;
  const degree = top + largest(levels.map((level) => -level));
  return degree * (1 + SMALL_VERTEX_COST * (largest(logSizes) - logSizes[at]));
}

/** Random weights that are tried of each size, beside the axes. */
const WEIGHTS_A_SIZE = 100;

/** Every sample is a problem of this degree in t, and there are hundreds of them. */
const MAX_CURVE_DEGREE = 300;

export function chooseCurve(polynomials: readonly Measured[], random: Random): Curve {
  const units = balancedUnits(polynomials);
  const logUnits = units.map(Math.log);
  const logSizes = polynomials.map(({ terms }) => terms.map((term) => logSize(term, logUnits)));
  let best = { weights: units, cost: Infinity };
  const consider = (weights: number[]): void => {
    const cost = polynomials.reduce((total, p, t) => total + costOf(p, weights, logSizes[t]), 0);
    if (cost < best.cost) best = { weights, cost };
  };
  for (const j of units.keys()) for (const sign of [1, -1]) consider(units.map((_, k) => (k === j ? sign : 0)));
  for (let size = 1; size <= 2 || best.cost === Infinity; size++)
    for (let k = 0; k < WEIGHTS_A_SIZE; k++) consider(units.map(() => (random.bits() % (2 * size + 1)) - size));
  const { weights } = best;
  const occurs = (j: number): boolean =>
    polynomials.some(({ terms }) => terms.some(({ exponents }) => exponents[j] > 0));
  return { weights, units, pivot: weights.findIndex((weight, j) => weight !== 0 && occurs(j)) };
}

export function familyOf(p: Measured, { weights, units }: Curve): Family {
  const vertex = p.terms.reduce((a, b) => (dot(a.exponents, weights) > dot(b.exponents, weights) ? a : b));
  const relative = p.terms.map(({ exponents }) => exponents.map((e, j) => e - vertex.exponents[j]));
  const degree = largest(relative.map((exponents) => -dot(exponents, weights)));
  if (degree > MAX_CURVE_DEGREE)
    throw new InputError(`the degree is too high: the limit in several variables is about ${MAX_CURVE_DEGREE}`);
  const terms = p.terms.map((term, k) => {
    const exponents = relative[k];
    const size = monomialSize(units, exponents);
    const coefficient = scale(div(term.coefficient, vertex.coefficient), size);
    // The phase of a term is a sum of angles, each of which rounds.
    const rounding = 4 * EPSILON * (1 + totalDegree(exponents.map(Math.abs))) * abs(coefficient);
    const error = (term.error / abs(vertex.coefficient)) * size + rounding;
    return { coefficient, exponents, error, power: degree + dot(exponents, weights) };
  });
  return { target: targetIn(p, units), vertex, degree, terms };
}

/** The monic polynomial in t at one point. */
export function imageAt({ terms, degree, target }: Family, point: Point): Dense {
  const coefficients = Array.from({ length: degree + 1 }, (): Complex => [0, 0]);
  const errors: number[] = [];
  for (const { coefficient, exponents, error, power } of terms) {
    let logRadius = 0;
    let angle = 0;
    for (let j = 0; j < exponents.length; j++) {
      logRadius += exponents[j] * point[j][0];
      angle += exponents[j] * point[j][1];
    }
    const radius = Math.exp(logRadius);
    const re = radius * Math.cos(angle);
    const im = radius * Math.sin(angle);
    coefficients[power][0] += coefficient[0] * re - coefficient[1] * im;
    coefficients[power][1] += coefficient[0] * im + coefficient[1] * re;
    errors[power] = (errors[power] ?? 0) + error * radius;
  }
  return dense(coefficients, errors, target);
}

export function torusPoint({ weights, pivot }: Curve, random: Random): Point {
  return weights.map((_, j) => [0, j === pivot ? 0 : Math.PI * (2 * random.uniform() - 1)]);
}
