/** Error bars of the general solution of A·x = b, in which every entry counts with its own error. */
import { EPSILON } from "../core/complex.ts";
import { leftInverse } from "../linalg/inverse.ts";
import { adjointTimes, block, columnsOf, fromColumns, fromRows, type Matrix, rowsOf, times } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import { conjugate, difference, moduli, norm, projectOut, type Vector } from "../linalg/vector.ts";
import type { GeneralSolution, LinearData } from "./general-solution.ts";

export interface BoundedSolution {
  x: Vector;
  kernel: Vector[];
  /** For each entry of x. */
  errorBound: Float64Array;
  /** For each entry of each direction, how far it can be from a direction of the true kernel. */
  kernelErrorBound: Float64Array[];
}

/** The rounding of an entry, and that of its product with x. */
const ROUNDING = 2 * EPSILON;

/** Terms of the Neumann series. They fall quickly unless the errors can lower the rank. */
const ORDERS = 8;

/** A matrix of sizes, by rows, times a vector of sizes. */
function sizesTimes(sizes: Float64Array, v: Float64Array, transposed = false): Float64Array {
  const product = new Float64Array(sizes.length / v.length);
  const [down, along] = transposed ? [1, product.length] : [v.length, 1];
  for (let i = 0; i < product.length; i++)
    for (let j = 0; j < v.length; j++) product[i] += sizes[i * down + j * along] * v[j];
  return product;
}

const plus = (a: Float64Array, b: Float64Array): Float64Array => a.map((entry, i) => entry + b[i]);

/** A⁺ at the rank that the kernel leaves. Each row counts by the inverse of its `noise`, or all alike. */
function pseudoinverse(a: Matrix, kernel: readonly Vector[], noise?: Float64Array): Matrix {
  const rows = [...rowsOf(a), ...kernel.map(conjugate)];
  const weights = [...(noise ?? new Float64Array(a.rows).fill(1)), ...kernel.map(() => 0)];
  return block(leftInverse(fromRows(rows, a.columns), weights), 0, 0, a.columns, a.rows);
}

/**
 * The solution nearest to `near`, or the shortest, with its bars. Where entries have errors of their own, the solution
 * and the kernel are fitted again, so that the accurate rows hold best.
 *
 * The bars are those of Wedin's derivative of A⁺ at a fixed rank. With r = b − A·x and P the projection on the kernel,
 * δx = A⁺·(δb − δA·x) + A⁺·A⁺ᴴ·δAᴴ·r + P·δAᴴ·A⁺ᴴ·(x − near).
 */
export function boundedSolution(data: LinearData, found: GeneralSolution, near?: Vector): BoundedSolution {
  const { a, b } = data;
  const sizes = moduli(a.data);
  // A singular value that was dropped is noise, even where the stated errors are too small to explain it.
  const unexplained = Math.max(0, found.extremes.dropped - norm(data.aErrors) - ROUNDING * norm(sizes));
  const errors = sizes.map((size, k) => data.aErrors[k] + ROUNDING * size + unexplained / Math.sqrt(sizes.length));
  const bErrors = moduli(b).map((size, i) => data.bErrors[i] + ROUNDING * size);
  const noiseAt = (x: Vector): Float64Array => plus(sizesTimes(errors, moduli(x)), bErrors);
  const placed = (x: Vector, kernel: Vector[]): Vector =>
    near ? difference(x, difference(projectOut(near, kernel), near)) : x;

  let { kernel } = found;
  let x = placed(found.x, kernel);
  const noise = kernel.reduce(
    (total, direction) =>
      plus(
        total,
        sizesTimes(errors, moduli(direction)).map((e) => e * (norm(x) || 1)),
      ),
    noiseAt(x),
  );
  const isWeighted = found.consistent && found.rank > 0 && found.rank < a.rows && data.hasOwnErrors;
  if (isWeighted) {
    const inverse = pseudoinverse(a, kernel, noise);
    const corrected = kernel.map((direction) => difference(direction, times(inverse, times(a, direction))));
    if (kernel.length > 0) kernel = columnsOf(qr(fromColumns(corrected, a.columns)).q());
    x = placed(projectOut(difference(x, times(inverse, difference(times(a, x), b))), kernel), kernel);
  }

  const inverse = pseudoinverse(a, kernel, isWeighted ? noise : undefined);
  const inverseSizes = moduli(inverse.data);
  const boundFrom = (residual: Vector, own: Float64Array, more?: Float64Array): Float64Array => {
    const first = plus(moduli(times(inverse, residual)), sizesTimes(inverseSizes, own));
    const start = more ? plus(first, more) : first;
    let bound = start;
    for (let order = 1; order < ORDERS; order++)
      bound = plus(start, sizesTimes(inverseSizes, sizesTimes(errors, bound)));
    return bound;
  };
  const residual = difference(b, times(a, x));
  const pulled = (v: Vector): Float64Array => sizesTimes(errors, moduli(v), true);
  let more: Float64Array = moduli(x).map((size) => ROUNDING * size);
  if (!found.consistent) more = plus(more, sizesTimes(inverseSizes, sizesTimes(inverseSizes, pulled(residual), true)));
  if (kernel.length > 0) {
    const turning = pulled(adjointTimes(inverse, near ? difference(x, near) : x));
    const directions = moduli(fromRows(kernel, a.columns).data);
    more = plus(more, sizesTimes(directions, sizesTimes(directions, turning), true));
    // What rounding left of x along the kernel.
    more = more.map((bound) => bound + ROUNDING * Math.sqrt(a.columns) * (norm(x) + (near ? norm(near) : 0)));
  }
  return {
    x,
    kernel,
    errorBound: boundFrom(residual, noiseAt(x), more),
    kernelErrorBound: kernel.map((direction) => boundFrom(times(a, direction), sizesTimes(errors, moduli(direction)))),
  };
}
