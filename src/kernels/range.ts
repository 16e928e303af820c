/** Whether single precision has the range for a job. Accuracy is judged against the norm of each matrix. */
import { InputError } from "../core/errors.ts";
import type { MatrixBatch } from "../engine/matrices.ts";

/** A GPU may flush numbers below 2⁻¹²⁶ to zero. Beside a norm this large, that is less than rounding. */
const SMALLEST = 2 ** -102;
const LARGEST = 2 ** 126;

type Range = [least: number, most: number];

/** Bounds on the Frobenius norms of the matrices, but for those that are zero or hold NaN or infinity. */
function normRange({ rows, columns, data }: MatrixBatch): Range {
  const stride = 2 * rows * columns;
  let least = Number.POSITIVE_INFINITY;
  let most = 0;
  for (let first = 0; first < data.length; first += stride) {
    // Sums need no branch, unlike a maximum, and do not underflow, unlike squares.
    let re = 0;
    let im = 0;
    for (let at = first; at < first + stride; at += 2) {
      re += Math.abs(data[at]);
      im += Math.abs(data[at + 1]);
    }
    const sum = re + im;
    if (sum === 0 || !(Number.isFinite(sum) || data.subarray(first, first + stride).every(Number.isFinite))) continue;
    if (sum < least) least = sum;
    if (sum > most) most = sum;
  }
  return [least / Math.sqrt(stride), most];
}

const fits = ([least, most]: Range): boolean => least >= SMALLEST && most <= LARGEST;

/** Refuses arrays in single precision for results that would overflow or vanish in them. */
export function checkHolds(results: readonly ArrayBufferView[], fitsSingle: () => boolean): void {
  if (results.some((numbers) => numbers instanceof Float32Array) && !fitsSingle()) {
    throw new InputError("the results are outside the range of single precision, so out must use Float64Array");
  }
}

export function svdFitsSingle(matrices: MatrixBatch): boolean {
  return fits(normRange(matrices));
}

export function productFitsSingle(a: MatrixBatch, b: MatrixBatch): boolean {
  const [left, right] = [normRange(a), normRange(b)];
  return fits(left) && fits(right) && fits([left[0] * right[0], left[1] * right[1]]);
}
