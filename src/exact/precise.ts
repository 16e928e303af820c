/**
 * Complex numbers at any precision, in fixed point: two integers that count units of 2^−bits. Errors are therefore
 * absolute. Sizes are given as base-2 logarithms, since they can be far outside the range of doubles.
 */

import * as complex from "../core/complex.ts";
import { bySquaring, type Complex } from "../core/complex.ts";
import type { Fraction, UnaryOp } from "../graph/expression.ts";
import type { Vector } from "../linalg/vector.ts";
import { magnitude } from "../polynomial/rational.ts";
import { binaryParts } from "./fraction.ts";

export type Precise = readonly [re: bigint, im: bigint];

export interface PreciseVector {
  readonly bits: number;
  readonly entries: readonly Precise[];
}

export const ORIGIN: Precise = [0n, 0n];

export const plus = (a: Precise, b: Precise): Precise => [a[0] + b[0], a[1] + b[1]];
export const minus = (a: Precise, b: Precise): Precise => [a[0] - b[0], a[1] - b[1]];
export const negated = (a: Precise): Precise => [-a[0], -a[1]];
export const isOrigin = (a: Precise): boolean => a[0] === 0n && a[1] === 0n;

/** Times 2 to a whole power. */
export const shifted = (a: Precise, by: number): Precise => (by === 0 ? a : [a[0] << BigInt(by), a[1] << BigInt(by)]);

/** A shift that leaves more than a double's digits of any integer too large for a double. */
const STRIDE = 960;

/** log₂ of the modulus of an integer. */
export function octavesOf(value: bigint): number {
  for (let [rest, dropped] = [value, 0]; ; rest >>= BigInt(STRIDE), dropped += STRIDE) {
    const size = Math.abs(Number(rest));
    if (size < Number.POSITIVE_INFINITY) return dropped + Math.log2(size);
  }
}

/** From this many bits on, Gauss's three products and five sums beat four products and two sums. */
const LONG_PRODUCT = 400;

export class Arithmetic {
  readonly one: Precise;
  readonly #shift: bigint;

  constructor(readonly bits: number) {
    this.#shift = BigInt(bits);
    this.one = [1n << this.#shift, 0n];
  }

  ofComplex(z: Complex): Precise {
    const [re, im] = z.map(binaryParts).map(({ whole, places }) => whole << BigInt(this.bits - places));
    return [re, im];
  }

  ofFraction({ re, im, denominator }: Fraction): Precise {
    return [(re << this.#shift) / denominator, (im << this.#shift) / denominator];
  }

  /** The entries of a vector, at this precision. */
  of(x: PreciseVector | Vector): Precise[] {
    if ("bits" in x) return x.entries.map((z) => shifted(z, this.bits - x.bits));
    return complex.deinterleave(x).map((z) => this.ofComplex(z));
  }

  toComplex(z: Precise): Complex {
    return z.map((part) => {
      const dropped = Math.max(0, Math.ceil(octavesOf(part)) - 128);
      const half = (dropped - this.bits) >> 1;
      // In two steps, since the whole power of two may be out of range.
      return part === 0n ? 0 : Number(part >> BigInt(dropped)) * 2 ** half * 2 ** (dropped - this.bits - half);
    }) as Complex;
  }

  /** log₂ of the modulus. */
  size(z: Precise): number {
    const square = Number(z[0]) ** 2 + Number(z[1]) ** 2;
    if (square < Number.POSITIVE_INFINITY) return Math.log2(square) / 2 - this.bits;
    const [re, im] = [octavesOf(z[0]), octavesOf(z[1])];
    return Math.max(re, im) + Math.log2(1 + 4 ** -Math.abs(re - im)) / 2 - this.bits;
  }

  largest(entries: readonly Precise[]): number {
    return entries.reduce((most, z) => Math.max(most, this.size(z)), Number.NEGATIVE_INFINITY);
  }

  mul(a: Precise, b: Precise): Precise {
    const shift = this.#shift;
    if (a[1] === 0n) return [(a[0] * b[0]) >> shift, (a[0] * b[1]) >> shift];
    if (this.bits > LONG_PRODUCT) {
      const shared = b[0] * (a[0] + a[1]);
      return [(shared - a[1] * (b[0] + b[1])) >> shift, (shared + a[0] * (b[1] - b[0])) >> shift];
    }
    return [(a[0] * b[0] - a[1] * b[1]) >> shift, (a[0] * b[1] + a[1] * b[0]) >> shift];
  }

  /** Throws a `RangeError` if the divisor is zero. */
  div(a: Precise, b: Precise): Precise {
    const shift = this.#shift;
    if (b[1] === 0n) return [(a[0] << shift) / b[0], (a[1] << shift) / b[0]];
    const square = b[0] * b[0] + b[1] * b[1];
    return [((a[0] * b[0] + a[1] * b[1]) << shift) / square, ((a[1] * b[0] - a[0] * b[1]) << shift) / square];
  }

  /** `div` for many numbers and one divisor. Its reciprocal has as many significant bits as any quotient can use. */
  divisionBy(b: Precise): (a: Precise) => Precise {
    const extra = Math.ceil(Math.max(0, this.size(b)));
    const fine = new Arithmetic(this.bits + extra);
    const reciprocal = this.div(shifted(this.one, extra), b);
    return (a) => fine.mul(a, reciprocal);
  }

  power(a: Precise, exponent: number): Precise {
    return bySquaring(a, exponent, (p, q) => this.mul(p, q)) ?? this.one;
  }

  /** Taylor's series at a halved argument, squared back. */
  exp(z: Precise): Precise {
    const halvings = Math.ceil(Math.sqrt(this.bits) + Math.max(0, this.size(z)));
    const fine = new Arithmetic(this.bits + 2 * halvings);
    const small = shifted(z, halvings);
    let total = fine.one;
    for (let [term, k] = [small, 2n]; !isOrigin(term); k++) {
      total = plus(total, term);
      const next = fine.mul(term, small);
      term = [next[0] / k, next[1] / k];
    }
    for (let k = 0; k < halvings; k++) total = fine.mul(total, total);
    return shifted(total, -2 * halvings);
  }

  /** Newton's method from a start with the digits of a double. */
  #iterate(start: Precise, step: (w: Precise) => Precise): Precise {
    let w = start;
    for (let right = 40; right < 2 * this.bits; right *= 2) w = step(w);
    return w;
  }

  /** An elementary function, on its principal branch. Real values stay exactly real. */
  apply(op: UnaryOp, z: Precise): Precise {
    const [re, im] = z;
    if (op === "neg") return negated(z);
    if (op === "re" || op === "im") return [op === "re" ? re : im, 0n];
    if (op === "exp") return this.exp(z);
    if (op === "abs") return this.apply("sqrt", this.mul(z, [re, -im]));
    if (op === "sin" || op === "cos") {
      const forth = this.exp([-im, re]);
      const back: Precise = im === 0n ? [forth[0], -forth[1]] : this.exp([im, -re]);
      return shifted(op === "cos" ? plus(forth, back) : [forth[1] - back[1], back[0] - forth[0]], -1);
    }
    if (op === "sqrt" && isOrigin(z)) return z;
    // The start comes from z over an even power of two, which a double can hold.
    const octaves = 2 * Math.round(this.size(z) / 2);
    const rough = this.toComplex(shifted(z, -octaves));
    if (op === "sqrt") {
      const start = shifted(this.ofComplex(complex.sqrt(rough)), octaves / 2);
      return this.#iterate(start, (w) => shifted(plus(w, this.div(z, w)), -1));
    }
    const start = this.ofComplex(complex.add(complex.log(rough), [octaves * Math.LN2, 0]));
    return this.#iterate(start, (w) => plus(w, minus(this.div(z, this.exp(w)), this.one)));
  }
}

/** A vector rounded to doubles. */
export function rounded({ bits, entries }: PreciseVector): Vector {
  const arithmetic = new Arithmetic(bits);
  return complex.interleave(entries.map((z) => arithmetic.toComplex(z)));
}

/** log₂ of the largest difference between two vectors. */
export function gapOf(a: PreciseVector, b: PreciseVector): number {
  const arithmetic = new Arithmetic(Math.max(a.bits, b.bits));
  const other = arithmetic.of(b);
  return arithmetic.largest(arithmetic.of(a).map((z, j) => minus(z, other[j])));
}

/** One part of a number as a decimal of so many significant digits, which `Number` and other tools read. */
export function decimalText(part: bigint, bits: number, digits: number): string {
  if (part === 0n) return "0";
  const leading = (exponent: number): string => {
    const places = digits - 1 - exponent;
    const ten = 10n ** BigInt(Math.abs(places));
    const twice = (places >= 0 ? magnitude(part) * ten : magnitude(part) / ten) >> BigInt(bits - 1);
    return ((twice + 1n) >> 1n).toString();
  };
  let exponent = Math.floor((octavesOf(part) - bits) * Math.log10(2)) - 1;
  while (leading(exponent).length > digits) exponent++;
  const text = leading(exponent);
  const isPlain = exponent >= -6 && exponent < digits;
  const padded = isPlain && exponent < 0 ? "0".repeat(-exponent) + text : text;
  const point = isPlain ? Math.max(1, exponent + 1) : 1;
  const mantissa = point < padded.length ? `${padded.slice(0, point)}.${padded.slice(point)}` : padded;
  return `${part < 0n ? "-" : ""}${mantissa}${isPlain ? "" : `e${exponent}`}`;
}
