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

type Numbers = Float32Array | Float64Array | Uint8Array;

/** The arrays end to end. If a lost device left them in both precisions, the whole is in double. */
export function joinNumbers<T extends Numbers>(parts: readonly T[]): T {
  if (parts.length === 1) return parts[0];
  const Type = (parts.find((numbers) => numbers instanceof Float64Array) ?? parts[0]).constructor;
  const whole = new (Type as new (length: number) => T)(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const numbers of parts) {
    whole.set(numbers, at);
    at += numbers.length;
  }
  return whole;
}

export function joinBatches(parts: readonly MatrixBatch[]): MatrixBatch {
  const count = parts.reduce((sum, batch) => sum + batch.count, 0);
  return { ...parts[0], count, data: joinNumbers(parts.map(({ data }) => data)) };
}
