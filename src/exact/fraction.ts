/** Arithmetic on complex numbers with rational parts. */
import type { Complex } from "../core/complex.ts";
import type { Fraction } from "../graph/expression.ts";
import { bitLength, integerGcd, quotient } from "../polynomial/rational.ts";

/** The denominator must be positive. */
export function fraction(re: bigint, im = 0n, denominator = 1n): Fraction {
  const common = denominator === 1n ? 1n : integerGcd(integerGcd(denominator, re), im);
  return { re: re / common, im: im / common, denominator: denominator / common };
}

export const isZero = ({ re, im }: Fraction): boolean => re === 0n && im === 0n;
export const neg = ({ re, im, denominator }: Fraction): Fraction => ({ re: -re, im: -im, denominator });

export function add(a: Fraction, b: Fraction): Fraction {
  const [p, q] = [a.denominator, b.denominator];
  return fraction(a.re * q + b.re * p, a.im * q + b.im * p, p * q);
}

export const sub = (a: Fraction, b: Fraction): Fraction => add(a, neg(b));

export const mul = (a: Fraction, b: Fraction): Fraction =>
  fraction(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re, a.denominator * b.denominator);

/** The divisor must not be zero. */
export const div = (a: Fraction, { re, im, denominator }: Fraction): Fraction =>
  mul(a, { re: re * denominator, im: -im * denominator, denominator: re * re + im * im });

/** About the number of bits in the longest of its three integers. */
export const lengthOf = ({ re, im, denominator }: Fraction): number =>
  Math.max(bitLength(re), bitLength(im), bitLength(denominator));

export const toComplex = ({ re, im, denominator }: Fraction): Complex => [
  quotient(re, denominator),
  quotient(im, denominator),
];

/** A finite double as a whole number over 2 to the power `places`. */
export function binaryParts(value: number): { whole: bigint; places: number } {
  let [scaled, places] = [value, 0];
  for (; Number.isFinite(scaled) && !Number.isInteger(scaled); places += 16) scaled *= 2 ** 16;
  return { whole: BigInt(scaled), places };
}

/** The value of a finite double, with no rounding. */
export function fromComplex(z: Complex): Fraction {
  const [re, im] = z.map(binaryParts);
  const places = Math.max(re.places, im.places);
  return fraction(re.whole << BigInt(places - re.places), im.whole << BigInt(places - im.places), 1n << BigInt(places));
}
