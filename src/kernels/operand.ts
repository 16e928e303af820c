/** The matrices that `svd` and `matmul` take and give: batches in typed arrays, or one matrix as nested arrays. */
import { type Complex, type ComplexLike, deinterleave } from "../core/complex.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import type { MatrixBatch } from "../engine/matrices.ts";
import { toMatrix } from "../input/matrix.ts";

/** A batch whose `count` may be left to follow from the length of its data. */
export interface MatrixBatchInput extends Omit<MatrixBatch, "count"> {
  count?: number;
}

/** One matrix, as a list of its rows. */
export type MatrixRows = readonly (readonly ComplexLike[])[];

export const isRows = (input: MatrixBatchInput | MatrixRows): input is MatrixRows => Array.isArray(input);

export function toBatch(name: string, input: MatrixBatchInput | MatrixRows): MatrixBatch {
  const { rows, columns, data, count }: MatrixBatchInput = isRows(input) ? toMatrix(input) : (input ?? {});
  if (!(data instanceof Float32Array || data instanceof Float64Array)) {
    throw new InputError(
      `${name} must be an array of rows, or { rows, columns, data } with data a Float32Array or Float64Array`,
    );
  }
  const stride = 2 * requireInteger(`${name}.rows`, rows, 1) * requireInteger(`${name}.columns`, columns, 1);
  if (count !== undefined) requireInteger(`${name}.count`, count, 0);
  if (data.length === stride * (count ?? Math.floor(data.length / stride))) {
    return { rows, columns, count: data.length / stride, data };
  }
  const needed = count === undefined ? `a multiple of ${stride}` : count * stride;
  throw new InputError(
    `${name}.data has ${data.length} numbers, but needs ${needed}: re and im of each entry of each ${rows}×${columns} matrix`,
  );
}

export function toRows({ rows, columns, data }: MatrixBatch): Complex[][] {
  return Array.from({ length: rows }, (_, i) => deinterleave(data, i * columns, columns));
}

/** A view of the matrices from `first` up to `end`. A single matrix stands for all, so it stays whole. */
export function part(batch: MatrixBatch, first: number, end: number): MatrixBatch {
  if (batch.count === 1) return batch;
  const stride = 2 * batch.rows * batch.columns;
  return { ...batch, count: end - first, data: batch.data.subarray(stride * first, stride * end) };
}

/** The precision of the arrays that a backend fills when the caller gives none. */
export const PRECISION = { cpu: Float64Array, gpu: Float32Array };

/** 4 GiB in double precision, which is as much as one typed array can be relied on to hold. */
const MAX_ENTRIES = 2 ** 28;

export type BatchShape = Omit<MatrixBatch, "data">;

export function newBatch({ rows, columns, count }: BatchShape, kind: "cpu" | "gpu"): MatrixBatch {
  if (rows * columns * count > MAX_ENTRIES) {
    throw new InputError(`the result would have more than ${MAX_ENTRIES} entries; split the batch`);
  }
  return { rows, columns, count, data: new PRECISION[kind](2 * rows * columns * count) };
}

/** The caller's batch for a result, which must have exactly this shape. */
export function givenBatch(name: string, given: MatrixBatchInput, { rows, columns, count }: BatchShape): MatrixBatch {
  const batch = isRows(given) ? undefined : toBatch(name, given);
  if (batch?.rows === rows && batch.columns === columns && batch.count === count) return batch;
  throw new InputError(`${name} must be a batch of ${count} matrices of size ${rows}×${columns}`);
}

/** Results are written while the input is still needed, so they may share memory with nothing. */
export function checkApart(results: readonly ArrayBufferView[], inputs: readonly ArrayBufferView[]): void {
  const overlap = (a: ArrayBufferView, b: ArrayBufferView): boolean =>
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength;
  if (results.some((result, i) => [...inputs, ...results.slice(0, i)].some((other) => overlap(result, other)))) {
    throw new InputError("the arrays of out must not overlap each other or the input");
  }
}
