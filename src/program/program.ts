/**
 * Programs: what an engine runs. They are plain data, so they can be sent to a worker.
 *
 * With m equations, n unknowns and w = `width`, a "number" below is w consecutive outputs: re, or re then im.
 */
import type { Routine } from "./routine.ts";

export interface Shape {
  readonly unknowns: number;
  readonly equations: number;
  readonly parameters: number;
  /** 1 in real arithmetic, 2 in complex. */
  readonly width: 1 | 2;
  /** The table that `constant` instructions read. */
  readonly constants: Float64Array;
  /** Equal for programs that differ at most in `constants`; compiled code is cached under it. */
  readonly key: string;
}

/**
 * Rank-r Newton works on the balanced system: A = W·J·D and g = W·f, with positive diagonal W and D that may vary
 * with the point. The step is δ = Aᵣ⁺·g and the new point x − D·δ. A plain program has W = D = 1.
 */
export interface NewtonProgram extends Shape {
  /** Outputs the m rows of [A | g] (n + 1 numbers each), then W (m reals), then D (n reals). */
  readonly linearize: Routine;
  /** Outputs f itself (m numbers), for evaluation in higher precision. */
  readonly residual: Routine;
  /** Judges a point where the iteration has ended. It reads `Measured` and outputs `Score`, both in graph/verdict.ts. */
  readonly verdict: Routine;
  /** No point is accepted whose ‖g‖∞ is above this, so an engine need not polish a stationary point that is. */
  readonly residualCeiling: number;
}

/** A whole step of the tracker, which maps a `State` of track-state.ts to the next. It has constants of its own. */
export interface TrackStep {
  readonly routine: Routine;
  readonly constants: Float64Array;
  readonly key: string;
  /** Whether the paths are so well conditioned that single precision can take most of their steps. */
  readonly isTame?: boolean;
}

/**
 * A homotopy H(x, t) in a real t, with m ≥ n. Always complex.
 * The engine supplies t as one more parameter after the caller's: slot 2·`parameters`, with no imaginary slot.
 */
export interface TrackProgram extends Shape {
  /** For a long run, which repays more compiling. An engine may take the easy steps with it. */
  readonly step?: TrackStep;
  readonly width: 2;
  /** Outputs the m rows of [W·Hₓ·D | W·H | W·Hₜ] (n + 2 numbers each), then D (n reals). */
  readonly linearize: Routine;
  /** Output H itself (m numbers), for evaluation in higher precision, and the W that goes with it (m reals). */
  readonly residual: Routine;
  readonly weights: Routine;
}
