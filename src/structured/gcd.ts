/** The greatest common divisor of two polynomials, with its cofactors. */
import { InputError } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { exactGcd, leadingInteger, timesInteger, toDoubles, withinIntegerLimits } from "../polynomial/integer.ts";
import { constantTerm, hasRealCoefficients, leadingTerm } from "../polynomial/polynomial.ts";
import { type BoundedTerm, boundedMonic, boundedMultiple } from "./bounds.ts";
import { expandPowers, type RationalPower } from "./exact.ts";
import { readGuesses } from "./guess.ts";
import type { Measured } from "./measured.ts";
import { balancedTargets } from "./multivariate/curve.ts";
import { type BoundedPolynomial, finiteCondition, present, realTerms } from "./present.ts";
import { conditionOf, fitProduct, fittedTerms } from "./product-fit.ts";
import { GCD_POWERS } from "./product-model.ts";
import {
  isZeroPolynomial,
  type PolynomialInput,
  type PolynomialOptions,
  readPolynomials,
  type Written,
} from "./read.ts";
import { type Shared, sharedFactor, sharedFactorOfProducts } from "./shared-factors.ts";
import { type Assessment, assessment, FIXED_SEED, misfitDoubts } from "./verdict.ts";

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
  gcd: BoundedPolynomial;
  /** The gcd times these gives the two polynomials. */
  cofactors: BoundedPolynomial[];
  /** σ₁/σᵣ of the Jacobian of (u·v − p, u·w − q), with each polynomial scaled to length 1. */
  condition: number;
  seed: number;
}

function exactly(inputs: readonly RationalPower[][], variables: number): Shared {
  const [p, q] = inputs.map((powers) => expandPowers(powers, variables));
  const { gcd, cofactors } = exactGcd(p.numerator, q.numerator);
  const leading = leadingInteger(gcd);
  const scaled = [p, q].map(({ denominator }, t) => toDoubles(timesInteger(cofactors[t], leading), denominator));
  return { factors: [toDoubles(gcd, leading), ...scaled], backwardError: 0, doubts: [] };
}

function search(inputs: readonly Written[], degree: number | undefined, random: Random): Shared {
  if (degree === undefined)
    return sharedFactorOfProducts(
      inputs.map((p) => p.powers()),
      random,
    );
  const found = sharedFactor(
    inputs.map((p) => p.expanded()),
    random,
    degree,
  );
  return { ...found, factors: found.factors.map(({ terms }) => terms) };
}

function refineGuess(pair: readonly Measured[], guess: GcdOptions["guess"], variables: readonly string[]): Shared {
  if (guess?.gcd === undefined || !Array.isArray(guess.cofactors) || guess.cofactors.length !== 2)
    throw new InputError("guess must be { gcd, cofactors } with two cofactors");
  const fit = fitProduct(balancedTargets(pair), GCD_POWERS, readGuesses([guess.gcd, ...guess.cofactors], variables));
  return {
    factors: fit.factors.map((_, i) => fittedTerms(fit, i)),
    backwardError: fit.backwardError,
    doubts: misfitDoubts(fit.misfit),
  };
}

/** gcd(0, q) is q, and gcd(0, 0) is 0. */
function withZero(inputs: readonly Written[], variables: number): Shared {
  const terms = inputs.map((p) => (isZeroPolynomial(p) ? [] : p.expanded().terms));
  const cofactors = terms.map(({ length }) => (length === 0 ? [] : [constantTerm([1, 0], variables)]));
  return { factors: [terms.flat(), ...cofactors], backwardError: 0, doubts: [] };
}

function find(inputs: readonly Written[], variables: readonly string[], options: GcdOptions, seed: number): Shared {
  if (inputs.some(isZeroPolynomial)) return withZero(inputs, variables.length);
  const rational = inputs.flatMap(({ exact }) => (exact ? [exact] : []));
  const isOpen = options.guess === undefined && options.degree === undefined;
  const exact =
    isOpen && rational.length === 2 ? withinIntegerLimits(() => exactly(rational, variables.length)) : undefined;
  if (exact) return exact;
  const pair = inputs.map((p) => p.expanded());
  const found =
    options.guess === undefined
      ? search(inputs, options.degree, new Random(seed))
      : refineGuess(pair, options.guess, variables);
  const isReal = pair.every(({ terms }) => hasRealCoefficients(terms));
  return isReal ? { ...found, factors: withMonicGcd(found.factors).map(realTerms) } : found;
}

function withMonicGcd([u, ...cofactors]: readonly BoundedTerm[][]): BoundedTerm[][] {
  if (u.length === 0) return [u, ...cofactors];
  return [boundedMonic(u), ...cofactors.map((cofactor) => boundedMultiple(cofactor, leadingTerm(u)))];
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
