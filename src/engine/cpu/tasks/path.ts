/** Steers one path in one lane: after each correction it reads the lane's reports and sets up the next. */
import { isLastStep, NUMBERS } from "../../convergence.ts";
import { PathEnd, type TrackJob } from "../../engine.ts";
import {
  FIRST_MOVE,
  GOOD_START,
  LEAST_GROWTH,
  MOST_CORRECTIONS,
  MOST_GROWTH,
  ROUNDING_STEP,
  SETTLED_CORRECTION,
  SHRINKING,
  SLOPE_ERROR,
  STEP_SAFETY,
  type StepControl,
  stepControl,
  TRUSTED_SLOPE,
} from "../../tuning.ts";
import type { Machine } from "./machine.ts";
import { Predictor, type PredictorFunctions, type PredictorLayout } from "./predictor.ts";
import type { StepLayout } from "./step.ts";

export interface PathLayout extends StepLayout, PredictorLayout {
  t: number;
  /** Relative lengths of the tangent, and of its difference from the predicted one. */
  speed: number;
  slopeMiss: number;
  /** The largest modulus of a coordinate. */
  norm: number;
}

export type Course = Pick<TrackJob, "from" | "to" | "strictness" | "minStep" | "maxSteps" | "maxNorm"> & {
  slots: number;
};

/** Corrections allowed at either end of a path. A start good to one digit needs five. */
const MOST_POLISHING = 12;

/** A balanced residual this small is rounding, so its correction is noise that grows with the condition. */
const ROUNDING_RESIDUAL = 8 * Number.EPSILON;

/** One sample of the noise can be this many times shorter than the next. */
const NOISE_SPREAD = 4;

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
  #lastResidual = 0;
  /** The largest error of the step being tried, over what is allowed. */
  #strain = 0;
  /** How long a correction rounding alone has lately been seen to cause. */
  #noise = 0;
  #wasRefused = false;

  constructor(machine: Machine<PredictorFunctions>, layout: PathLayout, course: Course, lane: number) {
    this.#machine = machine;
    this.#layout = layout;
    this.#course = course;
    this.#lane = lane;
    this.#control = stepControl(course.strictness);
    this.#predictor = new Predictor(machine, layout, lane, course.slots);
    this.x = new Float64Array(course.slots);
  }

  start(x: Float64Array, t: number): void {
    this.x.set(x);
    this.t = t;
    this.#predictor.forget();
    this.#steps = 0;
    this.#noise = 0;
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
    if (this.#corrections > 1) return this.#judge(size, previous);
    this.#strain = size / this.#control.predictorError;
    this.#lastResidual = this.#residual();
    return this.#strain <= 1 ? UNDER_WAY : this.#refuse();
  }

  /** Decides on a step from its second correction, or asks for another where that leaves doubt. */
  #judge(size: number, previous: number): number {
    const { predictorError, contraction } = this.#control;
    const residual = this.#residual();
    const residualFell = residual <= contraction * this.#lastResidual;
    const mayGoOn = this.#corrections < MOST_CORRECTIONS;
    this.#lastResidual = residual;
    if (residual <= ROUNDING_RESIDUAL && size <= predictorError)
      this.#noise = Math.max(this.#noise, NOISE_SPREAD * size);
    const isNoise = size <= Math.max(SETTLED_CORRECTION, this.#noise);
    const slowness = isNoise ? 0 : size / (previous * contraction);
    // A short correction that fails to shrink while the residual falls may prove to be noise.
    if (slowness > 1 && size <= GOOD_START && residualFell && mayGoOn) return UNDER_WAY;
    // A guess that happens to land beside another path is given away by that path's direction.
    const slopeMiss = this.#read(this.#layout.slopeMiss);
    const slopeError = (slopeMiss * Math.abs(this.#target - this.t)) / SLOPE_ERROR;
    this.#strain = Math.max(this.#strain, slowness, slopeError / predictorError);
    if (!(this.#strain <= 1)) return this.#refuse();
    // Just off an ill-conditioned path the Jacobian is quite another, and corrections can shrink by chance.
    const trusted = residualFell && slopeMiss <= TRUSTED_SLOPE * this.#read(this.#layout.speed);
    return isNoise || trusted || !mayGoOn ? this.#accept() : UNDER_WAY;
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

  /** The part of the balanced residual that a correction can remove. */
  #residual(): number {
    return this.#read(this.#layout.balancedResidual) * this.#read(this.#layout.removableShare);
  }

  /** Corrects the first or the last point of the path for as long as that helps. */
  #polish(size: number, previous: number): number {
    const atEnd = this.t === this.#course.to;
    const shrinking = size < SHRINKING * previous;
    if (shrinking) this.#keepPoint();
    const [before, share] = [Number.isFinite(previous) ? previous : 0, this.#read(this.#layout.removableShare)];
    const settled = atEnd ? isLastStep(NUMBERS, size, before, share) : size <= GOOD_START;
    if (shrinking && !settled && this.#corrections < MOST_POLISHING) return UNDER_WAY;
    const onPath =
      this.#steps > 0 || Math.min(size, previous) <= GOOD_START || (size < 1 && this.#residual() <= ROUNDING_RESIDUAL);
    if (!onPath) return PathEnd.stalled;
    if (atEnd) return PathEnd.reached;
    this.#polishing = false;
    this.#predictor.remember(this.t);
    return this.#predict(FIRST_MOVE / this.#read(this.#layout.speed));
  }

  /** The ratio of the next step to the one just tried. */
  #growth(): number {
    const growth = Math.exp(Math.log(STEP_SAFETY / this.#strain) / this.#predictor.terms);
    return growth > LEAST_GROWTH ? Math.min(growth, this.#wasRefused ? 1 : MOST_GROWTH) : LEAST_GROWTH;
  }

  #accept(): number {
    const step = Math.abs(this.#target - this.t) * this.#growth();
    this.t = this.#target;
    this.#noise /= 2;
    this.#wasRefused = false;
    this.#predictor.remember(this.t);
    if (this.#read(this.#layout.norm) > this.#course.maxNorm) return this.#giveUp(PathEnd.escaped);
    if (this.t !== this.#course.to) return this.#predict(step);
    this.#keepPoint();
    this.#polishing = true;
    return UNDER_WAY;
  }

  #refuse(): number {
    this.#wasRefused = true;
    return this.#predict(Math.abs(this.#target - this.t) * Math.min(0.5, this.#growth()));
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
