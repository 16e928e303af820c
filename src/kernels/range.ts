/** Whether single precision has the range for a job. Accuracy is judged against each matrix's largest entry. */
import type { MatrixBatch } from "../engine/matrices.ts";

/** A GPU may flush numbers below 2⁻¹²⁶ to zero. Beside an entry this large, that is less than rounding. */
const SMALLEST = 2 ** -102;
/** Leaves a factor of 2⁷ before overflow, which covers the norm of the largest matrix that the GPU takes. */
const LARGEST = 2 ** 120;

type Range = [least: number, most: number];

/** The range of the matrices' largest finite entries. Zero matrices are left out. */
function sizeRange({ rows, columns, data }: MatrixBatch): Range {
  const stride = 2 * rows * columns;
  let least = Number.POSITIVE_INFINITY;
  let most = 0;
  for (let first = 0; first < data.length; first += stride) {
    let largest = 0;
    for (let at = first; at < first + stride; at++) {
      const size = Math.abs(data[at]);
      if (size > largest && size < Number.POSITIVE_INFINITY) largest = size;
    }
    if (largest > 0 && largest < least) least = largest;
    if (largest > most) most = largest;
  }
  return [least, most];
}

const fits = ([least, most]: Range): boolean => least >= SMALLEST && most <= LARGEST;

export function svdFitsSingle(matrices: MatrixBatch): boolean {
  return fits(sizeRange(matrices));
}

export function productFitsSingle(a: MatrixBatch, b: MatrixBatch, inner: number): boolean {
  const [left, right] = [sizeRange(a), sizeRange(b)];
  return fits(left) && fits(right) && fits([left[0] * right[0], left[1] * right[1] * inner]);
}
