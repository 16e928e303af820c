/** The extreme singular values of a factored matrix by power iteration, at O(n²) a round in place of a whole SVD. */
import { Random } from "../core/random.ts";
import { adjointTimes, type Matrix, times } from "./matrix.ts";
import { solveUpper, solveUpperAdjoint } from "./qr.ts";
import { norm, scaled, type Vector } from "./vector.ts";

/** Enough for about two digits even where the extreme values cluster. */
const MAX_ROUNDS = 40;

/** The iteration stops when a round changes its estimate by less than this fraction. */
const SETTLED = 1e-5;

type LinearMap = (x: Vector) => Vector;

/** The norm of `forth`, whose adjoint is `back`, and the unit vector that it stretches most. */
function dominant(forth: LinearMap, back: LinearMap, size: number, rounds: number): { gain: number; vector: Vector } {
  const random = new Random(size);
  let vector: Vector = Float64Array.from({ length: 2 * size }, (_, i) => (i % 2 === 0 ? random.normal() : 0));
  let gain = 0;
  for (let round = 0; round < rounds; round++) {
    const image = forth(vector);
    const length = norm(image);
    if (length === 0) break;
    const returned = back(scaled(image, 1 / length));
    const previous = gain;
    gain = norm(returned);
    vector = scaled(returned, 1 / gain);
    if (!(Math.abs(gain - previous) > SETTLED * gain)) break;
  }
  return { gain, vector };
}

/** σ₁ of any matrix, from below. */
export function largestSingularValue(a: Matrix): number {
  const forth: LinearMap = (x) => times(a, x);
  return dominant(forth, (y) => adjointTimes(a, y), a.columns, MAX_ROUNDS).gain;
}

/**
 * The smallest singular value, from above, and its right vector, of the leading `size` × `size` triangle of `r`.
 * A zero on the diagonal gives a `sigma` of zero and no usable vector.
 */
export function smallestSingularPair(r: Matrix, size = r.columns, rounds = MAX_ROUNDS): { sigma: number; v: Vector } {
  const forth: LinearMap = (x) => solveUpperAdjoint(r, x, size);
  const { gain, vector } = dominant(forth, (y) => solveUpper(r, y, size), size, rounds);
  return { sigma: 1 / gain || 0, v: vector };
}
