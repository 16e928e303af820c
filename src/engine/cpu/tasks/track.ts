/** Runs a share of a tracking job in one thread. Each lane follows a path of its own, at its own pace. */
import type { TrackBatch, TrackJob } from "../../engine.ts";
import { LANES } from "../wasm/code.ts";
import { type Inputs, invoke, loadInputs, type Machine } from "./machine.ts";
import { Path, type PathLayout, UNDER_WAY } from "./path.ts";
import type { PredictorFunctions } from "./predictor.ts";
import { Stepper, type StepperFunctions, type StepperLayout } from "./stepper.ts";

export interface TrackLayout extends PathLayout {
  parameters: number;
  constants: number;
  condition: number;
  /** In the order in which paths take them. */
  steppers?: StepperLayout[];
}

export interface TrackFunctions extends PredictorFunctions, StepperFunctions {
  correct(): void;
  measureCondition(): void;
}

export interface TrackTask extends Inputs, Omit<TrackJob, "program" | "parameters" | "signal"> {
  /** The time at which each path starts, in place of `from`. */
  resumeAt?: Float64Array;
  /** Paths of the first group that belong to an earlier task. */
  skipped: number;
  /** Those of the program's branchless step. */
  stepConstants?: Float64Array;
}

const IDLE = -1;

/** A start for each path. */
function startsOf({ starts, group, skipped, count, slots }: TrackTask): Float64Array {
  if (!group) return starts;
  const all = new Float64Array((Math.ceil((skipped + count) / group) * group - skipped) * slots);
  all.set(starts.subarray(skipped * slots));
  for (let at = (group - skipped) * slots; at < all.length; at += starts.length) all.set(starts, at);
  return all.subarray(0, count * slots);
}

class TrackRun {
  /** Its points are at first the starts. */
  readonly batch: TrackBatch;
  readonly #machine: Machine<TrackFunctions>;
  readonly #layout: TrackLayout;
  readonly #task: TrackTask;
  readonly #loadParameters: (lane: number, instance: number) => void;
  readonly #paths: Path[];
  /** The number of the path in each lane. */
  readonly #indices = new Int32Array(LANES);
  #started = 0;
  #ended = 0;

  constructor(machine: Machine<TrackFunctions>, layout: TrackLayout, task: TrackTask) {
    const { count } = task;
    this.#machine = machine;
    this.#layout = layout;
    this.#task = task;
    const { group = 1, skipped, parameters, parameterSlots } = task;
    const setOf = (path: number): number =>
      parameters.length > parameterSlots ? Math.floor((skipped + path) / group) : 0;
    const [load, loaded] = [loadInputs(machine, layout, task), new Int32Array(LANES)];
    this.#loadParameters = (lane, path) => {
      if (setOf(path) !== loaded[lane]) load(lane, setOf(path));
      loaded[lane] = setOf(path);
    };
    this.#paths = Array.from({ length: LANES }, (_, lane) => new Path(machine, layout, task, lane));
    this.batch = {
      end: new Uint8Array(count),
      x: startsOf(task),
      t: task.resumeAt ?? new Float64Array(count).fill(task.from),
      condition: new Float32Array(count),
      speed: new Float32Array(count),
      effort: { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 },
    };
    const inputs = { ...task, constants: task.stepConstants as Float64Array, setOf };
    for (const stepper of layout.steppers ?? []) new Stepper(machine, stepper, inputs, this.batch).run();
    for (let lane = 0; lane < LANES; lane++) this.#startNext(lane);
  }

  #startNext(lane: number): void {
    const { count, slots } = this.#task;
    const index = this.#started < count ? this.#started++ : IDLE;
    this.#indices[lane] = index;
    if (index === IDLE) return;
    this.#loadParameters(lane, index);
    this.#paths[lane].start(this.batch.x.subarray(index * slots, (index + 1) * slots), this.batch.t[index]);
  }

  follow(): void {
    while (this.#ended < this.#task.count) this.#advance();
  }

  /** Makes one correction in every lane. */
  #advance(): void {
    const { effort, end, t, x, speed } = this.batch;
    invoke(this.#machine.functions.correct);
    effort.dispatchedSteps += LANES;
    for (let lane = 0; lane < LANES; lane++) {
      const index = this.#indices[lane];
      if (index === IDLE) continue;
      effort.usefulSteps++;
      const path = this.#paths[lane];
      const state = path.advance();
      if (state === UNDER_WAY) continue;
      end[index] = state;
      t[index] = path.t;
      speed[index] = this.#machine.get(this.#layout.speed, lane);
      x.set(path.x, index * path.x.length);
      this.#ended++;
      this.#startNext(lane);
    }
  }

  measureConditions(first: number): void {
    const machine = this.#machine;
    const { x, t, condition } = this.batch;
    const lanes = Math.min(LANES, this.#task.count - first);
    for (let lane = 0; lane < lanes; lane++) {
      machine.put(this.#layout.x, lane, x, first + lane, this.#task.slots);
      machine.set(this.#layout.t, lane, t[first + lane]);
      this.#loadParameters(lane, first + lane);
    }
    invoke(machine.functions.measureCondition);
    for (let lane = 0; lane < lanes; lane++) condition[first + lane] = machine.get(this.#layout.condition, lane);
  }
}

/** Overwrites the task's starts and times. */
export function runTrack(machine: Machine<TrackFunctions>, layout: TrackLayout, task: TrackTask): TrackBatch {
  const run = new TrackRun(machine, layout, task);
  run.follow();
  for (let first = 0; first < task.count; first += LANES) run.measureConditions(first);
  return run.batch;
}
