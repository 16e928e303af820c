/** The least change of the data that meets linear conditions. Those of a fit are many, and far from independent. */
import { entry, fromColumns, type Matrix, rescale } from "../../linalg/matrix.ts";
import { type Qr, qr, solveUpperAdjoint } from "../../linalg/qr.ts";
import { largestPart, realParts, type Vector, weighted } from "../../linalg/vector.ts";
import type { Condition } from "./conditions.ts";
import type { Data } from "./data.ts";

/** Lawson's iteration converges linearly, and so many rounds bring it within about a percent. */
const LAWSON_ROUNDS = 100;

/** A weight that reached zero could never grow again. */
const LEAST_WEIGHT = 1e-8;

/** A change that is meant to be inside the data error stays this far inside, since the conditions are not quite linear. */
const INSIDE = 0.98;

function asComplex(reals: Float64Array): Vector {
  const vector = new Float64Array(2 * reals.length);
  for (let k = 0; k < reals.length; k++) vector[2 * k] = reals[k];
  return vector;
}

export class LeastChange {
  /** Of the transposed real system, so that its pivots put the conditions in the order of what each adds. */
  readonly #factored: Qr;
  readonly #values: number[];

  constructor(
    readonly data: Data,
    conditions: readonly Condition[],
  ) {
    const { parts, numbers, size } = data;
    const rows = conditions.flatMap(({ slopes }) => {
      const [re, im] = [new Float64Array(2 * size), new Float64Array(2 * size)];
      for (let k = 0; k < numbers.length; k++) {
        const at = 2 * parts * k;
        re[at] = slopes[2 * k] * numbers[k].error;
        im[at] = slopes[2 * k + 1] * numbers[k].error;
        if (parts === 2) [re[at + 2], im[at + 2]] = [-im[at], re[at]];
      }
      return [re, im];
    });
    this.#factored = qr(fromColumns(rows, size), { pivot: true });
    this.#values = this.#factored.order.map((row) => conditions[row >> 1].value[row & 1]);
  }

  /**
   * Meets the strongest conditions until no value is above `target`, or until the step would be longer than `longest`.
   * That is the rank of this step of rank-r Newton: conditions that only seem independent are never reached.
   */
  step(target: number, longest: number): Float64Array {
    const { r, qTimes } = this.#factored;
    const left = Float64Array.from(this.#values);
    const step = new Float64Array(r.rows);
    for (let k = 0, length = 0; k < r.rows && largestPart(left) > target; k++) {
      const move = -left[k] / entry(r, k, k)[0];
      length = Math.hypot(length, move);
      if (!(length <= longest)) break;
      step[k] = move;
      for (let j = k; j < r.columns; j++) left[j] += move * r.data[2 * (k * r.columns + j)];
    }
    return realParts(qTimes(asComplex(step)));
  }

  /**
   * Of the changes that do to the conditions what `change` does, the least in the 2-norm if that is inside the data
   * error. Otherwise Lawson's reweighting (1961) leads towards the least in the max norm, until a change is inside or
   * none can be. A condition that the whole data error moves by less than `negligible` does not count.
   */
  *centred(change: Float64Array, negligible: number): Generator<unknown, Float64Array, undefined> {
    const { data } = this;
    const { r, q, qAdjointTimes } = this.#factored;
    let rank = 0;
    while (rank < r.rows && Math.abs(entry(r, rank, rank)[0]) > negligible) rank++;
    if (rank === 0) return new Float64Array(change.length);
    const [basis, wanted]: [Matrix, Vector] = [q(0, rank), qAdjointTimes(asComplex(change))];
    let weights: Float64Array = new Float64Array(data.numbers.length).fill(1 / data.numbers.length);
    let best = change;
    for (let round = 0; round < LAWSON_ROUNDS; round++) {
      const freedom = change.map((_, k) => Math.max(LEAST_WEIGHT, weights[Math.floor(k / data.parts)]) ** -0.5);
      const { r: triangle, qTimes } = qr(rescale(basis, freedom));
      const found = realParts(weighted(qTimes(solveUpperAdjoint(triangle, wanted)), freedom));
      const shares = data.shares(found);
      if (round === 0 || largestPart(shares) < largestPart(data.shares(best))) best = found;
      // With weights that add up to 1, no change has a smaller max norm than this one's weighted mean.
      const least = Math.sqrt(weights.reduce((total, weight, k) => total + weight * shares[k] ** 2, 0));
      if (largestPart(shares) <= INSIDE || least > 1) break;
      const total = weights.reduce((sum, weight, k) => sum + weight * shares[k], 0);
      weights = weights.map((weight, k) => (weight * shares[k]) / total);
      yield;
    }
    return best;
  }
}
