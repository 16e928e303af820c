/** The gcd of measured polynomials: of two that are multiplied out, and of two products as they were written. */
import { abs } from "../core/complex.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import {
  constantTerm,
  degreeOf,
  extremeExponents,
  shifted,
  totalDegree,
  withoutMonomialFactor,
} from "../polynomial/polynomial.ts";
import { type BoundedTerm, boundedProduct } from "./bounds.ts";
import { denseIn, embedded, type Measured, measured, targetOf, variablesIn } from "./measured.ts";
import { findSharedFactor } from "./multivariate/common-factor.ts";
import { fittedFactors } from "./multivariate/lift.ts";
import { withoutNoiseTerms } from "./product-fit.ts";
import { GCD_POWERS } from "./product-model.ts";
import type { MeasuredPower } from "./read.ts";
import { TELLING_CONDITIONS, underEitherReading } from "./readings.ts";
import { findCommonFactor, fitCommonFactor } from "./univariate/common-factor.ts";
import { requireDegree } from "./univariate/root-sets.ts";
import { ACCEPTED, misfitDoubts } from "./verdict.ts";

/** The gcd at any scale, then the cofactors. */
export interface Shared<Factor = BoundedTerm[]> {
  factors: Factor[];
  backwardError: number;
  doubts: string[];
}

/** Without `factors`, the two are coprime. */
type Finding = Partial<Shared<Measured>> & { doubts: string[] };

function inOneVariable(pair: readonly Measured[], j: number, degree?: number): Finding {
  const [p, q] = pair.map((data) => denseIn(data, j));
  for (const { sizes } of [p, q]) requireDegree(sizes.length - 1);
  const given = degree === undefined ? undefined : fitCommonFactor(p, q, degree);
  const { fit, doubts } = given ? { fit: given, doubts: misfitDoubts(given.misfit) } : findCommonFactor(p, q);
  if (!fit) return { doubts };
  const sparse = fit.misfit <= ACCEPTED ? withoutNoiseTerms([p, q].map(targetOf), GCD_POWERS, fit) : fit;
  const variables = pair[0].terms[0].exponents.length;
  const factors = fittedFactors(sparse, 3).map((factor) => ({
    ...factor,
    terms: embedded(factor.terms, j, variables),
  }));
  return { factors, backwardError: sparse.backwardError, doubts };
}

function inSeveralVariables([p, q]: readonly Measured[], random: Random): Finding {
  const { fit, doubts } = findSharedFactor(p, q, random);
  return { factors: fit && fittedFactors(fit, 3), backwardError: fit?.backwardError, doubts };
}

function withoutMonomials(pair: readonly Measured[], degree: number | undefined, random: Random): Finding {
  if (degree === 0 || pair.some(({ terms }) => terms.length === 1)) return { doubts: [] };
  const varying = variablesIn(pair.flatMap(({ terms }) => terms));
  if (degree !== undefined) return inOneVariable(pair, varying[0], degree);
  const solve = (read: readonly Measured[]): Finding =>
    varying.length === 1 ? inOneVariable(read, varying[0]) : inSeveralVariables(read, random);
  // In several variables, any common factor is many conditions.
  const weight = varying.length === 1 ? 1 : TELLING_CONDITIONS;
  return underEitherReading(pair, solve, ({ factors }) => (factors ? weight * degreeOf(factors[0].terms) : 0));
}

/** Monomial factors are exact, so they are set aside and the search takes the rest. */
export function sharedFactor(inputs: readonly Measured[], random: Random, givenDegree?: number): Shared<Measured> {
  const monomials = inputs.map(({ terms }) => extremeExponents(terms, Math.min));
  const shared = monomials[0].map((e, j) => Math.min(e, monomials[1][j]));
  const pair = inputs.map((p) => ({ ...p, terms: withoutMonomialFactor(p.terms) }));
  if (givenDegree !== undefined && variablesIn(inputs.flatMap(({ terms }) => terms)).length > 1)
    throw new InputError("degree is for one variable; in several, give a guess");
  const least = totalDegree(shared);
  const most = least + Math.min(...pair.map(({ terms }) => degreeOf(terms)));
  const degree = givenDegree === undefined ? undefined : requireInteger("degree", givenDegree, least, most) - least;
  const one = measured([{ ...constantTerm([1, 0], shared.length), error: 0 }]);
  const { factors = [one, ...pair], backwardError = 0, doubts } = withoutMonomials(pair, degree, random);
  const restored = [shared, ...monomials.map((monomial) => monomial.map((e, j) => e - shared[j]))];
  return {
    factors: factors.map((factor, i) => ({ ...factor, terms: shifted(factor.terms, restored[i]) })),
    backwardError,
    doubts,
  };
}

/**
 * Takes the gcds of the written factors in pairs. Multiplied out, a power of (x − 1.2345) would have errors that look
 * independent, and so large that nearly anything would divide it.
 */
export function sharedFactorOfProducts(inputs: readonly (readonly MeasuredPower[])[], random: Random): Shared {
  const [left, right] = inputs.map((powers) => [...powers]);
  const common: MeasuredPower[] = [];
  const found = { backwardError: 0, doubts: [] as string[] };
  // What is left of a pair is coprime and keeps its place. What is left of their gcd goes to the end, for a later turn.
  for (let i = 0; i < left.length; i++) {
    for (let j = 0; j < right.length; j++) {
      const [a, b] = [left[i], right[j]];
      const { factors, backwardError, doubts } = sharedFactor([a.base, b.base], random);
      found.backwardError = Math.max(found.backwardError, backwardError);
      found.doubts.push(...doubts);
      if (degreeOf(factors[0].terms) === 0) continue;
      const multiplicity = Math.min(a.multiplicity, b.multiplicity);
      common.push({ base: factors[0], multiplicity });
      [left[i], right[j]] = [
        { ...a, base: factors[1] },
        { ...b, base: factors[2] },
      ];
      if (a.multiplicity > multiplicity) left.push({ base: factors[0], multiplicity: a.multiplicity - multiplicity });
      if (b.multiplicity > multiplicity) right.push({ base: factors[0], multiplicity: b.multiplicity - multiplicity });
    }
  }
  const one = [{ ...constantTerm([1, 0], left[0].base.terms[0].exponents.length), error: 0 }];
  const product = (powers: readonly MeasuredPower[]): BoundedTerm[] =>
    boundedProduct(
      [one, ...powers.map(({ base }) => base.terms)],
      [1, ...powers.map(({ multiplicity }) => multiplicity)],
    ).filter(({ coefficient }) => abs(coefficient) !== 0);
  return { factors: [common, left, right].map(product), ...found };
}
