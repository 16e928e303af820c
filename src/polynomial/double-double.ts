/**
 * Complex arithmetic to about 32 digits, for sums that cancel. A number takes four slots of a Float64Array: the real
 * part and its tail, then the imaginary part and its tail.
 */

export const SLOTS = 4;

/** 2²⁷ + 1, which cuts a double into two halves whose products are exact. */
const SPLITTER = 134217729;

/** sum[at] += (a + aTail)·(b + bTail) for one real part. */
function addRealProduct(sum: Float64Array, at: number, a: number, aTail: number, b: number, bTail: number): void {
  if (a === 0 || b === 0) return;
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  const product = a * b;
  // Splitting overflows near the end of the range, where the product then keeps double accuracy only.
  const productTail = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow + a * bTail + aTail * b || 0;
  const total = sum[at] + product;
  const taken = total - sum[at];
  const tail = sum[at] - (total - taken) + (product - taken) + productTail + sum[at + 1];
  sum[at] = total + tail;
  sum[at + 1] = tail - (sum[at] - total);
}

/** sum[at] += a[i]·b[j], where each index is the first slot of a number. */
export function addProduct(
  sum: Float64Array,
  at: number,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): void {
  addRealProduct(sum, at, a[i], a[i + 1], b[j], b[j + 1]);
  addRealProduct(sum, at, -a[i + 2], -a[i + 3], b[j + 2], b[j + 3]);
  addRealProduct(sum, at + 2, a[i], a[i + 1], b[j + 2], b[j + 3]);
  addRealProduct(sum, at + 2, a[i + 2], a[i + 3], b[j], b[j + 1]);
}
