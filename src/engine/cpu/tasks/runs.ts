/** The instances of a Newton task, from their starts to their ends. The module holds a stretch of them at a time. */

import { HASH, mixSeed, streamOf } from "../../../core/random.ts";
import { Arena } from "../../arena.ts";
import { type Effort, type NewtonBatch, type NewtonJob, OUTCOME_NAMES, Outcome } from "../../engine.ts";
import { RUN_OFF } from "../../tuning.ts";
import { DOUBLE_BYTES } from "../wasm/code.ts";
import type { Inputs, Machine } from "./machine.ts";

export interface NewtonTask extends Inputs, Omit<NewtonJob, "program" | "parameters" | "signal" | "bulk"> {
  residualCeiling: number;
  /** The place of this task's first instance in its job. */
  offset: number;
}

/** Byte addresses. A pair of numbers is drawn again until its squared length is under `reach`. */
export type DrawingLayout = Record<"center" | "spread" | "octaves" | "reach", number>;

/** Byte addresses of arrays for `capacity` instances, and of one `spare` point. */
export interface RunsLayout
  extends Record<"x" | "spare" | "steps" | "outcome" | "residual" | "backwardError" | "condition", number> {
  capacity: number;
  drawing: DrawingLayout;
}

export interface RunsFunctions {
  /** Draws `count` starts. `position` is that of the first in the stream of their seed. */
  draw(address: number, count: number, position: number): void;
}

/** In place of an instance, in a lane that has none. */
export const IDLE = -1;

const SCALARS = ["residual", "backwardError", "condition", "outcome"] as const;

function sizeOf(points: Float64Array, place: number, slots: number): number {
  let square = 0;
  for (let k = place * slots; k < (place + 1) * slots; k++) square += points[k] * points[k];
  return Math.max(1, Math.sqrt(square));
}

export class Runs {
  /** The stretch of the task that the module holds. The arrays count from its beginning. */
  first = 0;
  count = 0;
  readonly x: Float64Array;
  readonly residual: Float32Array;
  readonly backwardError: Float32Array;
  readonly condition: Float32Array;
  readonly steps: Float64Array;
  /** An `Outcome` or a `Fate`. Past the stretch it is `accepted`. */
  readonly outcome: Uint8Array;
  readonly effort: Effort = { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 };
  readonly #machine: Machine<RunsFunctions>;
  readonly #layout: RunsLayout;
  readonly #task: NewtonTask;
  readonly #kept: NewtonBatch;

  constructor(machine: Machine<RunsFunctions>, layout: RunsLayout, task: NewtonTask) {
    const { count, slots, starts } = task;
    const { memory } = machine;
    const { capacity, drawing } = layout;
    [this.#machine, this.#layout, this.#task] = [machine, layout, task];
    this.x = new Float64Array(memory.buffer, layout.x, capacity * slots);
    this.residual = new Float32Array(memory.buffer, layout.residual, capacity);
    this.backwardError = new Float32Array(memory.buffer, layout.backwardError, capacity);
    this.condition = new Float32Array(memory.buffer, layout.condition, capacity);
    this.steps = new Float64Array(memory.buffer, layout.steps, capacity);
    this.outcome = new Uint8Array(memory.buffer, layout.outcome, capacity);
    const arena = new Arena(task.resultBuffer);
    this.#kept = {
      count: 0,
      x: arena.take(Float64Array, count * slots),
      index: arena.take(Uint32Array, count),
      residual: arena.take(Float32Array, count),
      backwardError: arena.take(Float32Array, count),
      condition: arena.take(Float32Array, count),
      outcome: arena.take(Uint8Array, count),
      outcomes: OUTCOME_NAMES.map(() => 0),
      effort: this.effort,
    };
    if (!("seed" in starts)) return;
    memory.set(starts.center, drawing.center / DOUBLE_BYTES);
    memory.set(starts.spread, drawing.spread / DOUBLE_BYTES);
    machine.putInAllLanes(drawing.octaves, Float64Array.of(starts.octaves));
    machine.putInAllLanes(drawing.reach, Float64Array.of(starts.shape === "normal" ? 1 : Number.POSITIVE_INFINITY));
  }

  #putStarts(address: number, first: number, count: number): void {
    const { starts, slots } = this.#task;
    if ("seed" in starts) {
      const number = starts.first + first;
      const stream = streamOf(mixSeed(starts.seed, Math.floor(number / 2 ** 32)));
      this.#machine.functions.draw(address, count, stream + Math.imul(number, HASH.stride));
    } else this.#machine.memory.set(starts.subarray(first * slots, (first + count) * slots), address / DOUBLE_BYTES);
  }

  /** Moves on to the next stretch, if there is one, and gives its instances this fate. */
  advance(fate: number): boolean {
    const { starts, count } = this.#task;
    const { capacity, x } = this.#layout;
    this.first += this.count;
    // Each 2³² starts have a stream of their own.
    const inStream = "seed" in starts ? 2 ** 32 - ((starts.first + this.first) % 2 ** 32) : count;
    this.count = Math.min(capacity, inStream, count - this.first);
    if (this.count === 0) return false;
    this.#putStarts(x, this.first, this.count);
    this.steps.fill(0, 0, this.count);
    this.outcome.fill(fate, 0, this.count).fill(Outcome.accepted, this.count);
    return true;
  }

  /** Tells the instances that have run off from the others that used up their steps. */
  findDiverged(): void {
    const { outcome, x } = this;
    const { slots } = this.#task;
    const { spare } = this.#layout;
    for (let k = outcome.indexOf(Outcome.unconverged); k >= 0; k = outcome.indexOf(Outcome.unconverged, k + 1)) {
      const size = sizeOf(x, k, slots);
      if (!(size > RUN_OFF)) continue;
      this.#putStarts(spare, this.first + k, 1);
      if (size > RUN_OFF * sizeOf(this.#machine.memory.subarray(spare / DOUBLE_BYTES), 0, slots))
        outcome[k] = Outcome.diverged;
    }
  }

  /** Adds the wanted instances of this stretch to the result. */
  collect(): void {
    const { outcome, x, residual, backwardError, condition, steps } = this;
    const { slots, keep, offset } = this.#task;
    const kept = this.#kept;
    const { outcomes, index, count: before } = kept;
    const [first, keepsAll] = [offset + this.first, keep === "all"];
    let [count, usefulSteps] = [0, 0];
    for (let instance = 0, end = this.count; instance < end; instance++) {
      outcomes[outcome[instance]]++;
      usefulSteps += steps[instance];
      if (outcome[instance] !== Outcome.accepted && !keepsAll) continue;
      index[before + count++] = first + instance;
      if (count > instance) continue;
      for (let k = 0; k < slots; k++) x[(count - 1) * slots + k] = x[instance * slots + k];
      outcome[count - 1] = outcome[instance];
      residual[count - 1] = residual[instance];
      backwardError[count - 1] = backwardError[instance];
      condition[count - 1] = condition[instance];
    }
    kept.x.set(x.subarray(0, count * slots), before * slots);
    for (const name of SCALARS) kept[name].set(this[name].subarray(0, count), before);
    kept.count += count;
    this.effort.usefulSteps += usefulSteps;
  }

  /** The kept instances. They do not hold on to much more memory than they need, unless it is the caller's. */
  result(): NewtonBatch {
    const { count, slots, resultBuffer } = this.#task;
    const kept = this.#kept;
    const cut = !resultBuffer && 2 * kept.count < count ? "slice" : "subarray";
    const scalars = ["index" as const, ...SCALARS].map((name) => [name, kept[name][cut](0, kept.count)]);
    return { ...kept, x: kept.x[cut](0, kept.count * slots), ...Object.fromEntries(scalars) };
  }
}
