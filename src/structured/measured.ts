/** Polynomials with a bound on the error of each coefficient, as the searches for structure take them. */
import { abs, type Complex, EPSILON } from "../core/complex.ts";
import type { Term } from "../polynomial/polynomial.ts";
import { envelope } from "../polynomial/univariate.ts";

export interface MeasuredTerm extends Term {
  error: number;
  /** The error bar of a fitted coefficient, whose `error` is only its deviation. */
  bound?: number;
}

/** Errors relative to the size that a coefficient would have if nothing had cancelled in it. */
export interface Tolerances {
  /** For every coefficient: a tolerance that the user gave. */
  tolerance: number;
  /** For a monomial that is not written. */
  gapTolerance: number;
}

export interface Measured extends Tolerances {
  terms: MeasuredTerm[];
}

/** Data to be fitted. No coefficient counts as larger than its `ceiling`, however much may have cancelled in it. */
export interface Target extends Measured {
  ceiling(exponents: readonly number[]): number;
}

/** A polynomial in one variable whose last coefficient is not zero. Entry k of each list belongs to xᵏ. */
export interface Dense {
  coefficients: Complex[];
  errors: number[];
  /** The Newton polygon. */
  sizes: number[];
}

/** The error that even exact data has once it is held in doubles. */
export const ROUNDING = 2 * EPSILON;

/** `errors` is undefined for a power that is not written. */
export function dense(
  coefficients: Complex[],
  errors: readonly (number | undefined)[],
  { tolerance, gapTolerance }: Tolerances,
): Dense {
  const sizes = envelope(coefficients);
  const bound = (size: number, k: number): number =>
    Math.max(errors[k] ?? gapTolerance * size, Math.max(tolerance, ROUNDING) * size);
  return { coefficients, errors: sizes.map(bound), sizes };
}

/** The polynomial in variable j, which must be its only one. */
export function denseIn(p: Measured, j: number): Dense {
  const degree = p.terms.reduce((most, { exponents }) => Math.max(most, exponents[j]), 0);
  const coefficients = Array.from({ length: degree + 1 }, (): Complex => [0, 0]);
  const errors: number[] = [];
  for (const { coefficient, exponents, error } of p.terms)
    [coefficients[exponents[j]], errors[exponents[j]]] = [coefficient, error];
  return dense(coefficients, errors, p);
}

export function targetOf({ coefficients, errors, sizes }: Dense): Target {
  const terms = coefficients.map((coefficient, k) => ({ coefficient, exponents: [k], error: errors[k] }));
  return { terms, tolerance: 0, gapTolerance: 0, ceiling: ([k]) => sizes[k] };
}

/** Terms whose own errors say how well a monomial that is missing from them is known to be zero. */
export function measured(terms: MeasuredTerm[], tolerance = 0): Measured {
  const relative = terms.map(({ coefficient, error }) => error / abs(coefficient));
  const finest = relative.reduce((least, error) => (error > FINEST_DATA ? Math.min(least, error) : least), Infinity);
  return { terms, tolerance, gapTolerance: Number.isFinite(finest) ? finest : ROUNDING };
}

/** Relative errors up to this are the rounding of doubles, and no property of a measurement. */
const FINEST_DATA = 64 * EPSILON;

/** Whether nothing but the rounding of doubles is known to be wrong with p. */
export const isDoubles = ({ errors, sizes }: Dense): boolean =>
  errors.every((error, k) => error <= FINEST_DATA * sizes[k]);

/** The variables that occur. */
export function variablesIn(terms: readonly { exponents: readonly number[] }[]): number[] {
  return terms[0].exponents.flatMap((_, j) => (terms.some(({ exponents }) => exponents[j] !== 0) ? [j] : []));
}

/** Terms in one variable as terms in variable j of several. */
export function embedded<T extends Term>(terms: readonly T[], j: number, variables: number): T[] {
  return terms.map((term) => ({ ...term, exponents: new Array(variables).fill(0).with(j, term.exponents[0]) }));
}
