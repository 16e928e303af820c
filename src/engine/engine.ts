/**
 * The contract between the solvers and the two engines. Nothing above it knows which engine runs.
 *
 * An instance's result depends only on the program, the job's settings and its own start and parameters: never on
 * its neighbours, on how a run is cut into jobs, or on timing. A job may have any size, and several may be in flight.
 * An engine never changes or detaches the caller's arrays, but for `resultBuffer`, and an idle engine does not
 * keep a process alive.
 */
import type { NewtonProgram, TrackProgram } from "../program/program.ts";

/** `auto` takes a hardware GPU for a large job if a trial shows it faster, else the CPU. `gpu` takes any WebGPU adapter, or fails. */
export type Backend = "auto" | "gpu" | "cpu";

export interface BackendInfo {
  kind: "gpu" | "cpu";
  adapter: string;
}

/** How a Newton instance ended. The first cause in the order `diverged` to `outsideBox` that applies is the one given. */
export const Outcome = {
  accepted: 0,
  /** The point or its values stopped being finite, or ran off towards infinity. */
  diverged: 1,
  /** Still moving after `maxSteps`. */
  unconverged: 2,
  /** Stopped, but `misfit` failed: it solves nothing. */
  stationary: 3,
  /** `blur` failed: σᵣ is lost in the noise. A higher-dimensional set, or an ultrasingular point. */
  rankDeficient: 4,
  /** `excess` failed: the rank is above r, so the point is on a set of lower dimension. */
  rankExceeded: 5,
  outsideBox: 6,
} as const;

export const OUTCOME_NAMES = Object.keys(Outcome) as (keyof typeof Outcome)[];

/** Starts that the engine draws itself. Start i depends only on `seed` and i. */
export interface RandomStarts {
  /** 32 bits. */
  seed: number;
  /** The number of this job's first start, up to 2⁵³. */
  first: number;
  /** Each real slot is `center + spread·factor·ξ`, with ξ standard normal or uniform in (−1, 1). */
  shape: "normal" | "uniform";
  /** n·width entries each. */
  center: Float64Array;
  spread: Float64Array;
  /** A start's `factor` is 2^(octaves·u), with one u uniform in (−1, 1) for all its slots. */
  octaves: number;
}

export interface NewtonJob {
  program: NewtonProgram;
  /** From 0 to min(m, n). Singular values that are zero to rounding are left out of the step even so. */
  rank: number;
  count: number;
  /** Drawn, or given as count·n·width numbers. */
  starts: RandomStarts | Float64Array;
  /** One set for all instances (parameters·width numbers), or one for each. */
  parameters?: Float64Array;
  maxSteps: number;
  /** A step δ longer than this in the 2-norm is shortened to it. Infinity gives the plain iteration. */
  maxStepLength: number;
  /** Bounds on each of the n·width real slots of an accepted point. */
  box?: { lower: Float64Array; upper: Float64Array };
  /** Which instances to return. With `all`, an instance that was not accepted gives its last iterate. */
  keep: "accepted" | "all";
  /** Whether the job is part of a run long enough to repay more compiling. A start may then end at another point. */
  bulk?: boolean;
  /** Memory that the caller gives up, best of the size that `resultBytes` gives. The result's arrays may come in it. */
  resultBuffer?: ArrayBuffer;
  signal?: AbortSignal;
}

export function isFullRank({ rank, program }: NewtonJob): boolean {
  return rank === Math.min(program.equations, program.unknowns);
}

/** Work done, for benchmarks and for tests of the engines. */
export interface Effort {
  /** Steps that moved an unfinished instance, and all steps dispatched, idle lanes included. */
  usefulSteps: number;
  dispatchedSteps: number;
  /** Returned instances that the GPU had to hand to the CPU engine. */
  finishedOnCpu: number;
  bytesRead: number;
}

/** The kept instances, in the order of their starts. Accepted points are converged: to double accuracy, or 48 bits on the GPU. */
export interface NewtonBatch {
  count: number;
  /** Each instance's place in the job, from 0. */
  index: Uint32Array;
  outcome: Uint8Array;
  /** count·n·width numbers. */
  x: Float64Array;
  /** ‖f‖∞. */
  residual: Float32Array;
  backwardError: Float32Array;
  /** σ₁/σᵣ of J itself, not of the balanced A, to about three digits; 1 when r = 0. Meaningful when accepted. */
  condition: Float32Array;
  /** How many of all the job's instances had each `Outcome`. */
  outcomes: number[];
  effort: Effort;
}

export const PathEnd = {
  /** Reached `to`, and was corrected there to double accuracy (or as far as its condition allows). */
  reached: 0,
  /** A coordinate passed `maxNorm`. */
  escaped: 1,
  /** The step fell below `minStep`, as it does just before a singular end point. */
  stalled: 2,
  /** Used up `maxSteps`. */
  exhausted: 3,
} as const;

/**
 * Follows solutions of H(x, t) = 0 from t = `from` to t = `to`, in either direction.
 * The corrector is Gauss-Newton on all the equations and is judged by its steps, not by the residual, so an
 * overdetermined system with inexact data is followed along its least-squares points.
 */
export interface TrackJob {
  program: TrackProgram;
  count: number;
  /** count·n complex numbers. They are corrected at `from` before the first step. */
  starts: Float64Array;
  /** One set for all paths (2·parameters numbers), or one for each. */
  parameters?: Float64Array;
  /**
   * For the rows of a family: the paths come in groups of this many. `starts` then holds the points of one group, from
   * which every group starts, and `parameters` a set for each group.
   */
  group?: number;
  from: number;
  to: number;
  /** 0 is normal. Each level up takes shorter steps under stricter tests, for paths that may have jumped. */
  strictness: number;
  /** The shortest step allowed, relative to max(|t|, 1e-30): paths can be followed very close to t = 0. */
  minStep: number;
  maxSteps: number;
  maxNorm: number;
  signal?: AbortSignal;
}

/** Every path, in the order of the starts. A path that did not reach `to` gives its last good point. */
export interface TrackBatch {
  end: Uint8Array;
  x: Float64Array;
  t: Float64Array;
  /**
   * An estimate of max(1, σ₁)/σₙ of the balanced Jacobian at `x`, right within an order of magnitude. For an end with the
   * 48 bits of the GPU it is 32 times that, so that it bounds the end's error as it does in doubles.
   */
  condition: Float32Array;
  /** The length of dx/dt at the end of a path that reached it, with each coordinate measured as in balancing. */
  speed: Float32Array;
  effort: Effort;
}

export interface Engine {
  readonly info: BackendInfo;
  /** Jobs to keep in flight, so that the engine never waits for the caller. */
  readonly concurrency: number;
  /** Whether it holds up the calling thread while it compiles. */
  readonly stalls?: boolean;
  newton(job: NewtonJob): Promise<NewtonBatch>;
  track(job: TrackJob): Promise<TrackBatch>;
}
