/** Polynomials whose coefficients are traced scalars. A term stays even if its coefficient is zero: terms span a space. */

import { bySquaring } from "../../core/complex.ts";
import { InputError, requireInteger } from "../../core/errors.ts";
import { EXPANSION_LIMIT, expand } from "../../graph/expand.ts";
import { add, constant, type Expression, mul, neg, ONE, power, sum, ZERO } from "../../graph/expression.ts";
import { checkedNames, checkedOptions } from "../../input/arguments.ts";
import { MAX_DEGREE, MAX_EQUATIONS, pastLimit } from "../../input/limits.ts";
import { refuseConditions } from "../../input/no-conditions.ts";
import { parseSystem, withParameterValues } from "../../input/system.ts";
import { compareMonomials, type TermLike, totalDegree } from "../../polynomial/polynomial.ts";
import { isList } from "./arrays.ts";
import { datum } from "./datum.ts";
import { describe, nodeOf, ScalarExpression, type ScalarLike } from "./scalar.ts";

/** A polynomial by its terms. Without `variables`, the exponents follow those of whatever it is combined with. */
export interface PolynomialTerms {
  terms: readonly TermLike[];
  variables?: readonly string[];
}

export type PolynomialLike = PolynomialExpression | PolynomialTerms | string | ScalarLike;

/** The space that a polynomial is sought in. By default it is spanned by the monomials that are written. */
export interface PolynomialSpace {
  variables?: readonly string[];
  /** All monomials up to this total degree. */
  degree?: number;
  /** Exactly these monomials, such as `["1", "y*z", "x^5"]`. */
  monomials?: readonly string[];
}

interface TracedTerm {
  exponents: readonly number[];
  node: Expression;
}

export class PolynomialExpression {
  /** @internal */
  readonly terms: readonly TracedTerm[];
  /** Undefined where the variables have no names. */
  readonly variables: readonly string[] | undefined;

  /** @internal */
  constructor(terms: Iterable<TracedTerm>, variables: readonly string[] | undefined) {
    const sums = new Map<string, TracedTerm>();
    for (const { exponents, node } of terms) {
      const key = exponents.join();
      sums.set(key, { exponents, node: add(sums.get(key)?.node ?? ZERO, node) });
    }
    this.terms = [...sums.values()].sort((a, b) => compareMonomials(a.exponents, b.exponents));
    this.variables = variables;
  }

  add(other: PolynomialLike): PolynomialExpression {
    const [a, b] = aligned(this, polynomial(other));
    return new PolynomialExpression([...a.terms, ...b.terms], a.variables);
  }

  sub(other: PolynomialLike): PolynomialExpression {
    return this.add(polynomial(other).neg());
  }

  mul(other: PolynomialLike): PolynomialExpression {
    const [a, b] = aligned(this, polynomial(other));
    if (a.terms.length * b.terms.length > EXPANSION_LIMIT)
      throw new InputError(pastLimit("too many pairs of terms in a product of polynomials", EXPANSION_LIMIT));
    const product = (left: TracedTerm, right: TracedTerm): TracedTerm => ({
      exponents: left.exponents.map((exponent, j) => exponent + right.exponents[j]),
      node: mul(left.node, right.node),
    });
    const products = a.terms.flatMap((left) => b.terms.map((right) => product(left, right)));
    return new PolynomialExpression(products, a.variables);
  }

  neg(): PolynomialExpression {
    return this.withCoefficients(neg);
  }

  pow(exponent: number): PolynomialExpression {
    const whole = requireInteger("the exponent of a polynomial", exponent, 0, MAX_DEGREE);
    return bySquaring<PolynomialExpression>(this, whole, (a, b) => a.mul(b)) ?? polynomial(new ScalarExpression(ONE));
  }

  /** By the variable of this name or number, the first by default. */
  derivative(variable: string | number = 0): PolynomialExpression {
    const j = typeof variable === "string" ? (this.variables?.indexOf(variable) ?? -1) : variable;
    const terms = this.terms
      .filter(({ exponents }) => exponents[j] > 0)
      .map(({ exponents, node }) => ({
        exponents: exponents.with(j, exponents[j] - 1),
        node: mul(constant(exponents[j]), node),
      }));
    return new PolynomialExpression(terms, this.variables);
  }

  /** The value at a point, given one coordinate for each variable. */
  at(...point: ScalarLike[]): ScalarExpression {
    if (this.terms.length > 0 && point.length !== arity(this))
      throw new InputError(`a polynomial in ${arity(this)} variables cannot be evaluated at ${point.length} numbers`);
    const nodes = point.map(nodeOf);
    const value = ({ exponents, node }: TracedTerm): Expression =>
      exponents.reduce((product, exponent, j) => mul(product, power(nodes[j], exponent)), node);
    return new ScalarExpression(sum(this.terms.map(value)));
  }

  /** @internal */
  withCoefficients(change: (node: Expression) => Expression): PolynomialExpression {
    const terms = this.terms.map(({ exponents, node }) => ({ exponents, node: change(node) }));
    return new PolynomialExpression(terms, this.variables);
  }
}

export const arity = (p: PolynomialExpression): number => p.variables?.length ?? p.terms[0]?.exponents.length ?? 0;

/** The same polynomial with its exponents in the order of `variables`. */
function inVariables(
  p: PolynomialExpression,
  variables: readonly string[] | undefined,
  count: number,
): PolynomialExpression {
  const own = p.variables;
  const missing = own?.find((name) => !variables?.includes(name));
  if (missing !== undefined)
    throw new InputError(`a polynomial has the variable ${missing}, which is not one of ${variables}`);
  if (!own && arity(p) !== 0 && arity(p) !== count)
    throw new InputError(`a polynomial has ${arity(p)} exponents in each term, but there are ${count} variables`);
  const places = Array.from({ length: count }, (_, j) => (own && variables ? own.indexOf(variables[j]) : j));
  const terms = p.terms.map(({ exponents, node }) => ({ exponents: places.map((j) => exponents[j] ?? 0), node }));
  return new PolynomialExpression(terms, variables);
}

/** Two polynomials in the same variables. */
export function aligned(a: PolynomialExpression, b: PolynomialExpression): PolynomialExpression[] {
  const named = [...new Set([...(a.variables ?? []), ...(b.variables ?? [])])];
  const variables = named.length > 0 ? named : undefined;
  return [a, b].map((p) => inVariables(p, variables, variables?.length ?? Math.max(arity(a), arity(b))));
}

function fromText(text: string): PolynomialExpression {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return polynomial(Number(text));
  const system = parseSystem(text);
  refuseConditions(system, "a polynomial");
  const { variables, dataError } = system;
  const { equations } = withParameterValues(system);
  if (equations.length !== 1) throw new InputError(`expected one polynomial, not ${equations.length}`);
  const terms = expand(equations[0], variables.length).map(({ exponents, coefficient, error }) => {
    return { exponents, node: datum(coefficient, { error, dataError }) };
  });
  return new PolynomialExpression(terms, variables.length > 0 ? variables : undefined);
}

function fromTerms({ terms, variables }: PolynomialTerms): PolynomialExpression {
  const names = variables && checkedNames(variables);
  if (!Array.isArray(terms)) throw new InputError(`the terms of a polynomial must be an array, not ${describe(terms)}`);
  const count = names?.length ?? terms[0]?.exponents?.length;
  const traced = terms.map((term) => {
    if (!isList(term?.exponents) || term.exponents.length !== count)
      throw new InputError("each term of a polynomial needs one exponent for each variable");
    const exponents = Array.from<number, number>(term.exponents, (e) =>
      requireInteger("an exponent", e, 0, MAX_DEGREE),
    );
    return { exponents, node: nodeOf(term.coefficient) };
  });
  return new PolynomialExpression(traced, names);
}

function read(value: PolynomialLike): PolynomialExpression {
  if (value instanceof PolynomialExpression) return value;
  if (typeof value === "string") return fromText(value);
  if (typeof value === "object" && value !== null && "terms" in value) return fromTerms(value);
  const node = nodeOf(value);
  return new PolynomialExpression(node === ZERO ? [] : [{ exponents: [], node }], undefined);
}

function monomialsUpTo(degree: number, count: number): TracedTerm[] {
  let monomials: number[][] = [[]];
  for (let j = 0; j < count; j++) {
    monomials = monomials.flatMap((head) =>
      Array.from({ length: degree - totalDegree(head) + 1 }, (_, e) => [...head, e]),
    );
    if (monomials.length > MAX_EQUATIONS)
      throw new InputError(pastLimit("too many monomials in a space of polynomials", MAX_EQUATIONS));
  }
  return monomials.map((exponents) => ({ exponents, node: ZERO }));
}

/** `p` with exactly the terms of `space`, whose coefficients are ignored. */
export function within(p: PolynomialExpression, space: PolynomialExpression): PolynomialExpression {
  const [frame, own] = aligned(
    space.withCoefficients(() => ZERO),
    p,
  );
  const spanned = frame.add(
    new PolynomialExpression(
      own.terms.filter(({ node }) => node !== ZERO),
      own.variables,
    ),
  );
  if (spanned.terms.length > space.terms.length)
    throw new InputError("a polynomial has a term outside its space: widen that with a degree or a list of monomials");
  return spanned;
}

/** A polynomial from text, terms or a scalar, as a constant in a mapping or as a start in the given space. */
export function polynomial(value: PolynomialLike, space: PolynomialSpace = {}): PolynomialExpression {
  const { variables, degree, monomials } = checkedOptions(space);
  const named = (p: PolynomialExpression): PolynomialExpression =>
    variables ? inVariables(p, checkedNames(variables), variables.length) : p;
  const p = named(read(value));
  if (monomials !== undefined) {
    if (degree !== undefined || !Array.isArray(monomials))
      throw new InputError("give a degree or an array of monomials");
    return within(p, named(monomials.reduce((span, monomial) => span.add(monomial), p.mul(0))));
  }
  if (degree === undefined) return p;
  if (arity(p) === 0)
    throw new InputError('name the variables of a space of polynomials, as in { variables: ["x"], degree: 2 }');
  const all = monomialsUpTo(requireInteger("degree", degree, 0, MAX_DEGREE), arity(p));
  return within(p, new PolynomialExpression(all, p.variables));
}
