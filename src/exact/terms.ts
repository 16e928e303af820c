/** Polynomials with exact coefficients, term by term. */
import type { Steps } from "../core/steps.ts";
import { expandIn, ifShort, monomialOf, type Ring, type RingTerm } from "../graph/expand.ts";
import { add, type Constant, type Expression, type Fraction, isZero, mul, neg, sum } from "../graph/expression.ts";
import { fractionOf, settled } from "./number.ts";

export type ExactTerm = RingTerm<Constant>;
export type RationalTerm = RingTerm<Fraction>;

const CONSTANTS = { of: (number: Constant): Constant => number, add, neg, mul } as Ring<Constant>;

/** The terms that are not zero, unless the root is no polynomial or would take long to expand. */
export function* exactTerms(root: Expression, unknowns: number): Steps<ExactTerm[] | undefined> {
  const terms = ifShort((limit) => expandIn(CONSTANTS, root, unknowns, { limit }));
  for (const term of terms ?? []) {
    term.coefficient = settled(term.coefficient);
    yield;
  }
  return terms?.filter(({ coefficient }) => !isZero(coefficient));
}

export const polynomialOf = (terms: readonly ExactTerm[]): Expression =>
  sum(terms.map(({ coefficient, exponents }) => mul(coefficient, monomialOf(exponents))));

/** Undefined if a coefficient is irrational or has a data error. */
export function rationalTerms(terms: readonly ExactTerm[] | undefined): RationalTerm[] | undefined {
  const rational = terms?.map(({ coefficient, exponents }) => ({
    coefficient: coefficient.error === 0 ? fractionOf(coefficient) : undefined,
    exponents,
  }));
  return rational?.every((term): term is RationalTerm => term.coefficient !== undefined) ? rational : undefined;
}
