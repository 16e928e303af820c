/** Evaluates formulas as they were written over the rationals, for data that is exact. */
import { bySquaring } from "../core/complex.ts";
import type { Syntax } from "../input/syntax.ts";
import {
  collect,
  coprimeBasis,
  type IntegerPolynomial,
  type IntegerPower,
  isConstant,
  multiplyIntegers,
  timesInteger,
  withinIntegerLimits,
} from "../polynomial/integer.ts";
import { decimalValue, integerLcm, magnitude, type Rational } from "../polynomial/rational.ts";

export interface RationalPolynomial {
  numerator: IntegerPolynomial;
  /** Positive. */
  denominator: bigint;
}

export interface RationalPower {
  base: RationalPolynomial;
  multiplicity: number;
}

/** Thrown on meeting anything but a polynomial with rational coefficients, such as √2, i or 1/x. */
class NotRational extends Error {}

const multiplyRationals = (a: RationalPolynomial, b: RationalPolynomial): RationalPolynomial => ({
  numerator: multiplyIntegers(a.numerator, b.numerator),
  denominator: a.denominator * b.denominator,
});

class RationalReader {
  readonly #variables: readonly string[];
  readonly #defined = new Map<string, RationalPolynomial>();

  constructor(variables: readonly string[], definitions: ReadonlyMap<string, Syntax>) {
    this.#variables = variables;
    for (const [name, syntax] of definitions) this.#defined.set(name, this.#value(syntax));
  }

  #monomial({ numerator, denominator }: Rational, name?: string): RationalPolynomial {
    const exponents = this.#variables.map((variable) => Number(variable === name));
    return { numerator: numerator === 0n ? [] : [{ coefficient: numerator, exponents }], denominator };
  }

  #integer(value: bigint): RationalPolynomial {
    return this.#monomial({ numerator: value, denominator: 1n });
  }

  number(syntax: Syntax): Rational {
    const { numerator, denominator } = this.#value(syntax);
    if (!isConstant(numerator)) throw new NotRational();
    return { numerator: numerator[0]?.coefficient ?? 0n, denominator };
  }

  #reciprocal(syntax: Syntax): RationalPolynomial {
    const { numerator, denominator } = this.number(syntax);
    if (numerator === 0n) throw new NotRational();
    return this.#monomial({
      numerator: numerator < 0n ? -denominator : denominator,
      denominator: magnitude(numerator),
    });
  }

  #value(syntax: Syntax): RationalPolynomial {
    if (syntax.kind === "number") return this.#monomial(decimalValue(syntax.literal.text));
    if (syntax.kind === "call") throw new NotRational();
    if (syntax.kind === "reciprocal") return this.#reciprocal(syntax.operand);
    if (syntax.kind === "name") {
      const defined = this.#defined.get(syntax.name);
      if (!defined && !this.#variables.includes(syntax.name)) throw new NotRational();
      return defined ?? this.#monomial({ numerator: 1n, denominator: 1n }, syntax.name);
    }
    if (syntax.kind !== "sum") return expandPowers(this.powers(syntax), this.#variables.length);
    const parts = syntax.parts.map((part) => this.#value(part));
    const denominator = parts.reduce((common, part) => integerLcm(common, part.denominator), 1n);
    const terms = parts.flatMap((part) => timesInteger(part.numerator, denominator / part.denominator));
    return { numerator: collect(terms), denominator };
  }

  /** The formula as the product that it is written as. Only sums are multiplied out. */
  powers(syntax: Syntax): RationalPower[] {
    if (syntax.kind === "product") return syntax.parts.flatMap((part) => this.powers(part));
    if (syntax.kind === "negative")
      return [{ base: this.#integer(-1n), multiplicity: 1 }, ...this.powers(syntax.operand)];
    if (syntax.kind === "sum") {
      const parts = syntax.parts.filter((part) => !isWrittenZero(part));
      if (parts.length === 1) return this.powers(parts[0]);
    }
    if (syntax.kind !== "power") return [{ base: this.#value(syntax), multiplicity: 1 }];
    const { numerator, denominator } = this.number(syntax.exponent);
    if (numerator % denominator !== 0n) throw new NotRational();
    const exponent = Number(numerator / denominator);
    if (exponent <= 0) return exponent === 0 ? [] : [{ base: this.#reciprocal(syntax.base), multiplicity: -exponent }];
    return this.powers(syntax.base).map(({ base, multiplicity }) => ({ base, multiplicity: multiplicity * exponent }));
  }
}

/** The right side of `p = 0`. */
function isWrittenZero(syntax: Syntax): boolean {
  return syntax.kind === "negative"
    ? isWrittenZero(syntax.operand)
    : syntax.kind === "number" && syntax.literal.value === 0;
}

export function expandPowers(powers: readonly RationalPower[], variables: number): RationalPolynomial {
  const one = { numerator: [{ coefficient: 1n, exponents: new Array(variables).fill(0) }], denominator: 1n };
  return powers.reduce<RationalPolynomial>(
    (product, { base, multiplicity }) =>
      multiplyRationals(product, bySquaring(base, multiplicity, multiplyRationals) ?? one),
    one,
  );
}

function unlessIrrational<T>(read: () => T): T | undefined {
  try {
    return withinIntegerLimits(read);
  } catch (error) {
    if (error instanceof NotRational) return undefined;
    throw error;
  }
}

/** The written factors of a polynomial, constant ones included; undefined unless all its numbers are rational. */
export function rationalPowers(
  syntax: Syntax,
  variables: readonly string[],
  definitions: ReadonlyMap<string, Syntax>,
): RationalPower[] | undefined {
  return unlessIrrational(() => new RationalReader(variables, definitions).powers(syntax));
}

/** Undefined unless all the numbers are rational. */
export function rationalNumbers(entries: readonly Syntax[]): Rational[] | undefined {
  const reader = new RationalReader([], new Map());
  return unlessIrrational(() => entries.map((entry) => reader.number(entry)));
}

/** The written factors as powers of squarefree polynomials with no factor in common; undefined if they are too large. */
export function squarefreeBasis(powers: readonly RationalPower[]): IntegerPower[] | undefined {
  return withinIntegerLimits(() =>
    coprimeBasis(powers.map(({ base, multiplicity }) => ({ base: base.numerator, multiplicity }))),
  );
}
