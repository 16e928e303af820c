/** The factors of a polynomial that are irreducible over ℂ, with their multiplicities. */
import { abs, type Complex } from "../core/complex.ts";
import { ComputationError, InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { type IntegerPower, leadingInteger, toDoubles } from "../polynomial/integer.ts";
import { countFactors } from "../polynomial/modular.ts";
import { compareMonomials, degreeOf } from "../polynomial/polynomial.ts";
import { boundOf } from "./bounds.ts";
import { byPosition, distance } from "./clusters.ts";
import { squarefreeBasis } from "./exact.ts";
import { readGuesses } from "./guess.ts";
import { measured, ROUNDING, variablesIn } from "./measured.ts";
import {
  type FoundFactors,
  factorPower,
  factorsOfFit,
  fitFactors,
  joinFactors,
  linearFactors,
} from "./multivariate/factor-sets.ts";
import { type BoundedPolynomial, finiteCondition, present, withErrorBound } from "./present.ts";
import {
  isZeroPolynomial,
  leadingCoefficient,
  type PolynomialInput,
  type PolynomialOptions,
  readPolynomials,
  type Written,
} from "./read.ts";
import { exactRoots } from "./univariate/root-sets.ts";
import { type Assessment, assessment, FIXED_SEED } from "./verdict.ts";

export interface FactorOptions extends PolynomialOptions {
  /** Factors to refine, at any scale, in place of a search. Only the monomials that they have are used. */
  guess?: readonly { polynomial: PolynomialInput; multiplicity: number }[];
  seed?: number;
}

export interface FactorResult extends Assessment {
  variables: string[];
  constant: Complex;
  /** How far the data error and rounding can have moved the constant. */
  constantErrorBound: number;
  /** Each has the leading coefficient 1. Lower degrees come first. */
  factors: { polynomial: BoundedPolynomial; multiplicity: number }[];
  /** σ₁/σᵣ of the Jacobian of u₀·u₁^ℓ₁⋯uₖ^ℓₖ − p, with each polynomial scaled to length 1. */
  condition: number;
  seed: number;
}

function factorExact({ base, multiplicity }: IntegerPower, random: Random): FoundFactors {
  const [j, ...others] = variablesIn(base);
  if (others.length === 0) return linearFactors(exactRoots(base, j, multiplicity), j, base[0].exponents.length);
  const terms = toDoubles(base, leadingInteger(base)).map((term) => ({
    ...term,
    error: ROUNDING * abs(term.coefficient),
  }));
  if (!terms.every(({ error }) => error > 0 && error < Infinity))
    throw new InputError("the coefficients span more than the range of double precision");
  const found = factorPower({ base: measured(terms), multiplicity }, true, random);
  // Doubles cannot see a term far below their rounding, so what they find is checked in exact arithmetic.
  const count = found.factors.length > 1 || found.doubts.length > 0 ? countFactors(base, random) : undefined;
  if (count === undefined) return found;
  if (count === found.factors.length) return { ...found, doubts: [] };
  if (count === 1) return { ...found, factors: [{ terms, multiplicity }], condition: 1, backwardError: 0, doubts: [] };
  return {
    ...found,
    doubts: [`A part of the polynomial has ${count} factors, but double precision shows ${found.factors.length}.`],
  };
}

function search({ exact, powers }: Written, random: Random): FoundFactors {
  const basis = exact && squarefreeBasis(exact);
  if (!basis)
    return joinFactors(
      powers().map((written) => factorPower(written, false, random)),
      true,
    );
  return joinFactors(
    basis.map((part) => factorExact(part, random)),
    false,
  );
}

function refineGuess(
  written: Written,
  guess: NonNullable<FactorOptions["guess"]>,
  variables: readonly string[],
): FoundFactors {
  if (!Array.isArray(guess) || guess.length === 0 || guess.some((item) => item?.polynomial === undefined))
    throw new InputError("guess must be an array of { polynomial, multiplicity }");
  const starts = readGuesses(
    guess.map(({ polynomial }) => polynomial),
    variables,
  );
  const powers = starts.map((terms, k) => ({
    terms,
    multiplicity: requireInteger("a multiplicity", guess[k].multiplicity, 1),
  }));
  const p = written.expanded();
  const total = powers.reduce((sum, { terms, multiplicity }) => sum + multiplicity * degreeOf(terms), 0);
  if (total !== degreeOf(p.terms))
    throw new InputError(`the guess has degree ${total}, but the polynomial has degree ${degreeOf(p.terms)}`);
  const fit = fitFactors(p, powers, false);
  return factorsOfFit(
    p,
    fit,
    powers.map(({ multiplicity }) => multiplicity),
  );
}

function byDegree(
  { polynomial: a }: FactorResult["factors"][number],
  { polynomial: b }: FactorResult["factors"][number],
): number {
  const orders = a.terms
    .slice(0, b.terms.length)
    .map(
      (term, k) =>
        compareMonomials(term.exponents, b.terms[k].exponents) || byPosition(term.coefficient, b.terms[k].coefficient),
    );
  return (
    degreeOf(a.terms) - degreeOf(b.terms) || (orders.find((order) => order !== 0) ?? a.terms.length - b.terms.length)
  );
}

/** The finest factorization that the data allows. */
export function factor(polynomial: PolynomialInput, options: FactorOptions = {}): FactorResult {
  const reading = readPolynomials([polynomial], options);
  const { variables } = reading;
  const [written] = reading.polynomials;
  const seed = chooseSeed(options.seed ?? FIXED_SEED);
  if (isZeroPolynomial(written))
    return {
      variables,
      constant: [0, 0],
      constantErrorBound: 0,
      factors: [],
      condition: 1,
      ...assessment(reading, joinFactors([], false)),
      seed,
    };
  const found =
    options.guess === undefined ? search(written, new Random(seed)) : refineGuess(written, options.guess, variables);
  const leading = leadingCoefficient(written);
  const fitted = written.exact && !options.guess ? leading.coefficient : found.constant;
  const gap = distance(fitted, leading.coefficient);
  const { value: constant, errorBound: constantErrorBound } = withErrorBound(fitted, gap + boundOf(leading));
  if (!(abs(constant) > 0 && abs(constant) < Infinity))
    throw new ComputationError("the constant factor is outside the range of double precision");
  const factors = found.factors.map(({ terms, multiplicity }) => ({
    polynomial: present(terms, variables),
    multiplicity,
  }));
  return {
    variables,
    constant,
    constantErrorBound,
    factors: factors.sort(byDegree),
    condition: finiteCondition(found.condition),
    ...assessment(reading, found),
    seed,
  };
}
