/**
 * Elementary functions of a complex double, each with a proven bound on its error. JavaScript promises nothing about the
 * accuracy of `Math.exp` and its kin, so they only propose values here. The bounds rest on + − × ÷ √ of IEEE 754.
 */
import { EPSILON } from "../core/complex.ts";

/** A bound that took up to some dozens of roundings, all of positive numbers, is still a bound after this factor. */
export const OUTWARDS = 1 + 64 * EPSILON;

/** The smallest normal double: far more than underflow can lose in one operation. */
export const UNDERFLOW = 2 ** -1022;

/** The relative error of a complex product is at most √5·ε/2 (Brent, Percival and Zimmermann). */
export const PRODUCT_ROUNDING = 1.125 * EPSILON;

/** Between these, a sum of two squares has neither underflowed nor overflowed. */
const LEAST_SQUARE = 2 ** -960;
const LARGEST_SQUARE = 2 ** 960;

/** At least |re + i·im|. */
export function sizeAbove(re: number, im: number): number {
  const square = re * re + im * im;
  return (
    OUTWARDS * (square > LEAST_SQUARE && square < LARGEST_SQUARE ? Math.sqrt(square) : Math.abs(re) + Math.abs(im))
  );
}

/** At most |re + i·im|. */
export function sizeBelow(re: number, im: number): number {
  const square = re * re + im * im;
  const isInRange = square > LEAST_SQUARE && square < LARGEST_SQUARE;
  return isInRange ? Math.sqrt(square) / OUTWARDS : Math.max(Math.abs(re), Math.abs(im));
}

/** At least 1/(1 − t), and infinite from t = 1 on. */
export const geometricSum = (t: number): number => (t * OUTWARDS < 1 ? 1 / (1 - t * OUTWARDS) : Infinity);

/** A function's value, which is within `error` of the true one. Callers reuse one such object. */
export class Value {
  re = Number.NaN;
  im = Number.NaN;
  error = Number.NaN;
  /** Of a sine or cosine: at least the modulus of the derivative. */
  slope = Number.NaN;
}

/** Smith's method, in which no step cancels or squares a large number. Each part takes six roundings of ε/2 at most. */
export function reciprocal(re: number, im: number, out: Value): void {
  const isFlat = Math.abs(re) >= Math.abs(im);
  const ratio = isFlat ? im / re : re / im;
  const divisor = isFlat ? re + im * ratio : re * ratio + im;
  out.re = (isFlat ? 1 : ratio) / divisor;
  out.im = (isFlat ? -ratio : -1) / divisor;
  out.error = 4 * EPSILON * sizeAbove(out.re, out.im) + UNDERFLOW;
}

/** For |w| ≤ ½ the rest of the exponential series after this term is below 2⁻⁶⁵. */
const SERIES_TERMS = 16;

/**
 * A step s ← 1 + w·s/k of Horner's rule has |s| < 1.65, adds less than 2.2·ε and at least halves the error so far.
 * That is 4.4·ε in all, against |exp w| > 0.6.
 */
const SERIES_ROUNDING = 8 * EPSILON;

/** Each squaring doubles the relative error, so after this many no digit is left. */
const MAX_HALVINGS = 52;

/** Taylor's series at a halved argument, squared back. */
export function exponential(re: number, im: number, out: Value): void {
  let halvings = 0;
  let factor = 1;
  for (const size = sizeAbove(re, im); size * factor > 0.5 && halvings < MAX_HALVINGS; factor /= 2) halvings++;
  let p = 1;
  let q = 0;
  for (let k = SERIES_TERMS; k > 0; k--) {
    const crossed = (re * factor * q + im * factor * p) / k;
    p = 1 + (re * factor * p - im * factor * q) / k;
    q = crossed;
  }
  let relative = SERIES_ROUNDING;
  for (let k = 0; k < halvings; k++) {
    const crossed = 2 * p * q;
    p = p * p - q * q;
    q = crossed;
    relative = (relative * (2 + relative) * (1 + PRODUCT_ROUNDING) + PRODUCT_ROUNDING) * OUTWARDS;
  }
  out.re = p;
  out.im = q;
  out.error = (sizeAbove(p, q) + UNDERFLOW) * relative * geometricSum(relative) * OUTWARDS + UNDERFLOW;
}

/** The sine or the cosine, from exp(iz) and exp(−iz). */
export function wave(isSine: boolean, re: number, im: number, out: Value): void {
  exponential(-im, re, out);
  const { re: p, im: q, error: forth } = out;
  exponential(im, -re, out);
  const cosRe = (p + out.re) / 2;
  const cosIm = (q + out.im) / 2;
  const sinRe = (q - out.im) / 2;
  const sinIm = (out.re - p) / 2;
  out.error = ((forth + out.error + EPSILON * (sizeAbove(p, q) + sizeAbove(out.re, out.im))) / 2) * OUTWARDS;
  out.re = isSine ? sinRe : cosRe;
  out.im = isSine ? sinIm : cosIm;
  out.slope = (isSine ? sizeAbove(cosRe, cosIm) : sizeAbove(sinRe, sinIm)) + out.error;
}

/** At least |z − y|/|z|, where y is within `error` of `near`. */
function relativeGap(re: number, im: number, nearRe: number, nearIm: number, error: number): number {
  return ((sizeAbove(re - nearRe, im - nearIm) + error) / sizeBelow(re, im)) * OUTWARDS;
}

/**
 * A logarithm w: if exp w = z·(1 + t), one of the logarithms of z is within |t|/(1 − |t|) of w.
 * Returns whether that one is proven to be the principal one.
 */
export function logarithm(re: number, im: number, out: Value): boolean {
  const p = Math.log(Math.hypot(re, im));
  const q = Math.atan2(im + 0, re);
  exponential(p, q, out);
  const gap = relativeGap(re, im, out.re, out.im, out.error);
  out.re = p;
  out.im = q;
  out.error = gap * geometricSum(gap) * OUTWARDS;
  return (Math.abs(q) + out.error) * OUTWARDS < Math.PI;
}

/**
 * A square root w: if w² = z·(1 + t), one of the roots of z is within |w|·|t|/(1 − |t|) of w.
 * Returns whether that one is proven to be the principal one.
 */
export function squareRoot(re: number, im: number, out: Value): boolean {
  const large = Math.sqrt((Math.hypot(re, im) + Math.abs(re)) / 2);
  const small = im / (2 * large) || 0;
  const p = re >= 0 ? large : Math.abs(small);
  const q = re >= 0 ? small : im < 0 ? -large : large;
  const size = sizeAbove(p, q);
  const gap = relativeGap(re, im, p * p - q * q, 2 * p * q, PRODUCT_ROUNDING * size * size + UNDERFLOW);
  out.re = p;
  out.im = q;
  out.error = size * gap * geometricSum(gap) * OUTWARDS;
  return p > out.error;
}
