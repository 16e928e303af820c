/** Steers one path in one lane: after each correction it reads the lane's reports and sets up the next. */
import { PathEnd, type TrackJob } from "../../engine.ts";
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
import type { Machine } from "./machine.ts";
import { Predictor, type PredictorFunctions, type PredictorLayout } from "./predictor.ts";
import { isLastStep, type StepLayout } from "./step.ts";

export interface PathLayout extends StepLayout, PredictorLayout {
  t: number;
  /** Relative lengths of the tangent, and of its difference from the predicted one. */
  speed: number;
  slopeMiss: number;
  /** The largest modulus of a coordinate. */
  norm: number;
}

export type Course = Pick<TrackJob, "from" | "to" | "caution" | "minStep" | "maxSteps" | "maxNorm"> & { slots: number };

/** Corrections allowed at either end of a path. A start good to one digit needs five. */
const MOST_POLISHING = 12;

/** A start that needed no longer a correction has a tangent good enough to set off with. */
const GOOD_START = 1e-4;

/** A balanced residual this small is rounding, so its correction is noise that grows with the condition. */
const ROUNDING_RESIDUAL = 8 * Number.EPSILON;

/** Steps are measured against |t|, or against this if t is closer to 0. */
const LEAST_TIME = 1e-30;

export const UNDER_WAY = -1;

export class Path {
  /** The last good point, which is up to date only at either end, and its time. */
  readonly x: Float64Array;
  t = 0;
  readonly #machine: Machine<PredictorFunctions>;
  readonly #layout: PathLayout;
  readonly #course: Course;
  readonly #lane: number;
  readonly #control: StepControl;
  readonly #predictor: Predictor;
  #polishing = true;
  #steps = 0;
  #target = 0;
  #corrections = 0;
  #lastCorrection = 0;
  #wasRefused = false;

  constructor(machine: Machine<PredictorFunctions>, layout: PathLayout, course: Course, lane: number) {
    this.#machine = machine;
    this.#layout = layout;
    this.#course = course;
    this.#lane = lane;
    this.#control = stepControl(course.caution);
    this.#predictor = new Predictor(machine, layout, lane, course.slots);
    this.x = new Float64Array(course.slots);
  }

  start(x: Float64Array, t: number): void {
    this.x.set(x);
    this.t = t;
    this.#predictor.forget();
    this.#steps = 0;
    this.#polishing = true;
    this.#wasRefused = false;
    this.#machine.put(this.#layout.x, this.#lane, x, 0, x.length);
    this.#correctAt(t);
  }

  /** Returns a `PathEnd`, or `UNDER_WAY`. */
  advance(): number {
    const size = this.#read(this.#layout.stepSize);
    const previous = this.#lastCorrection;
    this.#lastCorrection = size;
    this.#corrections++;
    if (this.#polishing) return this.#polish(size, previous);
    const { predictorError, contraction } = this.#control;
    if (this.#corrections === 1) return size <= predictorError ? UNDER_WAY : this.#refuse(size / predictorError);
    const isNoise = size <= SETTLED_CORRECTION || (size <= predictorError && this.#isAtRounding());
    // A guess that happens to land beside another path is given away by that path's direction.
    const slopeError = (this.#read(this.#layout.slopeMiss) * Math.abs(this.#target - this.t)) / SLOPE_ERROR;
    const error = Math.max(previous, slopeError) / predictorError;
    const strain = isNoise ? error : Math.max(error, size / (previous * contraction));
    return strain <= 1 ? this.#accept(strain) : this.#refuse(strain);
  }

  #read(address: number): number {
    return this.#machine.get(address, this.#lane);
  }

  #keepPoint(): void {
    this.#machine.take(this.#layout.x, this.#lane, this.x, 0, this.x.length);
  }

  #correctAt(t: number): void {
    this.#machine.set(this.#layout.t, this.#lane, t);
    this.#target = t;
    this.#corrections = 0;
    this.#lastCorrection = Number.POSITIVE_INFINITY;
  }

  #isAtRounding(): boolean {
    return this.#read(this.#layout.balancedResidual) * this.#read(this.#layout.removableShare) <= ROUNDING_RESIDUAL;
  }

  /** Corrects the first or the last point of the path for as long as that helps. */
  #polish(size: number, previous: number): number {
    const atEnd = this.t === this.#course.to;
    const shrinking = size < SHRINKING * previous;
    if (shrinking) this.#keepPoint();
    const settled = atEnd ? isLastStep(size, previous, this.#read(this.#layout.removableShare)) : size <= GOOD_START;
    if (shrinking && !settled && this.#corrections < MOST_POLISHING) return UNDER_WAY;
    const onPath = this.#steps > 0 || Math.min(size, previous) <= GOOD_START || (size < 1 && this.#isAtRounding());
    if (!onPath) return PathEnd.stalled;
    if (atEnd) return PathEnd.reached;
    this.#polishing = false;
    this.#predictor.remember(this.t);
    return this.#predict(FIRST_MOVE / this.#read(this.#layout.speed));
  }

  /** The ratio of the next step to one whose errors were `strain` times what is allowed. */
  #growth(strain: number): number {
    const growth = Math.exp(Math.log(STEP_SAFETY / strain) / this.#predictor.terms);
    return growth > LEAST_GROWTH ? Math.min(growth, this.#wasRefused ? 1 : MOST_GROWTH) : LEAST_GROWTH;
  }

  #accept(strain: number): number {
    const step = Math.abs(this.#target - this.t) * this.#growth(strain);
    this.t = this.#target;
    this.#wasRefused = false;
    this.#predictor.remember(this.t);
    if (this.#read(this.#layout.norm) > this.#course.maxNorm) return this.#giveUp(PathEnd.escaped);
    if (this.t !== this.#course.to) return this.#predict(step);
    this.#keepPoint();
    this.#polishing = true;
    return UNDER_WAY;
  }

  #refuse(strain: number): number {
    this.#wasRefused = true;
    return this.#predict(Math.abs(this.#target - this.t) * Math.min(0.5, this.#growth(strain)));
  }

  #giveUp(end: number): number {
    this.#predictor.copyLastPoint(this.x);
    return end;
  }

  #predict(wanted: number): number {
    const { from, to, minStep, maxSteps } = this.#course;
    const remaining = Math.abs(to - this.t);
    const step = Math.min(wanted, this.#control.longestStep * Math.abs(to - from));
    const shortest = Math.max(minStep, ROUNDING_STEP) * Math.max(Math.abs(this.t), LEAST_TIME);
    if (!(step >= Math.min(shortest, remaining))) return this.#giveUp(PathEnd.stalled);
    if (this.#steps++ >= maxSteps) return this.#giveUp(PathEnd.exhausted);
    // Two equal steps are better than a long one and a sliver.
    const target = step >= remaining ? to : this.t + Math.sign(to - this.t) * Math.min(step, remaining / 2);
    this.#predictor.predict(target);
    this.#correctAt(target);
    return UNDER_WAY;
  }
}
