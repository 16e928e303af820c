/** The roots of an integer polynomial to the last digit, however ill-conditioned they are in its rounded coefficients. */
import { abs, type Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { allRoots, polishRoots } from "./aberth.ts";
import type { IntegerPolynomial } from "./integer.ts";
import { bitLength, quotient } from "./rational.ts";

/** A point is held to this many bits, a few more than its larger part has. */
const POINT_BITS = 60;

/** p(z)/p′(z), evaluated without rounding. */
function exactStep(p: readonly bigint[], z: Complex): Complex | undefined {
  const places = abs(z) === 0 ? 0 : Math.max(0, POINT_BITS - Math.floor(Math.log2(abs(z))));
  const [re, im] = z.map((part) => BigInt(Math.round(part * 2 ** (places >> 1) * 2 ** (places - (places >> 1)))));
  let [valueRe, valueIm, slopeRe, slopeIm] = [0n, 0n, 0n, 0n];
  for (const [k, coefficient] of p.toReversed().entries()) {
    [slopeRe, slopeIm] = [slopeRe * re - slopeIm * im + valueRe, slopeRe * im + slopeIm * re + valueIm];
    [valueRe, valueIm] = [
      valueRe * re - valueIm * im + (coefficient << BigInt(k * places)),
      valueRe * im + valueIm * re,
    ];
  }
  const size = (slopeRe * slopeRe + slopeIm * slopeIm) << BigInt(places);
  if (size === 0n) return undefined;
  return [quotient(valueRe * slopeRe + valueIm * slopeIm, size), quotient(valueIm * slopeRe - valueRe * slopeIm, size)];
}

/** The roots of a squarefree polynomial in one variable. */
export function integerRoots(terms: IntegerPolynomial): Complex[] {
  const p = new Array<bigint>(terms.reduce((most, { exponents }) => Math.max(most, exponents[0]), 0) + 1).fill(0n);
  for (const { coefficient, exponents } of terms) p[exponents[0]] = coefficient;
  if (p.length === 2) return [[quotient(-p[0], p[1]), 0]];
  const lengths = terms.map(({ coefficient }) => bitLength(coefficient));
  const middle = 1n << BigInt((Math.min(...lengths) + Math.max(...lengths)) >> 1);
  const rounded = p.map((coefficient): Complex => [quotient(coefficient, middle), 0]);
  if (!rounded.every(([c]) => Number.isFinite(c)))
    throw new InputError("the coefficients span more than the range of double precision");
  // Roots that only rounding made real, or equal, need a push to part.
  const starts = allRoots(rounded).map(([re, im], k): Complex => [re - im * nudge(k), im + re * nudge(k)]);
  return polishRoots(starts, (z) => exactStep(p, z));
}

const nudge = (k: number): number => 1e-12 * (1 + Math.sin(k) / 2);
