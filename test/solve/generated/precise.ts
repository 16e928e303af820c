/** Complex numbers with 1,024 binary places, so that a known point survives any cancellation in the generator. */
import { requireGeneric, times } from "./draw.ts";
import { type Term, termsOf } from "./polynomial.ts";

export type Precise = readonly [bigint, bigint];

const PLACES = 1024n;
/** Anything below 2⁻⁴⁰⁰ is zero. No construction has a true value below 2⁻³⁰⁰. */
const NEGLIGIBLE = 1n << (PLACES - 400n);
/** A root has converged when its step is below 2⁻⁶⁰⁰. */
const CONVERGED = 1n << (PLACES - 600n);
/** A cluster of roots costs about one step for each bit that its roots share. */
const MAX_STEPS = 500;

const ZERO: Precise = [0n, 0n];
const ONE: Precise = [1n << PLACES, 0n];

const add = ([a, b]: Precise, [c, d]: Precise): Precise => [a + c, b + d];
const subtract = ([a, b]: Precise, [c, d]: Precise): Precise => [a - c, b - d];
const multiply = ([a, b]: Precise, [c, d]: Precise): Precise => [(a * c - b * d) >> PLACES, (a * d + b * c) >> PLACES];

function divide([a, b]: Precise, [c, d]: Precise): Precise {
  const norm = c * c + d * d;
  return [((a * c + b * d) << PLACES) / norm, ((b * c - a * d) << PLACES) / norm];
}

const isBelow = (z: Precise, bound: bigint): boolean => z.every((part) => -bound < part && part < bound);
export const isZero = (z: Precise): boolean => isBelow(z, NEGLIGIBLE);
export const areEqual = (a: Precise, b: Precise): boolean => isZero(subtract(a, b));

export function toDoubles(z: Precise): [number, number] {
  const toDouble = (part: bigint): number => (isZero([part, 0n]) ? 0 : Number(part >> (PLACES - 500n)) / 2 ** 500);
  return [toDouble(z[0]), toDouble(z[1])];
}

export const modulus = (z: Precise): number => Math.hypot(...toDoubles(z));

/** The value of a term, without the unknowns that `point` does not reach. */
function termAt({ numerator, denominator, exponents }: Term, point: readonly Precise[]): Precise {
  const [re, im] = point.flatMap((z, j) => times(exponents[j], () => z)).reduce(multiply, ONE);
  return [(re * numerator) / denominator, (im * numerator) / denominator];
}

export function evaluator(polynomial: string): (point: readonly Precise[]) => Precise {
  const terms = termsOf(polynomial);
  return (point) => terms.map((term) => termAt(term, point)).reduce(add, ZERO);
}

export const constant = (text: string | number): Precise => evaluator(String(text))([]);

/**
 * The roots of a polynomial in the unknown that follows the coordinates of `point`, by the Weierstrass (Durand-Kerner)
 * iteration. They are simple, and as many as the degree in that unknown; anything else is `Degenerate`.
 */
export function rootsOver(polynomial: string, point: readonly Precise[]): Precise[] {
  const terms = termsOf(polynomial);
  const power = (term: Term): number => term.exponents[point.length];
  const degree = Math.max(0, ...terms.map(power));
  const coefficients = times(degree + 1, (k) =>
    terms.filter((term) => power(term) === degree - k).reduce((sum, term) => add(sum, termAt(term, point)), ZERO),
  );
  requireGeneric(degree > 0 && !isZero(coefficients[0]), "the leading coefficient vanishes");
  const monic = coefficients.map((c) => divide(c, coefficients[0]));

  const bits = ([re, im]: Precise): number => (re * re + im * im).toString(2).length / 2 - Number(PLACES);
  const radiusBits = Math.ceil(Math.max(0, ...monic.slice(1).map((c, k) => bits(c) / (k + 1))));
  const scaled = (value: number): bigint => BigInt(Math.round(value * 2 ** 30)) << (PLACES + BigInt(radiusBits - 30));
  const angles = times(degree, (k) => 0.4 + (2 * Math.PI * k) / degree);
  const roots = angles.map((angle): Precise => [scaled(Math.cos(angle)), scaled(Math.sin(angle))]);

  for (let step = 0, moving = true; moving; step++) {
    requireGeneric(step < MAX_STEPS, "the roots do not converge");
    moving = false;
    for (const [i, root] of roots.entries()) {
      const value = monic.reduce((sum, c) => add(multiply(sum, root), c));
      const slope = roots.reduce(
        (product, other, k) => (k === i ? product : multiply(product, subtract(root, other))),
        ONE,
      );
      // Rounding splits a root of multiplicity m by 2^(−1024/m), which is not negligible. The derivative there is.
      requireGeneric(!isZero(slope), "a root is multiple");
      const correction = divide(value, slope);
      roots[i] = subtract(root, correction);
      moving ||= !isBelow(correction, CONVERGED);
    }
  }
  return roots;
}
