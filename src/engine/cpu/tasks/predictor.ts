/** Keeps the times of one path's last points, and has the module extrapolate from them. */
import { MOST_TERMS } from "../../tuning.ts";
import { invoke, type Machine } from "./machine.ts";

export interface PredictorLayout {
  /** For each lane and unknown, `MOST_TERMS` complex divided differences. The first is the last point itself. */
  differences: number;
  /** What the two functions multiply by, for each node. */
  factors: number;
}

export interface PredictorFunctions {
  remember(lane: number): void;
  predict(lane: number): void;
}

export class Predictor {
  /** How many differences are known. The error of a prediction grows with this power of the step. */
  terms = 0;
  /** Each time twice, the newest first. */
  readonly #nodes = new Float64Array(MOST_TERMS);
  readonly #machine: Machine<PredictorFunctions>;
  readonly #lane: number;
  readonly #differences: Float64Array;
  readonly #factors: number;

  constructor(machine: Machine<PredictorFunctions>, layout: PredictorLayout, lane: number, slots: number) {
    const first = (layout.differences >> 3) + lane * slots * MOST_TERMS;
    this.#machine = machine;
    this.#lane = lane;
    this.#differences = machine.memory.subarray(first, first + slots * MOST_TERMS);
    this.#factors = layout.factors;
  }

  forget(): void {
    this.terms = 0;
    this.#differences.fill(0);
    this.#nodes.fill(0);
  }

  /** Adds the lane's point and tangent. */
  remember(t: number): void {
    const nodes = this.#nodes;
    for (let k = MOST_TERMS - 3; k >= 0; k--) {
      this.#machine.set(this.#factors, 0, k < this.terms ? 1 / (t - nodes[k]) : 0, k);
      nodes[k + 2] = nodes[k];
    }
    nodes[0] = t;
    nodes[1] = t;
    this.terms = Math.min(this.terms + 2, MOST_TERMS);
    invoke(this.#machine.functions.remember, this.#lane);
  }

  /** Puts the guess for time `t` in the lane. */
  predict(t: number): void {
    for (let k = 0; k < MOST_TERMS - 1; k++) this.#machine.set(this.#factors, 0, t - this.#nodes[k], k);
    invoke(this.#machine.functions.predict, this.#lane);
  }

  copyLastPoint(x: Float64Array): void {
    for (let k = 0; k < x.length; k++) x[k] = this.#differences[(k >> 1) * 2 * MOST_TERMS + (k & 1)];
  }
}
