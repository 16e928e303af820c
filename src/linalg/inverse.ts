/** Explicit inverses, for bounds that need the size of each entry. */
import { columnsOf, fromColumns, identity, type Matrix, rescale, rowsOf } from "./matrix.ts";
import { solverOf } from "./qr.ts";
import { largestPart, norm } from "./vector.ts";

/** Gauss and Jordan's elimination in place. A pivot is the largest entry of its column, relative to its row. */
function inverse({ rows: n, data }: Matrix): Matrix {
  const a = data.slice();
  const swap = (p: number, q: number): void => {
    for (let part = 0; part < 2; part++) {
      const kept = a[2 * p + part];
      a[2 * p + part] = a[2 * q + part];
      a[2 * q + part] = kept;
    }
  };
  const lengths = new Float64Array(n);
  for (let k = 0; k < a.length; k++) lengths[Math.floor(k / (2 * n))] += Math.abs(a[k]);
  const share = (i: number, k: number): number =>
    (Math.abs(a[2 * (i * n + k)]) + Math.abs(a[2 * (i * n + k) + 1])) / lengths[i];
  const pivots = new Int32Array(n);
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (share(i, k) > share(pivot, k)) pivot = i;
    pivots[k] = pivot;
    lengths[pivot] = lengths[k];
    for (let j = 0; j < n; j++) swap(k * n + j, pivot * n + j);
    const top = 2 * k * n;
    const size = Math.abs(a[top + 2 * k]) + Math.abs(a[top + 2 * k + 1]);
    const p = a[top + 2 * k] / size;
    const q = a[top + 2 * k + 1] / size;
    const divisor = (p * p + q * q) * size;
    a[top + 2 * k] = 1;
    a[top + 2 * k + 1] = 0;
    for (let at = top; at < top + 2 * n; at += 2) {
      const re = a[at];
      a[at] = (re * p + a[at + 1] * q) / divisor;
      a[at + 1] = (a[at + 1] * p - re * q) / divisor;
    }
    for (let row = 0; row < a.length; row += 2 * n) {
      const re = a[row + 2 * k];
      const im = a[row + 2 * k + 1];
      if (row === top || (re === 0 && im === 0)) continue;
      a[row + 2 * k] = 0;
      a[row + 2 * k + 1] = 0;
      for (let j = 0; j < 2 * n; j += 2) {
        a[row + j] -= re * a[top + j] - im * a[top + j + 1];
        a[row + j + 1] -= re * a[top + j + 1] + im * a[top + j];
      }
    }
  }
  for (let k = n - 1; k >= 0; k--) for (let i = 0; i < n; i++) swap(i * n + k, i * n + pivots[k]);
  return { rows: n, columns: n, data: a };
}

/** A row with no noise is held this much tighter than the noisiest one, which least squares can still resolve. */
const WEIGHT_RANGE = 1e7;

/**
 * Y with Y·A = I, for A of full column rank; otherwise its entries are huge or not finite. With more rows than columns
 * it is that of least squares, in which each row counts by the inverse of its `noise`.
 */
export function leftInverse(a: Matrix, noise?: readonly number[]): Matrix {
  if (a.rows === a.columns) return inverse(a);
  const lengths = rowsOf(a).map(norm);
  const loosest = largestPart(Float64Array.from(lengths, (length, i) => (noise && length > 0 ? noise[i] / length : 0)));
  const weights = lengths.map((length, i) =>
    length === 0 ? 0 : 1 / (noise && loosest > 0 ? Math.max(noise[i] / loosest, length / WEIGHT_RANGE) : length),
  );
  const solve = solverOf(rescale(a, weights));
  return rescale(fromColumns(columnsOf(identity(a.rows)).map(solve), a.columns), undefined, weights);
}
