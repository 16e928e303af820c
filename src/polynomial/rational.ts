/** Exact numbers in BigInt, and their way to and from doubles. */

export interface Rational {
  numerator: bigint;
  /** Positive. */
  denominator: bigint;
}

export const magnitude = (a: bigint): bigint => (a < 0n ? -a : a);

/** The number of bits, rounded up to a multiple of four. */
export const bitLength = (a: bigint): number => 4 * magnitude(a).toString(16).length;

/** Long numbers are reduced through their leading bits alone, this many at a time (Lehmer's method). */
const HEAD_BITS = 2048;

/** A pair with the same gcd and about half a head fewer bits. Any error in the heads costs progress only. */
function reduceByHeads(a: bigint, b: bigint, drop: bigint): [bigint, bigint] {
  let [x, y, xFromA, xFromB, yFromA, yFromB] = [a >> drop, b >> drop, 1n, 0n, 0n, 1n];
  for (const half = 1n << BigInt(HEAD_BITS / 2 + 8); y > half; ) {
    const q = x / y;
    [x, y, xFromA, xFromB, yFromA, yFromB] = [y, x - q * y, yFromA, yFromB, xFromA - q * yFromA, xFromB - q * yFromB];
  }
  return [magnitude(xFromA * a + xFromB * b), magnitude(yFromA * a + yFromB * b)];
}

const LONG = 1n << BigInt(2 * HEAD_BITS);

export function integerGcd(first: bigint, second: bigint): bigint {
  let [a, b] = [magnitude(first), magnitude(second)];
  while (b > 0n) {
    if (b > LONG && a > b) [a, b] = reduceByHeads(a, b, BigInt(bitLength(a) - HEAD_BITS));
    if (b > 0n) [a, b] = [b, a % b];
  }
  return a;
}

export const integerLcm = (a: bigint, b: bigint): bigint => (a / integerGcd(a, b)) * b;

/** Bits kept of a quotient before it is rounded to the 53 of a double. */
const QUOTIENT_BITS = 80;

/** a/b as a double, however long the two are. */
export function quotient(a: bigint, b: bigint): number {
  if (a === 0n) return 0;
  const shift = QUOTIENT_BITS + bitLength(b) - bitLength(a);
  const scaled = shift >= 0 ? (a << BigInt(shift)) / b : a / (b << BigInt(-shift));
  // In two steps, since 2^shift alone may be out of range.
  return Number(scaled) * 2 ** -QUOTIENT_BITS * 2 ** (QUOTIENT_BITS - shift);
}

/** The value of digits with an optional sign, point and exponent. */
export function decimalValue(text: string): Rational {
  const [, whole, fraction = "", exponent = "0"] = /^(-?\d*)(?:\.(\d*))?(?:e(.+))?$/i.exec(text) as RegExpExecArray;
  const digits = BigInt(whole + fraction);
  const power = digits === 0n ? 0 : Number(exponent) - fraction.length;
  const ten = 10n ** BigInt(Math.abs(power));
  return power >= 0 ? { numerator: digits * ten, denominator: 1n } : { numerator: digits, denominator: ten };
}
