/** Gets near a zero whose rank is not known yet, and reads the rank off the singular values there. */
import { type DampedSolver, dampedSolver } from "../linalg/least-squares.ts";
import { difference, maxNorm, norm, scaled, type Vector } from "../linalg/vector.ts";
import { curvatures, type Frame } from "./frame.ts";

/** A point with what is known about it, in the units of its frame. */
export interface Approach {
  u: Vector;
  residual: number;
  noise: number;
  spectrum: DampedSolver;
}

/** At a multiple zero each round divides the residual by about three, so this leads from 1 down to rounding. */
const MAX_ROUNDS = 60;

/** A round that leaves more of the residual than this is slow; after `PATIENCE` of them in a row, deflation does better. */
const SLOW = 0.9;
const PATIENCE = 5;

/** Damping changes by this factor, and a round gives up after `MAX_TRIALS` increases. */
const DAMPING_STEP = 4;
const MAX_TRIALS = 20;

/** No step is longer than this fraction of the point's size, so that the zero found is a near one. */
const MAX_STEP = 0.25;

/** Corrections after each step, with the same factors. */
const CORRECTIONS = 3;

/** One damped step, and then corrections that lead back to the floor of a curved valley. */
function dampedMove(frame: Frame, u: Vector, factors: DampedSolver, damping: number): Vector {
  const step = factors.solve(frame.residual(u), damping);
  const length = norm(step);
  let point = difference(u, length > MAX_STEP ? scaled(step, MAX_STEP / length) : step);
  let g = frame.residual(point);
  for (let k = 0; k < CORRECTIONS; k++) {
    const correction = factors.solve(g, Math.max(damping, Math.sqrt(norm(g))));
    const next = difference(point, correction);
    const after = frame.residual(next);
    if (!(norm(correction) < length && norm(after) < norm(g))) break;
    [point, g] = [next, after];
  }
  return point;
}

/**
 * Levenberg-Marquardt with damping in proportion to the residual, until the residual is noise or stops falling.
 * Unlike Newton's iteration it neither runs away from a multiple zero nor slides along a branch.
 */
export function approach(frame: Frame, start: Vector): Approach {
  let u = frame.coordinates(start);
  let caution = 1;
  for (let round = 0, slow = 0; ; round++) {
    const g = frame.residual(u);
    const here = {
      u,
      residual: maxNorm(g),
      noise: frame.noise(u),
      spectrum: dampedSolver(frame.jacobian(u)),
    };
    if (!(here.residual > here.noise) || slow === PATIENCE || round === MAX_ROUNDS) return here;
    const before = norm(g);
    for (let trial = 0; u === here.u; trial++) {
      if (trial === MAX_TRIALS) return here;
      const next = dampedMove(frame, u, here.spectrum, caution * before);
      const after = norm(frame.residual(next));
      if (after < before) [u, slow] = [next, after > SLOW * before ? slow + 1 : 0];
      caution = after < before ? Math.max(caution / DAMPING_STEP, 1 / DAMPING_STEP) : caution * DAMPING_STEP;
    }
  }
}

/** At a zero of any multiplicity, σ² is at most twice the curvature times the residual; the rest is margin. */
const BLUR_MARGIN = 16;

/** The Jacobian's noise is taken as this multiple of the residual's, since a derivative brings down an exponent. */
export const JACOBIAN_NOISE = 16;

/** The size below which a singular value may be one that vanishes at the zero being approached. */
export function blurThreshold(frame: Frame, { u, residual, noise }: Approach): number {
  const curvature = Math.max(...curvatures(frame, u));
  return JACOBIAN_NOISE * noise + Math.sqrt(BLUR_MARGIN * curvature * Math.max(residual, noise));
}
