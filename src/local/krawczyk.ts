/**
 * Krawczyk's test on a product of discs, after Breiding, Rose and Timme, Certifying Zeros of Polynomial Systems Using
 * Interval Arithmetic (arXiv:2011.05000).
 *
 * Let Y be any matrix, X the discs with radii r around x, and M ≥ |I − Y·J(z)| entry by entry for all z in X. If
 * |Y·f(x)| + M·r < r, then z ↦ z − Y·f(z) contracts X into itself. A square system then has exactly one zero in X,
 * which is simple, and the left side bounds its distance from x. The balls hold the data error, so this is so for every
 * system that the data allows.
 */
import { EPSILON } from "../core/complex.ts";
import { OUTWARDS, sizeAbove, UNDERFLOW } from "../exact/ball-functions.ts";
import { BallTape, type ParameterValues, preciseSize } from "../exact/ball-tape.ts";
import type { Factors } from "../exact/elimination.ts";
import { isOrigin, minus, ORIGIN, type Precise } from "../exact/precise.ts";
import { jacobian } from "../graph/derivative.ts";
import type { Problem } from "../graph/problem.ts";
import { leftInverse } from "../linalg/inverse.ts";
import { zeros } from "../linalg/matrix.ts";
import type { Vector } from "../linalg/vector.ts";

/** Each box is this much wider than the image of the one before, so that it can hold its own image. */
const INFLATION = 1.125;

/** The radii grow towards their limit by the factor of the contraction, which is near 1 only where the test is about to fail. */
const MAX_BOXES = 12;

export interface Box {
  /** The radii of the discs that hold exactly one zero. */
  radii: Float64Array;
  /** How far that zero can be from the centre. */
  reach: Float64Array;
  /** False if the proof holds only for roots and logarithms that are continued across their branch cuts. */
  avoidsCuts: boolean;
}

/** The bounds of the test at one point. Each call of `centreAt` replaces them. */
export class Krawczyk {
  /** The equations, and then the Jacobian by rows. */
  readonly #tape: BallTape;
  /** At least |Y|, by rows. */
  readonly #inverseSizes: Float64Array;
  /** At least |I − Y·J| for the centre of J. */
  readonly #defect: Float64Array;
  /** At least |Y·f| for the centre of f. */
  readonly offset: Float64Array;
  /** Y·f(x), which is Newton's step. */
  readonly step: Vector;
  readonly #rows: number;
  readonly #columns: number;
  /** For sums of as many terms as a row or a column has. */
  readonly #outwards: number;
  /** The relative error of each entry of f and J that stands for the rounding of their products with Y. */
  #productRounding = 0;

  constructor({ equations, unknowns }: Problem) {
    this.#tape = new BallTape([...equations, ...jacobian(equations, unknowns).flat()], unknowns);
    [this.#rows, this.#columns] = [equations.length, unknowns];
    this.#inverseSizes = new Float64Array(unknowns * equations.length);
    this.#defect = new Float64Array(unknowns * unknowns);
    this.offset = new Float64Array(unknowns);
    this.step = new Float64Array(2 * unknowns);
    this.#outwards = OUTWARDS + 2 * (equations.length + unknowns) * EPSILON;
  }

  /** Takes for Y the inverse of the Jacobian at x; with more equations than unknowns, the one that weighs each by its noise. */
  centreAt(x: Vector, parameters?: ParameterValues): void {
    const [m, n] = [this.#rows, this.#columns];
    const [tape, step] = [this.#tape, this.step];
    const { centres, outputs } = tape;
    tape.centreAt(x, parameters);
    tape.spread();
    const matrix = zeros(m, n);
    for (let k = 0; k < m * n; k++) {
      matrix.data[2 * k] = centres[2 * outputs[m + k]];
      matrix.data[2 * k + 1] = centres[2 * outputs[m + k] + 1];
    }
    const noise = m > n ? Array.from(outputs.subarray(0, m), (slot) => tape.radii[slot]) : undefined;
    const y = leftInverse(matrix, noise).data;
    for (let k = 0; k < m * n; k++) this.#inverseSizes[k] = sizeAbove(y[2 * k], y[2 * k + 1]);
    // Column n of the product is that of f.
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= n; j++) {
        let re = 0;
        let im = 0;
        for (let k = 0, at = 2 * i * m; k < m; k++, at += 2) {
          const slot = 2 * outputs[j < n ? m + k * n + j : k];
          re += y[at] * centres[slot] - y[at + 1] * centres[slot + 1];
          im += y[at] * centres[slot + 1] + y[at + 1] * centres[slot];
        }
        if (j < n) this.#defect[i * n + j] = sizeAbove(i === j ? re - 1 : re, im) + UNDERFLOW;
        else {
          step[2 * i] = re;
          step[2 * i + 1] = im;
          this.offset[i] = sizeAbove(re, im);
        }
      }
    }
    // A complex inner product of m terms is off by at most (m + 2)·ε/√2 of the sum of their moduli.
    this.#productRounding = (m + 2) * EPSILON;
  }

  /**
   * The same in fixed point, for a rational square system: at x, with Y from `factors` of the Jacobian next to it, and with
   * the parameters `given` in their arithmetic. It leaves `step` as it was.
   */
  centreAtPrecise(x: readonly Precise[], factors: Factors, given: readonly Precise[], parameters?: ParameterValues) {
    const n = this.#columns;
    const { arithmetic } = factors;
    const unit = 2 ** -arithmetic.bits;
    const centres = this.#tape.centreAtPrecise(arithmetic, x, given, parameters);
    this.#tape.spread();
    const columns = x.map((_, k) => factors.solve(x.map((_, i) => (i === k ? arithmetic.one : ORIGIN))));
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < n; k++) this.#inverseSizes[i * n + k] = preciseSize(columns[k][i], unit);
      for (let j = 0; j <= n; j++) {
        let rest = i === j ? arithmetic.one : ORIGIN;
        for (let k = 0; k < n; k++) {
          const entry = centres[j < n ? n + k * n + j : k];
          if (!isOrigin(entry)) rest = minus(rest, arithmetic.mul(entry, columns[k][i]));
        }
        // Each product has lost less than a unit in each part.
        const size = preciseSize(rest, unit) + 2 * n * unit;
        if (j < n) this.#defect[i * n + j] = size;
        else this.offset[i] = size;
      }
    }
    this.#productRounding = 0;
  }

  get isRational(): boolean {
    return this.#tape.isRational;
  }

  /** At least |Y|·v + more. */
  #throughInverse(v: Float64Array, more: Float64Array): Float64Array {
    const m = this.#rows;
    for (let i = 0; i < more.length; i++) {
      for (let k = 0; k < m; k++) more[i] += this.#inverseSizes[i * m + k] * v[k];
      more[i] = more[i] * this.#outwards + UNDERFLOW;
    }
    return more;
  }

  #radius(output: number): number {
    const slot = this.#tape.outputs[output];
    return this.#tape.radii[slot] + this.#productRounding * this.#tape.sizes[slot];
  }

  /** At least |Y·f(x)|: to first order, the distance to the zero of any system that the data allows. Call it before `box`. */
  firstOrder(): Float64Array {
    const noise = new Float64Array(this.#rows);
    for (let k = 0; k < noise.length; k++) noise[k] = this.#radius(k);
    return this.#throughInverse(noise, this.offset.slice());
  }

  /** A box that passes the test, if one is found. */
  box(firstOrder: Float64Array): Box | undefined {
    const [m, n] = [this.#rows, this.#columns];
    const changes = new Float64Array(m);
    let reach = firstOrder;
    for (let boxes = 0; boxes < MAX_BOXES && reach.every(Number.isFinite); boxes++) {
      const radii = reach.map((radius) => radius * INFLATION);
      const avoidsCuts = this.#tape.spread(radii);
      for (let k = 0; k < m; k++) {
        // Where f has a pole in the box, its Jacobian may have none to show.
        changes[k] = Number.isFinite(this.#radius(k)) ? UNDERFLOW : Infinity;
        for (let j = 0; j < n; j++) changes[k] += this.#radius(m + k * n + j) * radii[j];
      }
      const near = firstOrder.slice();
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) near[i] += this.#defect[i * n + j] * radii[j];
      reach = this.#throughInverse(changes, near);
      if (reach.every((radius, j) => radius < radii[j])) return { radii, reach, avoidsCuts };
    }
    return undefined;
  }
}
