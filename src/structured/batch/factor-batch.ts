/** The factors, or the roots, of many polynomials that have the same structure. */
import { type Complex, scale } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";

import { isReal, type Vector } from "../../linalg/vector.ts";
import { compareMonomials, constantTerm, leadingTerm, type Term } from "../../polynomial/polynomial.ts";
import { type FactorOptions, type FactorResult, factor } from "../factor.ts";
import { numericTerms, type PolynomialInput, readPolynomials } from "../read.ts";
import { type RootsOptions, type RootsResult, roots } from "../roots.ts";
import { type PolynomialColumn, ProductBatch, withAllPowers } from "./products.ts";
import {
  type BatchOptions,
  type BatchReport,
  batchAccuracy,
  checkedBatchOptions,
  requireInstances,
  runModel,
  slot,
  unlessUnsolved,
} from "./run.ts";

export type FactorBatchOptions = FactorOptions & BatchOptions<PolynomialInput>;
export type RootsBatchOptions = RootsOptions & BatchOptions<PolynomialInput>;

export interface FactorBatchResult extends BatchReport {
  variables: string[];
  /** `re, im` for each instance. */
  constants: Float64Array;
  /** The error bar of each constant. */
  constantErrorBound: Float64Array;
  factors: { polynomial: PolynomialColumn; multiplicity: number }[];
}

export interface RootsBatchResult extends BatchReport {
  multiplicities: number[];
  /** The roots with those multiplicities as `re, im` pairs, one instance after another. */
  values: Float64Array;
  /** The error bar of each root, in the same order. */
  errorBound: Float64Array;
}

/** Monic factors with their terms in falling order. */
interface Factorization {
  constant: Complex;
  factors: { terms: Term[]; multiplicity: number }[];
}

/** The factors of `own` in the order of those of `common` that they resemble; undefined if the structure differs. */
function inOrderOf(common: Factorization, own: Factorization): Factorization | undefined {
  const rest = [...own.factors];
  const factors = common.factors.flatMap(({ terms, multiplicity }) => {
    const at = rest.findIndex(
      (other) =>
        other.multiplicity === multiplicity && compareMonomials(other.terms[0].exponents, terms[0].exponents) === 0,
    );
    return at < 0 ? [] : rest.splice(at, 1);
  });
  return rest.length === 0 && factors.length === common.factors.length ? { ...own, factors } : undefined;
}

/** Complex arithmetic leaves this much of a real number's size in its imaginary part. */
const IMAGINARY_ROUNDING = 1e-12;

/** Where the data is real, what is real to rounding is made exactly so. */
function clearImaginaryRounding(x: Vector, data: Vector, count: number): void {
  for (let k = 0; k < count; k++) {
    if (!isReal(slot(data, data.length / 2 / count, k))) continue;
    const own = slot(x, x.length / 2 / count, k);
    for (let at = 0; at < own.length; at += 2)
      if (Math.abs(own[at + 1]) <= IMAGINARY_ROUNDING * Math.max(1, Math.abs(own[at]))) own[at + 1] = 0;
  }
}

/** `solve` is for an instance that the common start does not lead to its answer. */
async function refineAll(
  polynomials: readonly PolynomialInput[],
  variables: readonly string[],
  common: Factorization,
  solve: (polynomial: PolynomialInput) => Factorization,
  options: BatchOptions<unknown>,
): Promise<{ columns: PolynomialColumn[]; report: Omit<BatchReport, "notes"> }> {
  if (common.factors.length === 0) throw new InputError("a batch needs polynomials that are not constant");
  const termsOf = ({ constant, factors }: Factorization): Term[][] => [
    ...factors.map(({ terms }) => withAllPowers(terms)),
    [constantTerm(constant, variables.length)],
  ];
  const factors = termsOf(common);
  const batch = new ProductBatch([[...common.factors.map(({ multiplicity }) => multiplicity), 1]], factors);
  const [data, count] = [
    batch.pack(
      polynomials.map((p) => [p]),
      variables,
    ),
    polynomials.length,
  ];
  const starts = batch.unknownsOf(factors);
  const restart = (k: number): Vector | undefined => {
    const own = unlessUnsolved(() => inOrderOf(common, solve(polynomials[k])));
    if (!own) return undefined;
    const start = batch.unknownsOf(termsOf(own));
    for (const i of own.factors.keys())
      batch.rescale(start, i, [batch.lengthOf(start, i) / batch.lengthOf(starts, i), 0]);
    return start;
  };
  const model = {
    equations: batch.equations.bind(batch),
    corank: batch.corank,
    unknowns: batch.units.length,
    data,
    count,
    restart,
  };
  const { x, ...report } = await runModel({ ...model, starts }, options);
  const bounds = batch.makeMonic(x, report);
  clearImaginaryRounding(x, data, count);
  return { columns: factors.map((_, i) => batch.column(i, x, bounds)), report };
}

const factorization = ({ constant, factors }: FactorResult): Factorization => ({
  constant,
  factors: factors.map(({ polynomial, multiplicity }) => ({ terms: polynomial.terms, multiplicity })),
});

/** Finds the factors of one polynomial, and refines them for all on an engine. */
export async function factorBatch(
  polynomials: readonly PolynomialInput[],
  options: FactorBatchOptions = {},
): Promise<FactorBatchResult> {
  const [head] = requireInstances("polynomials", polynomials);
  const first = factor(checkedBatchOptions(options).like ?? head, options);
  const { variables, notes } = first;
  const accuracy = batchAccuracy(options, first.dataError);
  const solve = (p: PolynomialInput): Factorization =>
    factorization(factor(p, { ...accuracy, variables, seed: options.seed }));
  const { columns, report } = await refineAll(polynomials, variables, factorization(first), solve, {
    ...options,
    ...accuracy,
  });
  const factors = first.factors.map(({ multiplicity }, i) => ({ polynomial: columns[i], multiplicity }));
  const { coefficients: constants, errorBound: constantErrorBound } = columns[factors.length];
  return { variables, constants, constantErrorBound, factors, ...report, notes };
}

/** Finds the multiplicities of one polynomial, and refines the roots of all on an engine. */
export async function rootsBatch(
  polynomials: readonly PolynomialInput[],
  options: RootsBatchOptions = {},
): Promise<RootsBatchResult> {
  const [head] = requireInstances("polynomials", polynomials);
  const like = checkedBatchOptions(options).like ?? head;
  const first = roots(like, options);
  const { variables } = readPolynomials([like], options);
  if (variables.length > 1) throw new InputError("a batch of roots needs one variable");
  const linear = (p: PolynomialInput, found: RootsResult): Factorization => ({
    constant: leadingTerm(
      numericTerms(p, variables).filter(({ coefficient }) => coefficient.some((part) => part !== 0)),
    ).coefficient,
    factors: found.roots.map(({ value, multiplicity }) => ({
      terms: [{ coefficient: [1, 0], exponents: [1] }, constantTerm(scale(value, -1), 1)],
      multiplicity,
    })),
  });
  const multiplicities = first.roots.map(({ multiplicity }) => multiplicity);
  const accuracy = batchAccuracy(options, first.dataError);
  const solve = (p: PolynomialInput): Factorization => linear(p, roots(p, { ...accuracy, multiplicities }));
  const { columns, report } = await refineAll(polynomials, variables, linear(like, first), solve, {
    ...options,
    ...accuracy,
  });
  const values = new Float64Array(2 * multiplicities.length * report.count).map((_, at) => {
    const [instance, i] = [Math.floor(at / 2 / multiplicities.length), (at >> 1) % multiplicities.length];
    return 0 - columns[i].coefficients[4 * instance + 2 + (at % 2)];
  });
  const errorBound = new Float64Array(values.length / 2).map(
    (_, at) => columns[at % multiplicities.length].errorBound[2 * Math.floor(at / multiplicities.length) + 1],
  );
  return { multiplicities, values, errorBound, ...report, notes: first.notes };
}
