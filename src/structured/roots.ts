/** The distinct roots of a polynomial in one variable, with their multiplicities. */
import { abs, type Complex, type ComplexLike } from "../core/complex.ts";
import { ComputationError, InputError, requireInteger } from "../core/errors.ts";
import { preciseBasis } from "../exact/squarefree.ts";
import { checkedComplex } from "../input/arguments.ts";
import { degreeOf, extremeExponents, withoutMonomialFactor } from "../polynomial/polynomial.ts";
import { byPosition } from "./clusters.ts";
import { squarefreeBasis } from "./exact.ts";
import { denseIn, variablesIn } from "./measured.ts";
import { finiteCondition, withErrorBound } from "./present.ts";
import {
  isZeroPolynomial,
  type PolynomialInput,
  type PolynomialOptions,
  readPolynomials,
  type Written,
} from "./read.ts";
import { fitMultiplicities } from "./univariate/multiplicities.ts";
import { fitRoots, type Root, rootBound, rootsOf } from "./univariate/root-fit.ts";
import {
  exactRoots,
  type FoundRoots,
  joinRoots,
  measuredRoots,
  rootCondition,
  squarefreeRoots,
} from "./univariate/root-sets.ts";
import { type Assessment, assessment, misfitDoubts } from "./verdict.ts";

export interface RootsOptions extends PolynomialOptions {
  /** The multiplicities, in any order, where they are known. */
  multiplicities?: readonly number[];
  /** Roots to refine, in place of a search. */
  guess?: readonly { value: ComplexLike; multiplicity: number }[];
}

export interface RootsResult extends Assessment {
  /** By real part, then imaginary part. Data error and rounding move none past its `errorBound` while the multiplicities stay. */
  roots: { value: Complex; multiplicity: number; errorBound: number }[];
  /** A relative change δ of the coefficients moves no root by much more than `condition`·δ times its modulus. */
  condition: number;
}

type Found = Omit<FoundRoots, "leading">;

function checkedMultiplicities(list: readonly number[], degree: number): number[] {
  if (!Array.isArray(list)) throw new InputError("multiplicities must be an array of whole numbers");
  const total = list.reduce((sum, value) => sum + requireInteger("a multiplicity", value, 1), 0);
  if (total !== degree) throw new InputError(`the multiplicities add up to ${total}, but the degree is ${degree}`);
  return [...list];
}

function checkedGuess(guess: NonNullable<RootsOptions["guess"]>): Root[] {
  if (!Array.isArray(guess)) throw new InputError("guess must be an array of { value, multiplicity }");
  return guess.map((root) => ({
    value: checkedComplex(root?.value, "a guessed root"),
    multiplicity: root.multiplicity,
  }));
}

/** A root at 0 is exact, so it is set aside if the structure has one of just that multiplicity. */
function refineGiven(written: Written, j: number, { multiplicities, guess }: RootsOptions): Found {
  const p = written.expanded();
  const start = guess && checkedGuess(guess).sort((a, b) => abs(a.value) - abs(b.value));
  const pattern = checkedMultiplicities(
    start?.map((root) => root.multiplicity) ?? multiplicities ?? [],
    degreeOf(p.terms),
  );
  const zeros = extremeExponents(p.terms, Math.min)[j];
  const atZero = zeros === 0 ? [] : [{ value: [0, 0] as Complex, multiplicity: zeros, deviation: 0 }];
  const place = pattern.indexOf(zeros);
  if (zeros > 0 && place < 0)
    throw new InputError(`0 is a root of multiplicity ${zeros}, which is not among those given`);
  const others = pattern.filter((_, k) => k !== place);
  if (others.length === 0) return { roots: atZero, backwardError: 0, condition: 1, doubts: [] };
  const rest = denseIn({ ...p, terms: withoutMonomialFactor(p.terms) }, j);
  const fit = start
    ? fitRoots(
        rest,
        start.filter((_, k) => k !== place),
      )
    : fitMultiplicities(rest, others);
  if (!fit || !Number.isFinite(fit.misfit))
    throw new ComputationError(
      "found no roots with these multiplicities near the data: give a guess, or let them be found",
    );
  const found = rootsOf(fit);
  const doubts = misfitDoubts(fit.misfit);
  return {
    roots: [...atZero, ...found],
    backwardError: fit.backwardError,
    condition: rootCondition(rest, found),
    doubts,
  };
}

/** The variable that the polynomial is in; undefined for a constant. */
function soleVariable(written: Written, variables: readonly string[]): number | undefined {
  const factors = written.exact?.map(({ base }) => base.numerator) ?? written.powers().map(({ base }) => base.terms);
  const present = variablesIn(factors.flat());
  if (present.length > 1)
    throw new InputError(
      `roots needs a polynomial in one variable, but this has ${present.map((j) => variables[j]).join(", ")}`,
    );
  return present[0];
}

const ROUNDED = "The polynomial is too large for high precision, so its multiple roots may be clusters of simple ones.";

function findRoots(written: Written, j: number): Found {
  const basis = written.exact && squarefreeBasis(written.exact);
  if (!basis) {
    const powers = written.powers();
    const found = joinRoots(
      powers.map(({ base, multiplicity }) => measuredRoots(base, j, multiplicity)),
      true,
    );
    const simple = powers.reduce((total, { base }) => total + degreeOf(withoutMonomialFactor(base.terms)), 0);
    const hasMerged = found.roots.filter(({ value }) => abs(value) > 0).length < simple;
    return written.formulas && hasMerged ? { ...found, doubts: [...found.doubts, ROUNDED] } : found;
  }
  return joinRoots(
    basis.map(({ base, multiplicity }) => exactRoots(base, j, multiplicity)),
    false,
  );
}

/** The roots of exact data that is not all rational and real; undefined if that would take long. */
function preciseRoots({ exact, formulas }: Written): Found | undefined {
  const basis = !exact && formulas && preciseBasis(formulas);
  if (!basis) return undefined;
  return joinRoots(
    basis.map(({ base, multiplicity }) => squarefreeRoots(base, multiplicity)),
    false,
  );
}

function rootsAsWritten(written: Written, variables: readonly string[], options: RootsOptions): Found {
  const isGiven = options.multiplicities !== undefined || options.guess !== undefined;
  const precise = isGiven ? undefined : preciseRoots(written);
  if (precise) return precise;
  if (isZeroPolynomial(written)) throw new InputError("the polynomial is zero, so every number is a root");
  const j = soleVariable(written, variables);
  return j === undefined ? joinRoots([], false) : isGiven ? refineGiven(written, j, options) : findRoots(written, j);
}

/** The fewest distinct roots that the data allows. Exact data gets its exact multiplicities. */
export function roots(polynomial: PolynomialInput, options: RootsOptions = {}): RootsResult {
  const reading = readPolynomials([polynomial], options);
  const found = rootsAsWritten(reading.polynomials[0], reading.variables, options);
  const listed = found.roots.map((root) => {
    const { value, errorBound } = withErrorBound(root.value, rootBound(root));
    return { value, multiplicity: root.multiplicity, errorBound };
  });
  return {
    roots: listed.sort((a, b) => byPosition(a.value, b.value)),
    condition: finiteCondition(found.condition),
    ...assessment(reading, found),
  };
}
