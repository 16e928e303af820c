/** Runs a share of a tracking job in one thread. Each lane follows a path of its own, at its own pace. */
import { PathEnd, type TrackBatch, type TrackJob } from "../../engine.ts";
import {
  FIRST_MOVE,
  LEAST_GROWTH,
  MOST_GROWTH,
  ROUNDING_STEP,
  SETTLED_CORRECTION,
  SHRINKING,
  SLOPE_ERROR,
  STEP_SAFETY,
  type StepControl,
  stepControl,
} from "../../tuning.ts";
import { LANES } from "../wasm/code.ts";
import { type Inputs, loadInputs, type Machine } from "./machine.ts";
import { Predictor } from "./predictor.ts";
import { isLastStep, type StepLayout } from "./step.ts";

export interface TrackLayout extends StepLayout {
  t: number;
  parameters: number;
  constants: number;
  /** dx/dt before the correction. */
  tangent: number;
  condition: number;
}

export interface TrackFunctions {
  correct(): void;
  measureCondition(): void;
}

export interface TrackTask extends Inputs, Omit<TrackJob, "program" | "parameters" | "signal"> {
  /** The time at which each path starts, in place of `from`. */
  resumeAt?: Float64Array;
}

/** Corrections allowed at either end of a path. A start good to one digit needs five. */
const MOST_POLISHING = 12;

/** A start that needed no longer a correction has a tangent good enough to set off with. */
const GOOD_START = 1e-4;

/** A balanced residual this small is rounding, so its correction is noise that grows with the condition. */
const ROUNDING_RESIDUAL = 8 * Number.EPSILON;

const UNDER_WAY = -1;

/** One path in one lane. After each correction, `advance` reads the lane and sets it up for the next. */
class Path {
  /** The last good point, and its time. */
  readonly x: Float64Array;
  t = 0;
  readonly #machine: Machine<TrackFunctions>;
  readonly #layout: TrackLayout;
  readonly #task: TrackTask;
  readonly #lane: number;
  readonly #control: StepControl;
  readonly #predictor: Predictor;
  readonly #guess: Float64Array;
  readonly #tangent: Float64Array;
  #polishing = true;
  #steps = 0;
  #target = 0;
  #corrections = 0;
  #lastCorrection = 0;
  #wasRefused = false;

  constructor(machine: Machine<TrackFunctions>, layout: TrackLayout, task: TrackTask, lane: number) {
    this.#machine = machine;
    this.#layout = layout;
    this.#task = task;
    this.#lane = lane;
    this.#control = stepControl(task.caution);
    this.#predictor = new Predictor(task.slots);
    this.x = new Float64Array(task.slots);
    this.#guess = new Float64Array(task.slots);
    this.#tangent = new Float64Array(task.slots);
  }

  start(index: number): void {
    const { starts, slots, from, resumeAt } = this.#task;
    this.x.set(starts.subarray(index * slots, (index + 1) * slots));
    this.t = resumeAt ? resumeAt[index] : from;
    this.#predictor.terms = 0;
    this.#steps = 0;
    this.#polishing = true;
    this.#wasRefused = false;
    this.#correctAt(this.t, this.x);
  }

  #correctAt(t: number, x: Float64Array): void {
    this.#machine.put(this.#layout.x, this.#lane, x, 0, x.length);
    this.#machine.set(this.#layout.t, this.#lane, t);
    this.#target = t;
    this.#corrections = 0;
    this.#lastCorrection = Number.POSITIVE_INFINITY;
  }

  /** Returns a `PathEnd`, or `UNDER_WAY`. */
  advance(): number {
    const size = this.#machine.get(this.#layout.stepSize, this.#lane);
    const previous = this.#lastCorrection;
    this.#lastCorrection = size;
    this.#corrections++;
    if (this.#polishing) return this.#polish(size, previous);
    const { predictorError, contraction } = this.#control;
    if (this.#corrections === 1) return size <= predictorError ? UNDER_WAY : this.#refuse(size / predictorError);
    const slowness = size <= SETTLED_CORRECTION || this.#isAtRounding() ? 0 : size / (previous * contraction);
    const strain = Math.max(slowness, Math.max(previous, this.#slopeError()) / predictorError);
    return strain <= 1 ? this.#accept(strain) : this.#refuse(strain);
  }

  #isAtRounding(): boolean {
    const { balancedResidual, removableShare } = this.#layout;
    const [machine, lane] = [this.#machine, this.#lane];
    return machine.get(balancedResidual, lane) * machine.get(removableShare, lane) <= ROUNDING_RESIDUAL;
  }

  /** Corrects the first or the last point of the path for as long as that helps. */
  #polish(size: number, previous: number): number {
    const atEnd = this.t === this.#task.to;
    const shrinking = size < SHRINKING * previous;
    if (shrinking) this.#machine.take(this.#layout.x, this.#lane, this.x, 0, this.x.length);
    const share = this.#machine.get(this.#layout.removableShare, this.#lane);
    const settled = atEnd ? isLastStep(size, previous, share) : size <= GOOD_START;
    if (shrinking && !settled && this.#corrections < MOST_POLISHING) return UNDER_WAY;
    const onPath = this.#steps > 0 || Math.min(size, previous) <= GOOD_START || (size < 1 && this.#isAtRounding());
    if (!onPath) return PathEnd.stalled;
    if (atEnd) return PathEnd.reached;
    this.#polishing = false;
    this.#remember();
    return this.#predict(FIRST_MOVE / this.#relativeLength(this.#tangent));
  }

  #relativeLength(vector: Float64Array): number {
    let square = 0;
    for (let k = 0; k < vector.length; k += 2) {
      const scale = this.#machine.get(this.#layout.sizes, this.#lane, k >> 1);
      const size = Math.max(scale * scale, this.x[k] ** 2 + this.x[k + 1] ** 2);
      square += (vector[k] ** 2 + vector[k + 1] ** 2) / size;
    }
    return Math.sqrt(square);
  }

  /** A guess that happens to land beside another path is given away by that path's direction. */
  #slopeError(): number {
    const miss = this.#tangent;
    for (let k = 0; k < miss.length; k++) miss[k] -= this.#machine.get(this.#layout.tangent, this.#lane, k);
    return (this.#relativeLength(miss) * Math.abs(this.#target - this.t)) / SLOPE_ERROR;
  }

  #remember(): void {
    this.#machine.take(this.#layout.tangent, this.#lane, this.#tangent, 0, this.x.length);
    this.#predictor.add(this.t, this.x, this.#tangent);
  }

  /** The ratio of the next step to one whose errors were `strain` times what is allowed. */
  #growth(strain: number): number {
    const growth = Math.exp(Math.log(STEP_SAFETY / strain) / this.#predictor.terms);
    return growth > LEAST_GROWTH ? Math.min(growth, this.#wasRefused ? 1 : MOST_GROWTH) : LEAST_GROWTH;
  }

  #accept(strain: number): number {
    const step = Math.abs(this.#target - this.t) * this.#growth(strain);
    const { x } = this;
    this.#machine.take(this.#layout.x, this.#lane, x, 0, x.length);
    this.t = this.#target;
    this.#wasRefused = false;
    for (let k = 0; k < x.length; k += 2) {
      if (x[k] ** 2 + x[k + 1] ** 2 > this.#task.maxNorm ** 2) return PathEnd.escaped;
    }
    if (this.t === this.#task.to) {
      this.#polishing = true;
      return UNDER_WAY;
    }
    this.#remember();
    return this.#predict(step);
  }

  #refuse(strain: number): number {
    this.#wasRefused = true;
    return this.#predict(Math.abs(this.#target - this.t) * Math.min(0.5, this.#growth(strain)));
  }

  #predict(wanted: number): number {
    const { from, to, minStep, maxSteps } = this.#task;
    const remaining = Math.abs(to - this.t);
    const step = Math.min(wanted, this.#control.longestStep * Math.abs(to - from));
    const shortest = Math.max(minStep, ROUNDING_STEP) * Math.max(Math.abs(this.t), 1e-30);
    if (!(step >= Math.min(shortest, remaining))) return PathEnd.stalled;
    if (this.#steps++ >= maxSteps) return PathEnd.exhausted;
    const target = step >= remaining ? to : this.t + Math.sign(to - this.t) * Math.min(step, remaining / 2);
    this.#predictor.predict(target, this.#guess, this.#tangent);
    this.#correctAt(target, this.#guess);
    return UNDER_WAY;
  }
}

const IDLE = -1;

/** Overwrites the task's starts. */
export function runTrack(machine: Machine<TrackFunctions>, layout: TrackLayout, task: TrackTask): TrackBatch {
  const { count, slots } = task;
  const loadParameters = loadInputs(machine, layout, task);
  const [end, t, condition] = [new Uint8Array(count), new Float64Array(count), new Float32Array(count)];
  const effort = { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 };
  const x = task.starts;
  const paths = Array.from({ length: LANES }, (_, lane) => new Path(machine, layout, task, lane));
  const indices = new Int32Array(LANES).fill(IDLE);
  for (let next = 0, ended = 0; ended < count; effort.dispatchedSteps += LANES) {
    for (let lane = 0; lane < LANES && next < count; lane++) {
      if (indices[lane] !== IDLE) continue;
      indices[lane] = next;
      loadParameters(lane, next);
      paths[lane].start(next++);
    }
    machine.functions.correct();
    for (let lane = 0; lane < LANES; lane++) {
      const index = indices[lane];
      if (index === IDLE) continue;
      effort.usefulSteps++;
      const state = paths[lane].advance();
      if (state === UNDER_WAY) continue;
      end[index] = state;
      t[index] = paths[lane].t;
      x.set(paths[lane].x, index * slots);
      indices[lane] = IDLE;
      ended++;
    }
  }
  for (let first = 0; first < count; first += LANES) {
    const lanes = Math.min(LANES, count - first);
    for (let lane = 0; lane < lanes; lane++) {
      machine.put(layout.x, lane, x, first + lane, slots);
      machine.set(layout.t, lane, t[first + lane]);
      loadParameters(lane, first + lane);
    }
    machine.functions.measureCondition();
    for (let lane = 0; lane < lanes; lane++) condition[first + lane] = machine.get(layout.condition, lane);
  }
  return { end, x, t, condition, effort };
}
