/** Numeric sparse polynomials, in the shape that JSON and library results use. */
import type { Complex, ComplexLike } from "../core/complex.ts";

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
