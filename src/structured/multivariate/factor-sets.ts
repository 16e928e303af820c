/** The irreducible factors of one written factor, and of a product of such. Factors are monic and carry their errors. */
import { abs, type Complex, conj, mul, power, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import {
  compareMonomials,
  constantTerm,
  extremeExponents,
  hasRealCoefficients,
  leadingTerm,
  monic,
  type Term,
  withoutMonomialFactor,
} from "../../polynomial/polynomial.ts";
import { boundedMonic, boundOf } from "../bounds.ts";
import { distance, mean, mirrorPartners } from "../clusters.ts";
import { embedded, type Measured, type MeasuredTerm, variablesIn } from "../measured.ts";
import { conditionOf, type Fit, fitProduct, fittedTerms, withoutNoiseTerms } from "../product-fit.ts";
import type { MeasuredPower } from "../read.ts";
import { TELLING_CONDITIONS, underEitherReading } from "../readings.ts";
import { rootBound } from "../univariate/root-fit.ts";
import { type FoundRoots, measuredRoots } from "../univariate/root-sets.ts";
import { ACCEPTED, CLOSE_CALL, closeCall, misfitDoubts } from "../verdict.ts";
import { balancedTargets } from "./curve.ts";
import { splitSquarefree } from "./irreducible.ts";
import { fittedFactors } from "./lift.ts";
import { findSquarefreeParts, type SquarefreeParts } from "./squarefree.ts";

export interface Factor {
  terms: MeasuredTerm[];
  multiplicity: number;
}

export interface FoundFactors {
  constant: Complex;
  factors: Factor[];
  condition: number;
  backwardError: number;
  doubts: string[];
}

function monicFactor(terms: readonly MeasuredTerm[], multiplicity: number): Factor {
  const leading = leadingTerm(terms);
  const unit = abs(leading.coefficient);
  const errorOf = (k: number): number => (terms[k].error + (abs(terms[k].coefficient) * leading.error) / unit) / unit;
  return { terms: boundedMonic(terms).map((term, k) => ({ ...term, error: errorOf(k) })), multiplicity };
}

/** x − z for each root, where x is variable j. */
export function linearFactors({ roots, leading, ...rest }: FoundRoots, j: number, variables: number): FoundFactors {
  const factors = roots.map((root) => {
    const { value, multiplicity, deviation } = root;
    const variable = { coefficient: [1, 0] as Complex, exponents: [1], error: 0 };
    const shift =
      abs(value) === 0
        ? []
        : [{ coefficient: scale(value, -1), exponents: [0], error: deviation, bound: rootBound(root) }];
    return { terms: embedded([variable, ...shift], j, variables), multiplicity };
  });
  return { constant: leading, factors, ...rest };
}

function monomialFactors(exponents: readonly number[], power: number): Factor[] {
  const variable: MeasuredTerm = { coefficient: [1, 0], exponents: [1], error: 0 };
  return exponents.flatMap((e, j) =>
    e === 0 ? [] : [{ terms: embedded([variable], j, exponents.length), multiplicity: e * power }],
  );
}

/** The irreducible factors of a squarefree polynomial, and the fit that gave them if one did. */
function irreducibleFactors(p: Measured, random: Random, doubts: string[]): { bases: Measured[]; fit?: Fit } {
  const { fit, isFinal, doubts: own } = splitSquarefree(p, random, doubts.length > 0);
  doubts.push(...own);
  if (!fit) return { bases: [p] };
  const bases = fittedFactors(fit, fit.factors.length - 1);
  return isFinal ? { bases, fit } : { bases: bases.flatMap((base) => irreducibleFactors(base, random, doubts).bases) };
}

/** Fits all the factors to p at once. The last term of each is held. */
export function fitFactors(
  p: Measured,
  powers: readonly { terms: readonly Term[]; multiplicity: number }[],
  isSparse = true,
): Fit {
  const factors = powers.map(({ terms }) => monic(terms));
  const scaleFactor = [constantTerm(leadingTerm(p.terms).coefficient, p.terms[0].exponents.length)];
  const [targets, exponents] = [balancedTargets([p]), [[...powers.map(({ multiplicity }) => multiplicity), 1]]];
  const fit = fitProduct(targets, exponents, [...factors, scaleFactor]);
  return isSparse && fit.misfit <= ACCEPTED ? withoutNoiseTerms(targets, exponents, fit) : fit;
}

/** The last factor of the fit is a monomial, and the others have the given multiplicities. */
export function factorsOfFit(
  p: Measured,
  fit: Fit,
  multiplicities: readonly number[],
  doubts: readonly string[] = [],
): FoundFactors {
  const powers = [...multiplicities, 1];
  const leads = fit.factors.map((terms, i) => power(leadingTerm(terms).coefficient, powers[i]));
  const factors = multiplicities.map((multiplicity, i) => {
    const terms = fittedTerms(fit, i);
    return monicFactor(terms.length > 1 ? withoutMonomialFactor(terms) : terms, multiplicity);
  });
  const [constant, isReal] = [leads.reduce(mul), hasRealCoefficients(p.terms)];
  return {
    constant: isReal ? [constant[0], 0] : constant,
    factors: isReal ? mirrored(factors) : factors,
    condition: conditionOf([powers], fit.factors),
    backwardError: fit.backwardError,
    doubts: [...misfitDoubts(fit.misfit), ...doubts],
  };
}

function unsplit({ terms }: Measured): FoundFactors {
  const factors = terms.length > 1 ? [monicFactor(terms, 1)] : [];
  return { constant: leadingTerm(terms).coefficient, factors, condition: 1, backwardError: 0, doubts: [] };
}

function inSeveralVariables(p: Measured, isSquarefree: boolean, random: Random): FoundFactors {
  const parts: SquarefreeParts = isSquarefree ? { powers: [1], doubts: [] } : findSquarefreeParts(p, random);
  const { doubts } = parts;
  const bases = parts.fit ? fittedFactors(parts.fit, parts.powers.length) : [p];
  const splits = bases.map((base) => irreducibleFactors(base, random, doubts));
  const powers = splits.flatMap((split, k) =>
    split.bases.map(({ terms }) => ({ terms, multiplicity: parts.powers[k] })),
  );
  if (powers.length > bases.length) {
    const fit = (parts.fit ? undefined : splits[0].fit) ?? fitFactors(p, powers);
    const multiplicities = powers.map(({ multiplicity }) => multiplicity);
    if (fit.misfit <= ACCEPTED) return factorsOfFit(p, fit, multiplicities, doubts);
    doubts.push(closeCall("A finer factorization", fit.misfit));
  }
  return parts.fit ? factorsOfFit(p, parts.fit, parts.powers, doubts) : { ...unsplit(p), doubts };
}

/** Each factor past the first is many conditions on the data. */
const conditionsOf = ({ factors }: FoundFactors): number =>
  TELLING_CONDITIONS * factors.reduce((count, { multiplicity }) => count + multiplicity, -1);

/** The factors of a power of one polynomial that is not zero. */
export function factorPower(
  { base, multiplicity }: MeasuredPower,
  isSquarefree: boolean,
  random: Random,
): FoundFactors {
  const monomial = extremeExponents(base.terms, Math.min);
  const p = { ...base, terms: withoutMonomialFactor(base.terms) };
  const [j, ...others] = variablesIn(p.terms);
  let found = unsplit(p);
  if (others.length > 0)
    found = underEitherReading([p], ([read]) => inSeveralVariables(read, isSquarefree, random), conditionsOf);
  else if (j !== undefined) found = linearFactors(measuredRoots(p, j, 1), j, monomial.length);
  const raised = found.factors.map((factor) => ({ ...factor, multiplicity: factor.multiplicity * multiplicity }));
  return {
    ...found,
    constant: power(found.constant, multiplicity),
    factors: [...monomialFactors(monomial, multiplicity), ...raised],
  };
}

/** The terms of two factors side by side; undefined if their monomials differ. */
function aligned(a: Factor, b: Factor): [MeasuredTerm, MeasuredTerm][] | undefined {
  const [left, right] = [a, b].map(({ terms }) => terms.toSorted((s, t) => compareMonomials(s.exponents, t.exponents)));
  const isAlike =
    left.length === right.length && left.every((term, k) => compareMonomials(term.exponents, right[k].exponents) === 0);
  return isAlike ? left.map((term, k) => [term, right[k]]) : undefined;
}

/** The misfit at which two factors are one. */
function gapBetween(a: Factor, b: Factor): number {
  const gaps = aligned(a, b)?.map(([s, t]) => distance(s.coefficient, t.coefficient) / (s.error + t.error) || 0);
  return gaps ? Math.max(...gaps) : Infinity;
}

/** The factors of a real polynomial, each made exactly real or the exact conjugate of another. */
function mirrored(factors: readonly Factor[]): Factor[] {
  const images = factors.map((f) => ({
    ...f,
    terms: f.terms.map((term) => ({ ...term, coefficient: conj(term.coefficient) })),
  }));
  const partners = mirrorPartners(factors.length, (i, j) =>
    factors[i].multiplicity === factors[j].multiplicity ? gapBetween(factors[i], images[j]) : Infinity,
  );
  return factors.map((factor, i) => {
    const pairs = aligned(factor, images[partners[i]]);
    if (!pairs || gapBetween(factor, images[partners[i]]) > ACCEPTED) return factor;
    const middle = ([s, t]: MeasuredTerm[]): MeasuredTerm => ({
      ...s,
      coefficient: mean([s.coefficient, t.coefficient]),
      bound: (boundOf(s) + boundOf(t)) / 2,
    });
    return { ...factor, terms: pairs.map(middle) };
  });
}

/** The factors of a product. With `mayShare`, those of different written factors that agree within their errors are one. */
export function joinFactors(sets: readonly FoundFactors[], mayShare: boolean): FoundFactors {
  const doubts = sets.flatMap((found) => found.doubts);
  let backwardError = Math.max(0, ...sets.map((found) => found.backwardError));
  const factors: Factor[] = [];
  for (const found of sets) {
    const earlier = mayShare ? [...factors] : [];
    for (const factor of found.factors) {
      const [nearest] = earlier
        .map((other) => ({ other, gap: gapBetween(other, factor) }))
        .sort((a, b) => a.gap - b.gap);
      if (nearest?.gap <= ACCEPTED) {
        nearest.other.multiplicity += factor.multiplicity;
        for (const [s, t] of aligned(nearest.other, factor) ?? [])
          backwardError = Math.max(backwardError, distance(s.coefficient, t.coefficient) / abs(t.coefficient));
      } else factors.push({ ...factor });
      if (nearest?.gap > ACCEPTED && nearest.gap <= CLOSE_CALL)
        doubts.push(closeCall("A higher multiplicity", nearest.gap));
    }
  }
  const constant = sets.reduce<Complex>((product, found) => mul(product, found.constant), [1, 0]);
  return { constant, factors, condition: Math.max(1, ...sets.map((found) => found.condition)), backwardError, doubts };
}
