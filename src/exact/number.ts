/** Works out the formulas of exact numbers: as fractions where they are rational, and otherwise to any precision. */
import { abs, type Complex } from "../core/complex.ts";
import {
  type Constant,
  constant,
  type Expression,
  type Formula,
  type Fraction,
  hashOfText,
} from "../graph/expression.ts";
import { substitute } from "../graph/traverse.ts";
import { decimalValue } from "../polynomial/rational.ts";
import * as fractions from "./fraction.ts";
import { Arithmetic, minus, octavesOf, type Precise, plus, shifted } from "./precise.ts";

/** A longer fraction, such as a high power gives, is treated like an irrational number. */
const LONGEST_FRACTION = 1 << 16;

/** The numbers that a formula is made of, each after its operands, down to those that `isKnown`. */
function partsOf(number: Constant, isKnown: (part: Constant) => boolean): Constant[] {
  const order = new Set<Constant>();
  for (const pending = [number]; pending.length > 0; ) {
    const part = pending[pending.length - 1];
    const { formula } = part;
    const operands =
      !formula || !("a" in formula) || isKnown(part) ? [] : [formula.a, "b" in formula ? formula.b : formula.a];
    const open = operands.find((operand) => !order.has(operand));
    if (open) pending.push(open);
    else order.add(pending.pop() as Constant);
  }
  return [...order];
}

const RATIONAL = { add: fractions.add, sub: fractions.sub, mul: fractions.mul, div: fractions.div };

const knownFractions = new WeakMap<Constant, Fraction | undefined>();

function rationalValue({ value, formula }: Constant): Fraction | undefined {
  if (!formula) return value.every(Number.isFinite) ? fractions.fromComplex(value) : undefined;
  if (formula.op === "fraction") return formula.value;
  if (formula.op === "decimal") {
    const { numerator, denominator } = decimalValue(formula.text);
    return fractions.fraction(numerator, 0n, denominator);
  }
  const a = knownFractions.get(formula.a);
  if (!a) return undefined;
  if (formula.op === "neg") return fractions.neg(a);
  if (formula.op === "re" || formula.op === "im") return fractions.fraction(a[formula.op], 0n, a.denominator);
  if (!("b" in formula)) return undefined;
  const b = knownFractions.get(formula.b);
  if (!b || formula.op === "max" || (formula.op === "div" && fractions.isZero(b))) return undefined;
  const result = RATIONAL[formula.op](a, b);
  return fractions.lengthOf(result) <= LONGEST_FRACTION ? result : undefined;
}

/** The value of a number that is rational as it was written. One with data error counts as its double. */
export function fractionOf(number: Constant): Fraction | undefined {
  if (!number.formula || !("a" in number.formula)) return rationalValue(number);
  for (const part of partsOf(number, (known) => knownFractions.has(known)))
    if (!knownFractions.has(part)) knownFractions.set(part, rationalValue(part));
  return knownFractions.get(number);
}

/** Bits beyond those asked for, against the rounding in each step of a formula. */
const GUARD = 64;

/** The value of a number, right to about the last of the arithmetic's bits. */
export function preciseOf(number: Constant, arithmetic: Arithmetic): Precise {
  if (!number.formula) return arithmetic.ofComplex(number.value);
  const rational = fractionOf(number);
  if (rational) return arithmetic.ofFraction(rational);
  const parts = partsOf(number, (part) => fractionOf(part) !== undefined);
  // A small part loses as many bits in fixed point as a large one multiplies the error of another.
  const range = parts.reduce((most, { value }) => Math.max(most, Math.abs(Math.log2(abs(value) || 1))), 0);
  const fine = new Arithmetic(arithmetic.bits + GUARD + 2 * Math.ceil(range));
  const values = new Map<Constant, Precise>();
  const of = (part: Constant): Precise => values.get(part) as Precise;
  for (const part of parts) {
    const [exact, formula] = [fractionOf(part), part.formula as Extract<Formula, { a: Constant }>];
    if (exact) values.set(part, fine.ofFraction(exact));
    else if (!("b" in formula)) values.set(part, fine.apply(formula.op, of(formula.a)));
    else if (formula.op === "mul" || formula.op === "div")
      values.set(part, fine[formula.op](of(formula.a), of(formula.b)));
    else values.set(part, (formula.op === "add" ? plus : minus)(of(formula.a), of(formula.b)));
  }
  return shifted(of(number), arithmetic.bits - fine.bits);
}

/** log₂ of the modulus, also of a fraction that is out of the range of doubles. */
export function octavesOfNumber(number: Constant): number {
  const rational = fractionOf(number);
  if (!rational) return Math.log2(abs(number.value));
  return Math.max(octavesOf(rational.re), octavesOf(rational.im)) - octavesOf(rational.denominator);
}

/** log₂ of an integer without the factors 2 and 5, which only place the point. */
function significantBits(whole: bigint): number {
  let rest = whole === 0n ? 1n : whole / (whole & -whole);
  while (rest % 5n === 0n) rest /= 5n;
  return octavesOf(rest);
}

/** The bits that it takes to write a number, but for its size. In a formula the sizes of the parts count too. */
export function lengthOfNumber(number: Constant): number {
  const lengths = partsOf(number, (part) => fractionOf(part) !== undefined).map((part) => {
    const { re, im, denominator } = fractionOf(part) ?? fractions.fraction(1n);
    const size = part === number || abs(part.value) === 0 ? 0 : Math.abs(octavesOfNumber(part));
    const skew = re === 0n || im === 0n ? 0 : Math.abs(octavesOf(re) - octavesOf(im));
    return size + skew + Math.max(...[re, im, denominator].map(significantBits));
  });
  return 1 + lengths.reduce((most, length) => Math.max(most, length));
}

export function constantOf(value: Fraction): Constant {
  const nearest = fractions.toComplex(value);
  const back = nearest.every(Number.isFinite) ? fractions.fromComplex(nearest) : undefined;
  if (back?.re === value.re && back.im === value.im && back.denominator === value.denominator) return constant(nearest);
  const hash = hashOfText([value.re, value.im, value.denominator].map((part) => part.toString(32)).join());
  return { op: "constant", value: nearest, error: 0, formula: { op: "fraction", value, hash } };
}

/** Enough for the digits of an ordinary double, and for those of the smallest. What is zero to the second is zero. */
const ROUNDING_BITS = [192, 1216];

const settledNumbers = new WeakSet<Constant>();

function nearestComplex(number: Constant): Complex {
  let nearest = number.value;
  for (const bits of ROUNDING_BITS) {
    const arithmetic = new Arithmetic(bits);
    const value = preciseOf(number, arithmetic);
    nearest = arithmetic.toComplex(value).map((part) => part + 0) as Complex;
    const isSure = (part: bigint, k: number): boolean =>
      part === 0n ? number.value[k] === 0 && value[1 - k] !== 0n : Math.abs(nearest[k]) > 2 ** (2 * GUARD - bits);
    if (value.every(isSure)) break;
  }
  return nearest;
}

/** The same number, with the double that is nearest to it. `sqrt(2)^2 - 2` is zero, and `1e20 + 1 - 1e20` is one. */
export function settled(number: Constant): Constant {
  const { formula, value } = number;
  if (!formula || formula.op === "fraction" || settledNumbers.has(number)) return number;
  const rational = fractionOf(number);
  if (rational) return constantOf(rational);
  if (!value.every(Number.isFinite)) return number;
  let nearest: Complex;
  try {
    nearest = nearestComplex(number);
  } catch (error) {
    // A divisor that only rounding kept from being zero.
    if (error instanceof RangeError) return constant(Number.POSITIVE_INFINITY);
    throw error;
  }
  const result = abs(nearest) === 0 ? constant(0) : { ...number, value: nearest };
  settledNumbers.add(result);
  return result;
}

export const withSettledNumbers = (roots: readonly Expression[]): Expression[] =>
  substitute(roots, (leaf) => (leaf.op === "constant" ? settled(leaf) : undefined));
