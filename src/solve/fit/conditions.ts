/** What a claim asks of the data, to first order: its equations, once its points have moved as best they can. */
import { adjointTimes, column, fromRows, type Matrix, rescale, rowsOf, times } from "../../linalg/matrix.ts";
import { qr, solveUpper, solveUpperAdjoint, unpivot } from "../../linalg/qr.ts";
import {
  addMultiple,
  concatenate,
  conjugate,
  difference,
  inner,
  maxNorm,
  norm,
  scaled,
  type Vector,
  weighted,
} from "../../linalg/vector.ts";
import { sizesOf } from "../../local/noise.ts";
import type { Data } from "./data.ts";
import { tapeOf } from "./tape.ts";
import { equationsOfZero, type Zero } from "./zero.ts";

/** Some points are zeros. With `weights`, that combination of them vanishes too, which is the trace test. */
export interface Claim {
  readonly zeros: readonly Zero[];
  readonly weights?: readonly number[];
}

/** `value` + `slopes`·δ must vanish, for a further change δ of the numbers in their own units. Its rounding is about ε. */
export interface Condition {
  value: Vector;
  slopes: Vector;
}

export interface LinearClaim {
  conditions: Condition[];
  /** The largest value of a condition. */
  misfit: number;
  /** The largest residual that the points can remove by themselves, and how far they must move for it. */
  slack: number;
  stride: number;
  /** Whether the equations of each zero fix it. */
  isRegular: boolean;
  /** The claim after Newton's step, when the numbers change by `shift`. */
  after(shift?: Vector): Claim;
}

/** A pivot this far below the first is one that rounding may have left in place of zero. */
const NEGLIGIBLE_PIVOT = 1e-11;

/** No step moves a point by more than this part of its size. */
const LONGEST_STRIDE = 0.25;

/** Linearizes claims about one system. It keeps the equations of each kind of zero. */
export class Linearizer {
  readonly #tapes = new Map<string, ReturnType<typeof tapeOf>>();

  constructor(readonly data: Data) {}

  #zero(zero: Zero, numbers: Vector) {
    const { hilbert, x, linear } = zero;
    const tape = this.#tapes.get(`${hilbert}`) ?? tapeOf(equationsOfZero(this.data.problem, hilbert));
    this.#tapes.set(`${hilbert}`, tape);
    const own = tape(x, numbers);
    const sizes = sizesOf(x);
    const held = rescale(linear, new Array(linear.rows).fill(1 / maxNorm(concatenate([x, Float64Array.of(1, 0)]))));
    const values = concatenate([own.values, times(held, concatenate([x, Float64Array.of(1, 0)]))]);
    const rows = [...rowsOf(own.byUnknowns), ...rowsOf(held).map((row) => row.subarray(0, -2))];
    const factored = qr(rescale(fromRows(rows, sizes.length), undefined, sizes), { pivot: true });
    const { r, order } = factored;
    const pivot = (k: number): number =>
      Math.hypot(r.data[2 * k * (r.columns + 1)], r.data[2 * k * (r.columns + 1) + 1]);
    let rank = 0;
    while (rank < r.rows && pivot(rank) > NEGLIGIBLE_PIVOT * pivot(0)) rank++;
    const stepFor = (residual: Vector): Vector => {
      const step = new Float64Array(x.length);
      step.set(solveUpper(r, factored.qAdjointTimes(residual), rank).subarray(0, 2 * rank));
      return unpivot(step, order);
    };
    const combined = (y: Vector): Condition => ({
      value: Float64Array.from(inner(y, values)),
      slopes: conjugate(adjointTimes(own.byParameters, y)),
    });
    const unreachable: Matrix = factored.q(rank, rows.length);
    return {
      conditions: Array.from({ length: unreachable.columns }, (_, k) => combined(column(unreachable, k))),
      slack: maxNorm(factored.qAdjointTimes(values).subarray(0, 2 * rank)),
      stride: maxNorm(stepFor(values)),
      isRegular: rank === sizes.length,
      /** Coordinate j after Newton's step, and the most by which that magnifies a residual. */
      coordinate(j: number): Condition & { gain: number } {
        const unit = new Float64Array(x.length);
        unit[2 * order.indexOf(j)] = -sizes[j];
        const y = factored.qTimes(solveUpperAdjoint(r, unit, rank).subarray(0, 2 * rank));
        const { value, slopes } = combined(y);
        addMultiple(value, [1, 0], x.subarray(2 * j, 2 * j + 2));
        return { value, slopes, gain: norm(y) + sizes[j] };
      },
      after(shift?: Vector): Zero {
        const residual = values.slice();
        if (shift) addMultiple(residual, [1, 0], times(own.byParameters, shift));
        const step = stepFor(residual);
        const part = Math.min(1, LONGEST_STRIDE / maxNorm(step));
        return { ...zero, x: difference(x, weighted(scaled(step, part), sizes)) };
      },
    };
  }

  /** `numbers` are the present values of the data. */
  of(claim: Claim, numbers: Vector): LinearClaim {
    const { weights } = claim;
    const zeros = claim.zeros.map((zero) => this.#zero(zero, numbers));
    const conditions = zeros.flatMap((zero) => zero.conditions);
    for (let j = 0; weights && j < this.data.problem.unknowns; j++) {
      const terms = zeros.map((zero) => zero.coordinate(j));
      const gain = terms.reduce((total, term, i) => total + Math.abs(weights[i]) * term.gain, 0);
      const total = { value: new Float64Array(2), slopes: new Float64Array(numbers.length) };
      for (const [i, { value, slopes }] of terms.entries()) {
        addMultiple(total.value, [weights[i] / gain, 0], value);
        addMultiple(total.slopes, [weights[i] / gain, 0], slopes);
      }
      conditions.push(total);
    }
    return {
      conditions,
      misfit: Math.max(0, ...conditions.map(({ value }) => norm(value))),
      slack: Math.max(...zeros.map(({ slack }) => slack)),
      stride: Math.max(...zeros.map(({ stride }) => stride)),
      isRegular: zeros.every(({ isRegular }) => isRegular),
      after: (shift) => ({ ...claim, zeros: zeros.map((zero) => zero.after(shift)) }),
    };
  }
}
