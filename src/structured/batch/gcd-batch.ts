/** The gcds of many pairs that have the same degrees. */
import { InputError } from "../../core/errors.ts";
import { termSizes } from "../../graph/bounds.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { constant, type Expression, mul, ONE, sub } from "../../graph/expression.ts";
import { checkedOptions } from "../../input/arguments.ts";
import type { Vector } from "../../linalg/vector.ts";
import { type GcdOptions, gcd } from "../gcd.ts";
import { GCD_POWERS } from "../product-model.ts";
import type { PolynomialInput } from "../read.ts";
import { type PolynomialColumn, ProductBatch, withAllPowers } from "./products.ts";
import {
  type BatchOptions,
  type BatchReport,
  batchAccuracy,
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

/**
 * A start for each instance, however far it is from the others. The cofactors solve the linear equation p·w = q·v, in
 * which v has the leading coefficient of p. With them right, the first step of the full model puts the gcd right.
 */
async function cofactorStarts(
  batch: ProductBatch,
  common: Vector,
  data: Vector,
  count: number,
  options: GcdBatchOptions,
): Promise<Vector> {
  const skipped = batch.columnsOf(0).length;
  const unknowns = batch.units.length - skipped;
  const equations = (y: readonly Expression[], given: readonly Expression[]): Expression[] => {
    const x = [...new Array<Expression>(skipped), ...y];
    const [p, q, v, w] = [batch.given(0, given), batch.given(1, given), batch.factor(1, x), batch.factor(2, x)];
    const crossed = p
      .mul(w)
      .sub(q.mul(v))
      .terms.map(({ node }) => node);
    const rows = [...crossed, sub(v.terms[0].node, p.terms[0].node)];
    // Each row is divided by its size in the first instance, where the unknowns are about 1.
    const sizes = evaluator(
      termSizes(
        rows,
        y.map(() => ONE),
      ),
    )(common, slot(data, given.length, 0));
    return rows.map((row, i) => mul(constant(1 / nearestPowerOfTwo(sizes[2 * i])), row));
  };
  const model = { equations, corank: 0, starts: common.slice(2 * skipped), unknowns, data, count };
  const { x } = await runModel(model, { ...options, onProgress: undefined });
  const starts = new Float64Array(common.length * count);
  for (let k = 0; k < count; k++) {
    const start = slot(starts, batch.units.length, k);
    start.set(slot(x, unknowns, k), 2 * skipped);
    // A monic gcd can have any size, so the scale is moved to where the cofactors have that of the first instance.
    const ratio = batch.lengthOf(common, 1) / batch.lengthOf(start, 1);
    if (ratio > 0 && ratio < Infinity) batch.rescale(start, 0, [ratio, 0]);
    else start.set(common);
    start.set(common.subarray(0, 2 * skipped));
  }
  return starts;
}

/** Finds the structure of one pair, and refines it for all of them on an engine. */
export async function gcdBatch(pairs: readonly Pair[], options: GcdBatchOptions = {}): Promise<GcdBatchResult> {
  const like = checkedOptions(options).like ?? requireInstances("pairs", pairs)[0];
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
  const starts = await cofactorStarts(batch, batch.unknownsOf(factors), data, count, settings);
  const equations = batch.equations.bind(batch);
  const { x, ...report } = await runModel(
    { equations, corank: batch.corank, starts, unknowns: batch.units.length, data, count },
    settings,
  );
  batch.makeMonic(x);
  const [common, ...cofactors] = factors.map((_, i) => batch.column(i, x));
  return { variables: first.variables, gcd: common, cofactors, ...report, notes: first.notes };
}
