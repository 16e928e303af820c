/** The instances of a Newton task, from their starts to their ends. */

import { Arena, type Column, type ColumnType } from "../../arena.ts";
import { type Effort, type NewtonBatch, type NewtonJob, OUTCOME_NAMES, Outcome } from "../../engine.ts";
import { RUN_OFF } from "../../tuning.ts";
import type { Inputs } from "./machine.ts";
import { drawStarts } from "./starts.ts";

export interface NewtonTask extends Inputs, Omit<NewtonJob, "program" | "parameters" | "signal" | "bulk"> {
  residualCeiling: number;
  /** The place of this task's first instance in its job. */
  offset: number;
}

/** In place of an outcome: an end point that the verdict has yet to see, and an instance that has not ended. */
export const CONVERGED = Outcome.accepted;
export const MOVING = 255;

/** In place of an instance, in a lane that has none. */
export const IDLE = -1;

/** The arrays of a task are dead when it ends, and new memory is slow to touch, so the next task takes them over. */
let scratch = new ArrayBuffer(0);

export class Runs {
  readonly x: Float64Array;
  readonly residual: Float32Array;
  readonly backwardError: Float32Array;
  readonly condition: Float32Array;
  readonly steps: Uint32Array;
  readonly outcome: Uint8Array;
  readonly effort: Effort = { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 };
  readonly #startSizes: Float64Array;
  readonly #task: NewtonTask;

  constructor(task: NewtonTask) {
    const { count, slots, starts } = task;
    const bytes = count * (8 * slots + 25);
    if (scratch.byteLength < bytes) scratch = new ArrayBuffer(bytes);
    const after = (array: ArrayBufferView): number => array.byteOffset + array.byteLength;
    this.#task = task;
    this.x = new Float64Array(scratch, 0, count * slots);
    this.#startSizes = new Float64Array(scratch, after(this.x), count);
    this.residual = new Float32Array(scratch, after(this.#startSizes), count);
    this.backwardError = new Float32Array(scratch, after(this.residual), count);
    this.condition = new Float32Array(scratch, after(this.backwardError), count);
    this.steps = new Uint32Array(scratch, after(this.condition), count).fill(0);
    this.outcome = new Uint8Array(scratch, after(this.steps), count).fill(MOVING);
    if ("seed" in starts) drawStarts(starts, this.x);
    else this.x.set(starts);
    for (let instance = 0; instance < count; instance++) this.#startSizes[instance] = this.#sizeOf(instance);
  }

  #sizeOf(instance: number): number {
    const { slots } = this.#task;
    const { x } = this;
    let square = 0;
    for (let k = instance * slots; k < (instance + 1) * slots; k++) square += x[k] * x[k];
    return Math.max(1, Math.sqrt(square));
  }

  /** Ends an instance that has used up its steps. */
  giveUp(instance: number): void {
    const ranOff = this.#sizeOf(instance) > RUN_OFF * this.#startSizes[instance];
    this.outcome[instance] = ranOff ? Outcome.diverged : Outcome.unconverged;
  }

  /** The kept instances, in arrays of their own. */
  collect(): NewtonBatch {
    const { outcome, x, residual, backwardError, condition, steps, effort } = this;
    const { slots, keep, offset } = this.#task;
    const arena = new Arena(this.#task.resultBuffer);
    const outcomes = OUTCOME_NAMES.map(() => 0);
    for (let instance = 0; instance < outcome.length; instance++) outcomes[outcome[instance]]++;
    const points = arena.take(Float64Array, slots * (keep === "all" ? outcome.length : outcomes[Outcome.accepted]));
    let count = 0;
    for (let instance = 0; instance < outcome.length; instance++) {
      effort.usefulSteps += steps[instance];
      if (keep === "accepted" && outcome[instance] !== Outcome.accepted) continue;
      for (let k = 0; k < slots; k++) points[count * slots + k] = x[instance * slots + k];
      outcome[count] = outcome[instance];
      residual[count] = residual[instance];
      backwardError[count] = backwardError[instance];
      condition[count] = condition[instance];
      steps[count++] = offset + instance;
    }
    const copyOf = <Made extends Column>(type: ColumnType<Made>, column: Made): Made => {
      const copy = arena.take(type, count);
      copy.set(column.subarray(0, count));
      return copy;
    };
    return {
      count,
      x: points,
      index: copyOf(Uint32Array, steps),
      residual: copyOf(Float32Array, residual),
      backwardError: copyOf(Float32Array, backwardError),
      condition: copyOf(Float32Array, condition),
      outcome: copyOf(Uint8Array, outcome),
      outcomes,
      effort,
    };
  }
}
