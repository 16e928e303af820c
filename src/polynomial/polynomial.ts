/** Numeric sparse polynomials, in the shape that JSON and library results use. */
import { type Complex, type ComplexLike, div, mul } from "../core/complex.ts";

/** One term. `exponents` follows the order of the variables that accompany the polynomial. */
export interface Term {
  coefficient: Complex;
  exponents: number[];
}

/** A term as callers may write it. */
export interface TermLike {
  coefficient: ComplexLike;
  exponents: readonly number[];
}

/** A polynomial in a result. `text` reads back as the same polynomial. The zero polynomial has no terms. */
export interface Polynomial {
  text: string;
  terms: Term[];
}

export const totalDegree = (exponents: readonly number[]): number => exponents.reduce((sum, e) => sum + e, 0);

/** Sorts monomials as they are printed: higher total degree first, then higher powers of earlier variables. */
export function compareMonomials(a: readonly number[], b: readonly number[]): number {
  const first = a.findIndex((exponent, j) => exponent !== b[j]);
  return totalDegree(b) - totalDegree(a) || (first < 0 ? 0 : b[first] - a[first]);
}

export const degreeOf = (terms: readonly Pick<TermLike, "exponents">[]): number =>
  terms.reduce((most, { exponents }) => Math.max(most, totalDegree(exponents)), 0);

export const hasRealCoefficients = (terms: readonly Term[]): boolean =>
  terms.every(({ coefficient }) => coefficient[1] === 0);

/** The term that is printed first. There must be one. */
export function leadingTerm<T extends TermLike>(terms: readonly T[]): T {
  return terms.reduce((first, term) => (compareMonomials(term.exponents, first.exponents) < 0 ? term : first));
}

/** The least or, with `Math.max`, the greatest exponent of each variable. */
export function extremeExponents(terms: readonly TermLike[], pick: (a: number, b: number) => number): number[] {
  return terms[0].exponents.map((first, j) => terms.reduce((best, term) => pick(best, term.exponents[j]), first));
}

/** The terms times, or with `sign` −1 over, a monomial. */
export function shifted<T extends TermLike>(terms: readonly T[], monomial: readonly number[], sign = 1): T[] {
  return terms.map((term) => ({ ...term, exponents: term.exponents.map((e, j) => e + sign * monomial[j]) }));
}

/** The terms over the largest monomial that divides them all. Negative exponents are cleared in the same way. */
export const withoutMonomialFactor = <T extends TermLike>(terms: readonly T[]): T[] =>
  shifted(terms, extremeExponents(terms, Math.min), -1);

export const constantTerm = (coefficient: Complex, variables: number): Term => ({
  coefficient,
  exponents: new Array(variables).fill(0),
});

export function timesNumber(terms: readonly Term[], factor: Complex): Term[] {
  return terms.map(({ coefficient, exponents }) => ({ coefficient: mul(coefficient, factor), exponents }));
}

/** The terms over the coefficient of the leading one. */
export function monic(terms: readonly Term[]): Term[] {
  const leading = leadingTerm(terms);
  return terms.map((term) => ({
    coefficient: term === leading ? [1, 0] : div(term.coefficient, leading.coefficient),
    exponents: term.exponents,
  }));
}

/** The names of variables that were given none: x, y, z, or else x1, x2, …. */
export const defaultNames = (count: number): string[] =>
  Array.from({ length: count }, (_, j) => (count <= 3 ? "xyz"[j] : `x${j + 1}`));
