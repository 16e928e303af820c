/** Polynomials with integer coefficients, exactly: arithmetic, gcd and squarefree parts. */
import { mixSeed } from "../core/random.ts";
import { compareMonomials, type Term } from "./polynomial.ts";
import { bitLength, integerGcd, magnitude, quotient } from "./rational.ts";

export interface IntegerTerm {
  coefficient: bigint;
  exponents: number[];
}

/** Each monomial at most once, and no coefficient zero. */
export type IntegerPolynomial = readonly IntegerTerm[];

/** Thrown where exact arithmetic would take more than a few seconds. */
class TooLarge extends Error {}

/** The result of work in integers; undefined if it is past their limits. Every use of this module goes through it. */
export function withinIntegerLimits<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

/** Pairs of terms in one product, and bits in one integer. Either takes about a second. */
const MAX_PAIRS = 2_000_000;
const MAX_BITS = 2_000_000;

/** Adds up the terms that have the same monomial. */
export function collect(terms: Iterable<IntegerTerm>): IntegerPolynomial {
  const sums = new Map<string, IntegerTerm>();
  for (const { coefficient, exponents } of terms) {
    const key = String.fromCharCode(...exponents);
    const sum = sums.get(key);
    if (sum) sum.coefficient += coefficient;
    else sums.set(key, { coefficient, exponents });
  }
  return [...sums.values()].filter(({ coefficient }) => coefficient !== 0n);
}

const mapCoefficients = (p: IntegerPolynomial, change: (c: bigint) => bigint): IntegerPolynomial =>
  p.map(({ coefficient, exponents }) => ({ coefficient: change(coefficient), exponents }));

export const timesInteger = (p: IntegerPolynomial, factor: bigint): IntegerPolynomial =>
  mapCoefficients(p, (c) => c * factor);

const heightBits = (p: IntegerPolynomial): number =>
  bitLength(p.reduce((bits, { coefficient }) => bits | magnitude(coefficient), 0n));

function* termProducts(p: IntegerPolynomial, q: IntegerPolynomial): Generator<IntegerTerm> {
  for (const a of p)
    for (const b of q)
      yield { coefficient: a.coefficient * b.coefficient, exponents: a.exponents.map((e, j) => e + b.exponents[j]) };
}

export function multiplyIntegers(p: IntegerPolynomial, q: IntegerPolynomial): IntegerPolynomial {
  if (p.length * q.length > MAX_PAIRS || heightBits(p) + heightBits(q) > 2 * MAX_BITS) throw new TooLarge();
  return collect(termProducts(p, q));
}

export const isConstant = (p: readonly { exponents: readonly number[] }[]): boolean =>
  p.every(({ exponents }) => exponents.every((e) => e === 0));

const contentOf = (p: IntegerPolynomial): bigint => p.reduce((g, { coefficient }) => integerGcd(coefficient, g), 0n);

export const leadingInteger = (p: IntegerPolynomial): bigint =>
  p.reduce((a, b) => (compareMonomials(a.exponents, b.exponents) < 0 ? a : b)).coefficient;

/** p/denominator in doubles. */
export function toDoubles(p: IntegerPolynomial, denominator: bigint): Term[] {
  return p.map(({ coefficient, exponents }) => ({ coefficient: [quotient(coefficient, denominator), 0], exponents }));
}

/** p with variable j set to `base`. */
function substitute(p: IntegerPolynomial, j: number, base: bigint): IntegerPolynomial {
  const powers = [1n];
  const power = (e: number): bigint => {
    while (powers.length <= e) powers.push(powers[powers.length - 1] * base);
    return powers[e];
  };
  return collect(
    p.map(({ coefficient, exponents }) => ({
      coefficient: coefficient * power(exponents[j]),
      exponents: exponents.with(j, 0),
    })),
  );
}

/** Undoes `substitute` for a polynomial whose coefficients are below half the base. */
function readDigits(image: IntegerPolynomial, j: number, base: bigint): IntegerPolynomial {
  const terms: IntegerTerm[] = [];
  for (const { coefficient, exponents } of image) {
    for (let rest = coefficient, e = 0; rest !== 0n; e++) {
      const higher = (rest + (rest < 0n ? -base : base) / 2n) / base;
      const digit = rest - higher * base;
      if (digit !== 0n) terms.push({ coefficient: digit, exponents: exponents.with(j, e) });
      rest = higher;
    }
  }
  return terms;
}

export interface IntegerGcd {
  gcd: IntegerPolynomial;
  cofactors: [IntegerPolynomial, IntegerPolynomial];
}

/** Room above the coefficients, since those of a divisor can be larger. It doubles until the check passes. */
const SPARE_BITS = 8;

/**
 * The gcd of two nonzero polynomials by the heuristic of Char, Geddes and Gonnet: a variable is set to a large integer,
 * and the digits of the smaller problem's gcd are read as coefficients. A candidate that divides both is the gcd.
 */
export function exactGcd(first: IntegerPolynomial, second: IntegerPolynomial): IntegerGcd {
  const common = integerGcd(contentOf(first), contentOf(second));
  const [p, q] = [first, second].map((f) => mapCoefficients(f, (c) => c / common));
  if (isConstant(p) || isConstant(q))
    return { gcd: [{ coefficient: common, exponents: p[0].exponents.map(() => 0) }], cofactors: [p, q] };
  const degrees = p[0].exponents.map((_, j) =>
    [...p, ...q].reduce((most, term) => Math.max(most, term.exponents[j]), 0),
  );
  const j = degrees.findIndex((degree) => degree > 0);
  for (let spare = SPARE_BITS; ; spare *= 2) {
    const bits = Math.max(heightBits(p), heightBits(q)) + spare;
    if (degrees.reduce((total, degree) => total * (degree + 1), bits) > MAX_BITS) throw new TooLarge();
    const base = (1n << BigInt(bits)) + BigInt(2 * spare * (j + 1) + 1);
    const image = exactGcd(substitute(p, j, base), substitute(q, j, base));
    const multiple = readDigits(image.gcd, j, base);
    const content = contentOf(multiple);
    const gcd = mapCoefficients(multiple, (c) => c / content);
    const [v, w] = image.cofactors.map((cofactor) => readDigits(timesInteger(cofactor, content), j, base));
    const divides = (cofactor: IntegerPolynomial, f: IntegerPolynomial): boolean =>
      collect([...multiplyIntegers(gcd, cofactor), ...timesInteger(f, -1n)]).length === 0;
    if (divides(v, p) && divides(w, q)) return { gcd: timesInteger(gcd, common), cofactors: [v, w] };
  }
}

function partial(p: IntegerPolynomial, j: number): IntegerPolynomial {
  const varying = p.filter(({ exponents }) => exponents[j] > 0);
  return varying.map(({ coefficient, exponents }) => ({
    coefficient: coefficient * BigInt(exponents[j]),
    exponents: exponents.with(j, exponents[j] - 1),
  }));
}

export interface IntegerPower {
  base: IntegerPolynomial;
  multiplicity: number;
}

/** The derivative in a fixed direction whose entries are too long for any factor to be constant along it. */
function slopeOf(p: IntegerPolynomial): IntegerPolynomial {
  return collect(p[0].exponents.flatMap((_, j) => timesInteger(partial(p, j), j === 0 ? 1n : BigInt(mixSeed(0, j)))));
}

/** Yun's algorithm: only its first gcd is of the size of p. */
function squarefreeParts(p: IntegerPolynomial): IntegerPower[] {
  if (isConstant(p)) return [];
  const parts: IntegerPower[] = [];
  let [radical, slope] = exactGcd(p, slopeOf(p)).cofactors;
  for (let multiplicity = 1; ; multiplicity++) {
    const excess = collect([...slope, ...timesInteger(slopeOf(radical), -1n)]);
    if (excess.length === 0) return [...parts, { base: radical, multiplicity }];
    const { gcd, cofactors } = exactGcd(radical, excess);
    if (!isConstant(gcd)) parts.push({ base: gcd, multiplicity });
    [radical, slope] = cofactors;
  }
}

/** Rewrites a product of powers, up to a constant, with bases that are squarefree and have no factor in common. */
export function coprimeBasis(powers: readonly IntegerPower[]): IntegerPower[] {
  let basis: IntegerPower[] = [];
  for (const power of powers) {
    for (const part of squarefreeParts(power.base)) {
      const multiplicity = part.multiplicity * power.multiplicity;
      let rest = part.base;
      const split = basis.flatMap((known) => {
        const { gcd, cofactors } = exactGcd(known.base, rest);
        rest = cofactors[1];
        const shared = { base: gcd, multiplicity: known.multiplicity + multiplicity };
        return [shared, { base: cofactors[0], multiplicity: known.multiplicity }];
      });
      basis = [...split, { base: rest, multiplicity }].filter(({ base }) => !isConstant(base));
    }
  }
  return basis;
}
