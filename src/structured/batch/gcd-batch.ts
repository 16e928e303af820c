/** The gcds of many pairs that have the same degrees. */
import { InputError } from "../../core/errors.ts";
import { termSizes } from "../../graph/bounds.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { constant, type Expression, mul, ONE, sub } from "../../graph/expression.ts";

import { concatenate, type Vector } from "../../linalg/vector.ts";
import { type GcdOptions, gcd } from "../gcd.ts";
import { GCD_POWERS } from "../product-model.ts";
import type { PolynomialInput } from "../read.ts";
import { type PolynomialColumn, ProductBatch, withAllPowers } from "./products.ts";
import {
  type BatchOptions,
  type BatchReport,
  batchAccuracy,
  checkedBatchOptions,
  nearestPowerOfTwo,
  requireInstances,
  runModel,
  slot,
} from "./run.ts";

type Pair = readonly [PolynomialInput, PolynomialInput];

export type GcdBatchOptions = GcdOptions & BatchOptions<Pair>;

export interface GcdBatchResult extends BatchReport {
  variables: string[];
  gcd: PolynomialColumn;
  cofactors: PolynomialColumn[];
}

type Rows = (x: readonly Expression[], data: readonly Expression[]) => Expression[];

/** The least-squares solution of linear equations for each instance. A row is divided by its size in the first. */
async function solveLinear(
  rows: Rows,
  unknowns: number,
  data: Vector,
  count: number,
  options: GcdBatchOptions,
): Promise<Vector> {
  const starts = new Float64Array(2 * unknowns);
  const equations: Rows = (x, given) => {
    const plain = rows(x, given);
    const sizes = evaluator(
      termSizes(
        plain,
        x.map(() => ONE),
      ),
    )(starts, slot(data, given.length, 0));
    return plain.map((row, i) => mul(constant(1 / nearestPowerOfTwo(sizes[2 * i])), row));
  };
  const { x } = await runModel(
    { equations, corank: 0, starts, unknowns, data, count },
    { ...options, onProgress: undefined },
  );
  return x.map((part) => (Number.isFinite(part) ? part : 0));
}

/** For each instance, its numbers in `left` and then those in `right`. */
function sideBySide(left: Vector, right: Vector, count: number): Vector {
  const [a, b] = [left.length / 2 / count, right.length / 2 / count];
  return concatenate(Array.from({ length: count }, (_, k) => [slot(left, a, k), slot(right, b, k)]).flat());
}

/**
 * A start for each instance, however far it is from the others. The cofactors solve p·w = q·v, where v has the leading
 * coefficient of p. Given them, the equations of the gcd are linear too.
 */
async function ownStarts(
  batch: ProductBatch,
  common: Vector,
  data: Vector,
  count: number,
  options: GcdBatchOptions,
): Promise<Vector> {
  const gcdSize = batch.columnsOf(0).length;
  const cofactorSize = batch.units.length - gcdSize;
  const crossed: Rows = (y, given) => {
    const x = [...new Array<Expression>(gcdSize), ...y];
    const [p, q, v, w] = [batch.given(0, given), batch.given(1, given), batch.factor(1, x), batch.factor(2, x)];
    return [
      ...p
        .mul(w)
        .sub(q.mul(v))
        .terms.map(({ node }) => node),
      sub(v.terms[0].node, p.terms[0].node),
    ];
  };
  const cofactors = await solveLinear(crossed, cofactorSize, data, count, options);
  const divided: Rows = (u, given) =>
    batch.equations([...u, ...given.slice(0, cofactorSize)], given.slice(cofactorSize));
  const gcds = await solveLinear(divided, gcdSize, sideBySide(cofactors, data, count), count, options);
  const starts = sideBySide(gcds, cofactors, count);
  for (let k = 0; k < count; k++) {
    // A monic gcd can have any size, so its scale is moved to that of the first instance.
    const start = slot(starts, batch.units.length, k);
    const ratio = batch.lengthOf(start, 0) / batch.lengthOf(common, 0);
    if (ratio > 0 && ratio < Infinity) batch.rescale(start, 0, [ratio, 0]);
  }
  return starts;
}

/** Finds the structure of one pair, and refines it for all of them on an engine. */
export async function gcdBatch(pairs: readonly Pair[], options: GcdBatchOptions = {}): Promise<GcdBatchResult> {
  const like = checkedBatchOptions(options).like ?? requireInstances("pairs", pairs)[0];
  if ([like, ...requireInstances("pairs", pairs)].some((pair) => !Array.isArray(pair) || pair.length !== 2))
    throw new InputError("each pair must be an array of two polynomials");
  const first = gcd(like[0], like[1], options);
  const polynomials = [first.gcd, ...first.cofactors];
  if (polynomials.some(({ terms }) => terms.length === 0))
    throw new InputError("a batch needs polynomials that are not zero");
  const factors = polynomials.map(({ terms }) => withAllPowers(terms));
  const batch = new ProductBatch(GCD_POWERS, factors);
  const [data, count] = [batch.pack(pairs, first.variables), pairs.length];
  const settings = { ...options, ...batchAccuracy(options, first.dataError) };
  const starts = await ownStarts(batch, batch.unknownsOf(factors), data, count, settings);
  const equations = batch.equations.bind(batch);
  const { x, ...report } = await runModel(
    { equations, corank: batch.corank, starts, unknowns: batch.units.length, data, count },
    settings,
  );
  const bounds = batch.makeMonic(x, report);
  const [common, ...cofactors] = factors.map((_, i) => batch.column(i, x, bounds));
  return { variables: first.variables, gcd: common, cofactors, ...report, notes: first.notes };
}
