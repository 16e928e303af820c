/** One eigenvalue of many matrices that share its multiplicity support. */
import { type Complex, deinterleave, interleave, scale } from "../../core/complex.ts";
import type { AccuracyOptions } from "../../core/data-error.ts";
import { InputError } from "../../core/errors.ts";
import { constant, dot, type Expression, mul, sub } from "../../graph/expression.ts";
import { checkedComplex } from "../../input/arguments.ts";
import { type MatrixInput, toMatrix } from "../../input/matrix.ts";
import { column, fromColumns, identity, type Matrix, multiply, tabulate, times } from "../../linalg/matrix.ts";
import { largestPart, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { nearestTo } from "../clusters.ts";
import { type EigenvalueResult, type EigOptions, eig } from "../eig.ts";
import { overTriangle } from "../eigen/chain.ts";
import { measureMatrix } from "../eigen/measured-matrix.ts";
import { finiteCondition } from "../present.ts";
import {
  type BatchOptions,
  type BatchReport,
  batchAccuracy,
  checkedBatchOptions,
  inInstance,
  nearestPowerOfTwo,
  relativeNoise,
  requireInstances,
  requireOneAccuracy,
  runModel,
  slot,
  unlessUnsolved,
} from "./run.ts";

export type EigBatchOptions = EigOptions & BatchOptions<MatrixInput>;

export interface EigBatchResult extends BatchReport {
  support: [m: number, k: number];
  /** `re, im` for each instance. */
  values: Float64Array;
  /** The error bar of each. */
  errorBound: Float64Array;
}

const isGrid = (matrix: unknown, n: number): matrix is ArrayLike<unknown>[] =>
  Array.isArray(matrix) && matrix.length === n && matrix.every((row) => typeof row === "object" && row?.length === n);

/** Plain rows are copied as they are, since reading their digits would take longer than solving them. */
function packMatrices(matrices: readonly MatrixInput[], n: number): Vector {
  const data = new Float64Array(2 * n * n * matrices.length);
  const copy = (matrix: MatrixInput, into: Vector): void => {
    if (isGrid(matrix, n)) {
      for (let at = 0; at < n * n; at++)
        into.set(checkedComplex(matrix[Math.floor(at / n)][at % n], "each entry"), 2 * at);
      return;
    }
    const read = toMatrix(matrix);
    requireOneAccuracy(read.dataError);
    if (read.rows !== n || read.columns !== n)
      throw new InputError(`the matrix is ${read.rows}×${read.columns}, not ${n}×${n}`);
    into.set(read.data);
  };
  for (const [k, matrix] of matrices.entries()) inInstance(k, () => copy(matrix, slot(data, n * n, k)));
  return data;
}

/** The entries of (A·X − λ·X − X·S)/unit. The unknowns are λ/unit and then X by rows. */
function eigenequation(
  s: readonly Complex[][],
  unit: number,
  [value, ...x]: readonly Expression[],
  a: readonly Expression[],
): Expression[] {
  const [k, n] = [s.length, x.length / s.length];
  const columns = s.map((_, j) => x.filter((_, at) => at % k === j));
  return x.map((entry, at) => {
    const [i, j] = [Math.floor(at / k), at % k];
    const shifted = dot(
      x.slice(i * k, (i + 1) * k),
      s.map((row) => constant(row[j])),
    );
    return sub(mul(constant(1 / unit), sub(dot(a.slice(i * n, (i + 1) * n), columns[j]), shifted)), mul(value, entry));
  });
}

/** The basis in which `own` solves the eigenequation with the S of `common`: both are chains, so each fixes the other. */
function rebased(own: EigenvalueResult, common: EigenvalueResult): Complex[] {
  const k = own.nilpotent.length;
  const chainOf = ({ nilpotent }: EigenvalueResult): Matrix => {
    const s = tabulate(k, k, (i, j) => nilpotent[i][j]);
    const vectors = [column(identity(k), k - 1)];
    while (vectors.length < k) vectors.unshift(times(s, vectors[0]));
    return fromColumns(vectors, k);
  };
  const chain = multiply(
    tabulate(own.basis.length, k, (i, j) => own.basis[i][j]),
    chainOf(own),
  );
  const data = overTriangle(chain, chainOf(common)).data;
  return deinterleave(scaled(data, Math.sqrt(k) / norm(data)));
}

/**
 * A tolerance gives a small entry the error of a large one, while the engines take it as relative to each number. So
 * each entry travels with an offset of the size that its error is relative to.
 */
function errorOffsets(like: MatrixInput, { tolerance }: AccuracyOptions, n: number): Float64Array {
  if (!tolerance) return new Float64Array(n * n);
  const { errors, scales } = measureMatrix(toMatrix(like, { tolerance }));
  return errors.map((error, k) => (2 * (error / tolerance) * scales[Math.floor(k / n)]) / scales[k % n]);
}

/** Finds the structure of one matrix, and follows the eigenvalue nearest to `near`, or else its most multiple one, in all. */
export async function eigBatch(
  matrices: readonly MatrixInput[],
  options: EigBatchOptions = {},
): Promise<EigBatchResult> {
  const [head] = requireInstances("matrices", matrices);
  const like = checkedBatchOptions(options).like ?? head;
  const first = eig(like, options);
  const common = first.eigenvalues.reduce((a, b) => (b.multiplicity > a.multiplicity ? b : a));
  const { support, basis, nilpotent } = common;
  const [n, count] = [basis.length, matrices.length];
  const data = packMatrices(matrices, n);
  // Midway between σ₁ and σᵣ, so that λ neither drowns in X nor bends the equations more than it must.
  const unit = nearestPowerOfTwo(largestPart(slot(data, n * n, 0)) / Math.sqrt(common.condition));
  const accuracy = batchAccuracy(options, first.dataError);
  const offsets = errorOffsets(like, accuracy, n);
  for (let at = 0; at < data.length; at += 2) data[at] += offsets[(at >> 1) % (n * n)];
  const startOf = ({ value }: EigenvalueResult, x: readonly Complex[]): Vector =>
    interleave([scale(value, 1 / unit), ...x]);
  const restart = (k: number): Vector | undefined => {
    const alike =
      unlessUnsolved(() => eig(matrices[k], accuracy))?.eigenvalues.filter(
        (one) => `${one.support}` === `${support}`,
      ) ?? [];
    const own =
      alike[
        nearestTo(
          alike.map(({ value }) => value),
          common.value,
        )
      ];
    return own && startOf(own, rebased(own, common));
  };
  const model = {
    equations: (x: readonly Expression[], a: readonly Expression[]) =>
      eigenequation(
        nilpotent,
        unit,
        x,
        a.map((entry, k) => sub(entry, constant(offsets[k]))),
      ),
    corank: support[0] * support[1],
    starts: startOf(common, basis.flat()),
    unknowns: 1 + n * support[1],
  };
  const { x, ...report } = await runModel({ ...model, data, count, restart }, { ...options, ...accuracy });
  const values = new Float64Array(2 * count).map((_, at) => unit * x[2 * model.unknowns * (at >> 1) + (at % 2)]);
  // The noise in the equations is that of A·X over the unit, and σᵣ is at least the length of X over the condition.
  const errorBound = new Float64Array(count).map((_, k) =>
    finiteCondition(report.condition[k] * relativeNoise(report, k) * norm(slot(data, n * n, k))),
  );
  return { support, values, errorBound, ...report, notes: first.notes };
}
