/** The greatest common divisor of two polynomials, with its cofactors. */
import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { exactGcd, leadingInteger, timesInteger, toDoubles, withinIntegerLimits } from "../polynomial/integer.ts";
import {
  constantTerm,
  degreeOf,
  extremeExponents,
  hasRealCoefficients,
  leadingTerm,
  monic,
  type Polynomial,
  shifted,
  type Term,
  timesNumber,
  totalDegree,
  withoutMonomialFactor,
} from "../polynomial/polynomial.ts";
import { expandPowers, type RationalPower } from "./exact.ts";
import { readGuesses } from "./guess.ts";
import { denseIn, embedded, type Measured, targetOf, variablesIn } from "./measured.ts";
import { findSharedFactor } from "./multivariate/common-factor.ts";
import { balancedTargets } from "./multivariate/curve.ts";
import { finiteCondition, present, realTerms } from "./present.ts";
import { conditionOf, fitProduct, withoutNoiseTerms } from "./product-fit.ts";
import { GCD_POWERS } from "./product-model.ts";
import {
  isZeroPolynomial,
  type PolynomialInput,
  type PolynomialOptions,
  readPolynomials,
  type Written,
} from "./read.ts";
import { findCommonFactor, fitCommonFactor } from "./univariate/common-factor.ts";
import { requireDegree } from "./univariate/root-sets.ts";
import { ACCEPTED, type Assessment, assessment, FIXED_SEED, misfitDoubts } from "./verdict.ts";

export interface GcdOptions extends PolynomialOptions {
  /** The degree of the gcd, where it is known. For one variable. */
  degree?: number;
  /** An answer to refine, in place of a search. Only the monomials that it has are used. */
  guess?: { gcd: PolynomialInput; cofactors: readonly PolynomialInput[] };
  seed?: number;
}

export interface GcdResult extends Assessment {
  variables: string[];
  /** Its leading coefficient is 1. */
  gcd: Polynomial;
  /** The gcd times these gives the two polynomials. */
  cofactors: Polynomial[];
  /** σ₁/σᵣ of the Jacobian of (u·v − p, u·w − q), with each polynomial scaled to length 1. */
  condition: number;
  seed: number;
}

/** The gcd at any scale, then the cofactors. */
interface Found {
  factors: Term[][];
  backwardError: number;
  doubts: string[];
}

function exactly(inputs: readonly RationalPower[][], variables: number): Found {
  const [p, q] = inputs.map((powers) => expandPowers(powers, variables));
  const { gcd, cofactors } = exactGcd(p.numerator, q.numerator);
  const leading = leadingInteger(gcd);
  const scaled = [p, q].map(({ denominator }, t) => toDoubles(timesInteger(cofactors[t], leading), denominator));
  return { factors: [toDoubles(gcd, leading), ...scaled], backwardError: 0, doubts: [] };
}

function inOneVariable(pair: readonly Measured[], j: number, degree: number | undefined): Partial<Found> {
  const [p, q] = pair.map((data) => denseIn(data, j));
  for (const { sizes } of [p, q]) requireDegree(sizes.length - 1);
  const given = degree === undefined ? undefined : fitCommonFactor(p, q, degree);
  const { fit, doubts } = given ? { fit: given, doubts: misfitDoubts(given.misfit) } : findCommonFactor(p, q);
  if (!fit) return { doubts };
  const sparse = fit.misfit <= ACCEPTED ? withoutNoiseTerms([p, q].map(targetOf), GCD_POWERS, fit) : fit;
  const variables = pair[0].terms[0].exponents.length;
  return {
    factors: sparse.factors.map((factor) => embedded(factor, j, variables)),
    backwardError: sparse.backwardError,
    doubts,
  };
}

/** Monomial factors are exact, so they are set aside and the search takes the rest. */
function search(inputs: readonly Measured[], givenDegree: number | undefined, random: Random): Found {
  const monomials = inputs.map(({ terms }) => extremeExponents(terms, Math.min));
  const shared = monomials[0].map((e, j) => Math.min(e, monomials[1][j]));
  const pair = inputs.map((p) => ({ ...p, terms: withoutMonomialFactor(p.terms) }));
  const occurring = variablesIn(inputs.flatMap(({ terms }) => terms));
  let degree: number | undefined;
  if (givenDegree !== undefined) {
    if (occurring.length > 1) throw new InputError("degree is for one variable; in several, give a guess");
    const least = totalDegree(shared);
    degree =
      requireInteger("degree", givenDegree, least, least + Math.min(...pair.map(({ terms }) => degreeOf(terms)))) -
      least;
  }
  const varying = variablesIn(pair.flatMap(({ terms }) => terms));
  let found: Partial<Found> = {};
  if (degree !== 0 && pair.every(({ terms }) => terms.length > 1)) {
    if (varying.length === 1) found = inOneVariable(pair, varying[0], degree);
    else {
      const { fit, doubts } = findSharedFactor(pair[0], pair[1], random);
      found = { factors: fit?.factors.map(withoutMonomialFactor), backwardError: fit?.backwardError, doubts };
    }
  }
  const [u, ...cofactors] = found.factors ?? [[constantTerm([1, 0], shared.length)], ...pair.map(({ terms }) => terms)];
  const restored = cofactors.map((cofactor, t) => shifted(shifted(cofactor, monomials[t]), shared, -1));
  return {
    factors: [shifted(u, shared), ...restored],
    backwardError: found.backwardError ?? 0,
    doubts: found.doubts ?? [],
  };
}

function refineGuess(pair: readonly Measured[], guess: GcdOptions["guess"], variables: readonly string[]): Found {
  if (guess?.gcd === undefined || !Array.isArray(guess.cofactors) || guess.cofactors.length !== 2)
    throw new InputError("guess must be { gcd, cofactors } with two cofactors");
  const fit = fitProduct(balancedTargets(pair), GCD_POWERS, readGuesses([guess.gcd, ...guess.cofactors], variables));
  return { factors: fit.factors, backwardError: fit.backwardError, doubts: misfitDoubts(fit.misfit) };
}

/** gcd(0, q) is q, and gcd(0, 0) is 0. */
function withZero(inputs: readonly Written[], variables: number): Found {
  const terms = inputs.map((p) => (isZeroPolynomial(p) ? [] : p.expanded().terms));
  const cofactors = terms.map(({ length }) => (length === 0 ? [] : [constantTerm([1, 0], variables)]));
  return { factors: [terms.flat(), ...cofactors], backwardError: 0, doubts: [] };
}

function find(inputs: readonly Written[], variables: readonly string[], options: GcdOptions, seed: number): Found {
  if (inputs.some(isZeroPolynomial)) return withZero(inputs, variables.length);
  const rational = inputs.flatMap(({ exact }) => (exact ? [exact] : []));
  const isOpen = options.guess === undefined && options.degree === undefined;
  const exact =
    isOpen && rational.length === 2 ? withinIntegerLimits(() => exactly(rational, variables.length)) : undefined;
  if (exact) return exact;
  const pair = inputs.map((p) => p.expanded());
  const found =
    options.guess === undefined
      ? search(pair, options.degree, new Random(seed))
      : refineGuess(pair, options.guess, variables);
  const isReal = pair.every(({ terms }) => hasRealCoefficients(terms));
  return isReal ? { ...found, factors: withMonicGcd(found.factors).map(realTerms) } : found;
}

function withMonicGcd([u, ...cofactors]: readonly Term[][]): Term[][] {
  if (u.length === 0) return [u, ...cofactors];
  return [monic(u), ...cofactors.map((cofactor) => timesNumber(cofactor, leadingTerm(u).coefficient))];
}

/** The gcd of highest degree that the data allows. Exact rational data gets its exact gcd. */
export function gcd(p: PolynomialInput, q: PolynomialInput, options: GcdOptions = {}): GcdResult {
  const reading = readPolynomials([p, q], options);
  const { variables } = reading;
  const seed = chooseSeed(options.seed ?? FIXED_SEED);
  const found = find(reading.polynomials, variables, options, seed);
  const factors = withMonicGcd(found.factors);
  const [common, ...cofactors] = factors.map((factor) => present(factor, variables));
  const isTrivial = factors[0].length <= 1 || factors.some(({ length }) => length === 0);
  const condition = isTrivial ? 1 : finiteCondition(conditionOf(GCD_POWERS, factors));
  return { variables, gcd: common, cofactors, condition, ...assessment(reading, found), seed };
}
