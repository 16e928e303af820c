/** Extrapolates a path by the Hermite polynomial through its last points and tangents. It evaluates no equation. */
import { MOST_TERMS } from "../../tuning.ts";

export class Predictor {
  readonly #slots: number;
  /** Each time twice, the newest first. */
  readonly #nodes = new Float64Array(MOST_TERMS);
  /** The divided differences on those nodes, slot by slot. */
  readonly #differences: Float64Array;
  readonly #factors = new Float64Array(MOST_TERMS);
  /** How many are known. The error of a prediction grows with this power of the step. */
  terms = 0;

  constructor(slots: number) {
    this.#slots = slots;
    this.#differences = new Float64Array(slots * MOST_TERMS);
  }

  add(t: number, x: Float64Array, tangent: Float64Array): void {
    const [nodes, table, factors] = [this.#nodes, this.#differences, this.#factors];
    const terms = Math.min(this.terms + 2, MOST_TERMS);
    for (let k = 0; k < terms - 2; k++) factors[k] = 1 / (t - nodes[k]);
    for (let slot = 0, at = 0; slot < this.#slots; slot++, at += MOST_TERMS) {
      // `once` runs through the differences with t as a single node, `twice` through those with t as a double one.
      let once = x[slot];
      let twice = tangent[slot];
      let behind = once;
      let ahead = twice;
      for (let k = 0; k < terms - 2; k++) {
        once = (once - table[at + k]) * factors[k];
        twice = (twice - once) * factors[k];
        table[at + k] = behind;
        behind = ahead;
        ahead = twice;
      }
      table[at + terms - 2] = behind;
      table[at + terms - 1] = ahead;
    }
    for (let k = MOST_TERMS - 1; k >= 0; k--) nodes[k] = k < 2 ? t : nodes[k - 2];
    this.terms = terms;
  }

  predict(t: number, x: Float64Array, tangent: Float64Array): void {
    const [table, factors, last] = [this.#differences, this.#factors, this.terms - 1];
    for (let k = 0; k < last; k++) factors[k] = t - this.#nodes[k];
    for (let slot = 0, at = 0; slot < this.#slots; slot++, at += MOST_TERMS) {
      let value = table[at + last];
      let slope = 0;
      for (let k = last - 1; k >= 0; k--) {
        slope = slope * factors[k] + value;
        value = value * factors[k] + table[at + k];
      }
      x[slot] = value;
      tangent[slot] = slope;
    }
  }
}
