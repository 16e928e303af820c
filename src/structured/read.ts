/** Reads the polynomials that callers pass. Every form becomes text, so that one parser decides on its accuracy. */

import type { ComplexLike } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import type { GraphPower } from "../exact/squarefree.ts";
import { expand } from "../graph/expand.ts";
import { constant, type Expression } from "../graph/expression.ts";
import type { System } from "../graph/system.ts";
import { checkedComplex, checkedNames, checkedOptions } from "../input/arguments.ts";
import { refuseConditions } from "../input/no-conditions.ts";
import { dataLiterals, type SystemSyntax } from "../input/syntax.ts";
import { parseSystem, syntaxOf, toSystem, withParameterValues } from "../input/system.ts";
import { leadingInteger } from "../polynomial/integer.ts";
import { defaultNames, leadingTerm, type Term, type TermLike } from "../polynomial/polynomial.ts";
import { quotient } from "../polynomial/rational.ts";
import { type BoundedTerm, boundedProduct } from "./bounds.ts";
import { type RationalPolynomial, type RationalPower, rationalPowers } from "./exact.ts";
import { type Measured, measured, ROUNDING } from "./measured.ts";

/**
 * Text; coefficients from the constant one up, so that entry k belongs to xᵏ; a list of terms; a polynomial from
 * another result; or a parsed system of one equation.
 */
export type PolynomialInput =
  | string
  | readonly ComplexLike[]
  | Float64Array
  | readonly TermLike[]
  | { readonly text?: string; readonly terms: readonly TermLike[] }
  | System;

export interface PolynomialOptions extends AccuracyOptions {
  /** Names and order of the variables. */
  variables?: readonly string[];
}

export interface MeasuredPower {
  base: Measured;
  multiplicity: number;
}

/** One polynomial in the forms that the searches take. A zero polynomial has a factor with no terms. */
export interface Written {
  expanded(): Measured;
  /** The factors as written, each multiplied out by itself. Constants are among them. */
  powers(): MeasuredPower[];
  /** The same exactly, for exact rational data. */
  exact?: RationalPower[];
  /** The same as graphs, for exact data of any kind. */
  formulas?: GraphPower[];
}

export interface Reading {
  variables: string[];
  polynomials: Written[];
  dataError: DataError;
  notes: string[];
}

/** A double past 2⁵³ may look like an integer, but is the rounding of one. */
const numberText = (value: number): string => (Math.abs(value) > 2 ** 53 ? value.toExponential() : String(value));

function checkedTerms(list: ArrayLike<unknown>): Term[] {
  const entries = Array.from(list);
  const count = (entries[0] as Partial<TermLike> | undefined)?.exponents?.length;
  if (count === undefined)
    return entries.map((entry, k) => ({ coefficient: checkedComplex(entry, `coefficient ${k}`), exponents: [k] }));
  return entries.map((entry, k) => {
    const { coefficient, exponents } = (entry ?? {}) as Partial<TermLike>;
    if (
      !Array.isArray(exponents) ||
      exponents.length !== count ||
      !exponents.every((e) => Number.isInteger(e) && e >= 0)
    )
      throw new InputError(`term ${k + 1} must have ${count} exponents that are whole numbers and not negative`);
    return { coefficient: checkedComplex(coefficient, `the coefficient of term ${k + 1}`), exponents };
  });
}

function parseList(list: ArrayLike<unknown>, names: readonly string[], options: PolynomialOptions): System {
  if (list.length === 0 && !names.length) return parseSystem("0", options);
  const terms = checkedTerms(list);
  const count = terms[0]?.exponents.length ?? names.length;
  if (options.variables && names.length !== count)
    throw new InputError(`the terms have ${count} exponents each, but ${names.length} variables are named`);
  const variables = names.length === count ? names : defaultNames(count);
  const texts = terms.map(({ coefficient: [re, im], exponents }) => {
    const number = im === 0 ? numberText(re) : `${numberText(re)} + (${numberText(im)})*1i`;
    return [`(${number})`, ...exponents.flatMap((e, j) => (e > 0 ? [`${variables[j]}^${e}`] : []))].join("*");
  });
  return parseSystem(texts.join(" + ") || "0", { ...options, variables: count > 0 ? variables : undefined });
}

function listIn(input: unknown): ArrayLike<unknown> | undefined {
  if (Array.isArray(input) || input instanceof Float64Array) return input;
  const { text, terms } = (input ?? {}) as { text?: unknown; terms?: unknown };
  return typeof text !== "string" && Array.isArray(terms) ? terms : undefined;
}

function parseWritten(input: unknown, options: PolynomialOptions): System {
  const { text = input, equations } = (input ?? {}) as { text?: unknown; equations?: unknown };
  if (typeof text !== "string" && !equations)
    throw new InputError('a polynomial must be text, coefficients or terms, such as "x^2 - 2" or [-2, 0, 1]');
  const system = toSystem(text as string | System, options);
  refuseConditions(system, "a polynomial");
  if (system.equations.length !== 1)
    throw new InputError(`expected one polynomial, but there are ${system.equations.length}`);
  return system;
}

/** An integer past 2⁵³ is seldom a double. When this many are and no other occurs, they were printed from doubles. */
const PRINTED_DOUBLES = 3;

function isPrintedFromDoubles({ equations }: SystemSyntax): boolean {
  const long = dataLiterals(equations).filter(({ kind, value }) => kind === "integer" && value > 2 ** 53);
  const doubles = long.filter(({ text, value }) => String(value) === text || BigInt(value) === BigInt(text));
  // Round numbers, such as powers of ten, are written on purpose.
  return doubles.length === long.length && long.filter(({ text }) => !/0{8}$/.test(text)).length >= PRINTED_DOUBLES;
}

function reassessed(system: System): System {
  const syntax = syntaxOf(system);
  const { relative, source } = system.dataError;
  if (!syntax || relative > 0 || source === "given" || !isPrintedFromDoubles(syntax)) return system;
  const rounded = toSystem(system, { digits: 16 });
  const reason = "The data is taken as rounded to double precision: its long integers are all doubles.";
  return { ...rounded, dataError: { ...rounded.dataError, source, reason } };
}

function writtenFactors(root: Expression): GraphPower[] {
  const [pending, factors] = [[{ node: root, multiplicity: 1 }], [] as GraphPower[]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, multiplicity } = next;
    if (node.op === "mul") pending.push({ node: node.b, multiplicity }, { node: node.a, multiplicity });
    else if (node.op === "power") pending.push({ node: node.a, multiplicity: multiplicity * node.exponent });
    else if (node.op === "neg") pending.push({ node: constant(-1), multiplicity }, { node: node.a, multiplicity });
    else factors.push(next);
  }
  return factors;
}

function writtenOf(system: System, variables: readonly string[]): Written {
  const [root] = withParameterValues(system).equations;
  const { relative, source, digits } = system.dataError;
  const tolerance = source === "given" && digits === undefined ? relative : 0;
  const places = variables.map((name) => system.variables.indexOf(name));
  const measure = (node: Expression): Measured => {
    const terms = expand(node, system.variables.length).map(({ coefficient, exponents, error, size }) => {
      if (!Number.isFinite(size)) throw new InputError("a coefficient is too large for double precision");
      return { coefficient, exponents: places.map((j) => exponents[j] ?? 0), error: error + ROUNDING * size };
    });
    const read = measured(terms, tolerance);
    return system.dataError.stated ? { ...read, gapTolerance: ROUNDING } : read;
  };
  const syntax = relative === 0 && system.parameters.length === 0 ? syntaxOf(system) : undefined;
  return {
    expanded: () => measure(root),
    powers: () => writtenFactors(root).map(({ node, multiplicity }) => ({ base: measure(node), multiplicity })),
    exact: syntax && rationalPowers(syntax.equations[0], variables, syntax.definitions),
    formulas: relative === 0 ? writtenFactors(root) : undefined,
  };
}

function allVariables(systems: readonly System[]): string[] {
  const names = [...new Set(systems.flatMap(({ variables }) => variables))];
  const whole = systems.find(({ variables }) => variables.length === names.length);
  return whole ? [...whole.variables] : names.sort(new Intl.Collator("en", { numeric: true }).compare);
}

/** Each polynomial has its own accuracy, and the coarsest is reported. Lists take the variables of the texts. */
export function readPolynomials(inputs: readonly PolynomialInput[], given: PolynomialOptions): Reading {
  const { digits, tolerance, exact, variables: named } = checkedOptions(given);
  const options = { digits, tolerance, exact, variables: named === undefined ? undefined : checkedNames(named) };
  const texts = inputs.map((input) => (listIn(input) ? undefined : parseWritten(input, options)));
  const names = options.variables ?? allVariables(texts.filter((system) => system !== undefined));
  const systems = inputs.map((input, k) => reassessed(texts[k] ?? parseList(listIn(input) ?? [], names, options)));
  const variables = allVariables(systems);
  return {
    variables,
    polynomials: systems.map((system) => writtenOf(system, variables)),
    dataError: systems.map(({ dataError }) => dataError).reduce((a, b) => (b.relative > a.relative ? b : a)),
    notes: systems.flatMap(({ notes }) => notes),
  };
}

/** The terms alone. For a list this is much quicker than a reading, which weighs every digit. */
export function numericTerms(
  input: PolynomialInput,
  variables: readonly string[],
  check?: (dataError: DataError) => void,
): Term[] {
  const list = listIn(input);
  if (list) return checkedTerms(list);
  const { polynomials, dataError } = readPolynomials([input], { variables, exact: true });
  check?.(dataError);
  return polynomials[0].expanded().terms;
}

export function isZeroPolynomial({ exact, powers }: Written): boolean {
  return exact
    ? exact.some(({ base }) => base.numerator.length === 0)
    : powers().some(({ base }) => base.terms.length === 0);
}

/** The coefficient of the leading term of a polynomial that is not zero, as a term in no variables. */
export function leadingCoefficient({ exact, powers }: Written): BoundedTerm {
  if (!exact) {
    const factors = powers();
    return boundedProduct(
      factors.map(({ base }) => [{ ...leadingTerm(base.terms), exponents: [] }]),
      factors.map(({ multiplicity }) => multiplicity),
    )[0];
  }
  const raised = (part: (base: RationalPolynomial) => bigint): bigint =>
    exact.reduce((product, { base, multiplicity }) => product * part(base) ** BigInt(multiplicity), 1n);
  const value = quotient(
    raised(({ numerator }) => leadingInteger(numerator)),
    raised(({ denominator }) => denominator),
  );
  return { coefficient: [value, 0], exponents: [] };
}
