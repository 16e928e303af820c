/** A square matrix with a bound on the error of each entry, in the units that suit its eigenvalues. */
import type { MatrixData } from "../../input/matrix.ts";
import { type Matrix, rescale } from "../../linalg/matrix.ts";
import { balancingScales } from "../../linalg/schur.ts";
import { largestPart, moduli, norm } from "../../linalg/vector.ts";
import { likelyReach } from "../verdict.ts";

/** `a` is diag(scales)⁻¹·A·diag(scales) for the user's A. */
export interface MeasuredMatrix {
  a: Matrix;
  /** Row by row. */
  errors: Float64Array;
  scales: number[];
  /** Whether some entries were given with errors of their own. */
  hasOwnErrors: boolean;
}

/** A matrix is badly scaled if balancing shortens it this many times. */
const BADLY_SCALED = 16;

/** Balancing a noisy Jordan block also shortens it, but then lifts the noise this far above the diagonal. */
const LIFTED_NOISE = 100;

export function measureMatrix({ rows: n, data, errors, dataError }: MatrixData): MeasuredMatrix {
  const given = { rows: n, columns: n, data };
  const balancing = balancingScales(given);
  const balanced = rescale(
    given,
    balancing.map((scale) => 1 / scale),
    balancing,
  );
  const sizes = moduli(balanced.data);
  const diagonal = largestPart(sizes.filter((_, k) => k % (n + 1) === 0));
  // Noise that a tolerance describes is as large in a small entry as in any other, unless exact zeros show a pattern.
  const isNormwise = dataError.source === "given" && dataError.digits === undefined && !sizes.includes(0);
  const helps = BADLY_SCALED * norm(balanced.data) <= norm(data);
  const isBalanced = helps && (!isNormwise || largestPart(sizes) <= LIFTED_NOISE * diagonal);
  const [a, scales] = isBalanced ? [balanced, balancing] : [given, balancing.map(() => 1)];
  const floor = isNormwise ? dataError.relative * largestPart(moduli(a.data)) : 0;
  return {
    a,
    scales,
    hasOwnErrors: dataError.stated === true,
    errors: errors.map((error, k) => Math.max(floor, (error * scales[k % n]) / scales[Math.floor(k / n)])),
  };
}

/** How far the errors can move the matrix along a direction of length 1, whose entries have these moduli. */
export function reachAlong(errors: Float64Array, direction: Float64Array, conditions: number): number {
  return likelyReach(
    errors.map((error, k) => error * direction[k]),
    conditions,
  );
}
