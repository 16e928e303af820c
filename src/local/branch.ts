/** Tells a semiregular point of a branch from a multiple zero with the same nullity, by trying to walk away from it. */
import { interleave } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import { iterate } from "../iteration/iterate.ts";
import { truncate } from "../linalg/least-squares.ts";
import { fromColumns, times } from "../linalg/matrix.ts";
import { difference, maxNorm, norm, projectOut, scaled, type Vector } from "../linalg/vector.ts";
import { type Frame, genericEntry } from "./frame.ts";
import type { Level } from "./level.ts";

/** Beside a zero of depth d the residual grows like the distance to the power d + 1, so the walk must be long. */
const WALK = 0.6;
const SHORTEST_WALK = 1e-4;
const LONGEST_STRIDE = 0.2;
const MAX_STRIDES = 24;

/** A correction longer than this fraction of the stride may have left the branch, so the stride is cut. */
const MAX_CORRECTION = 0.15;

/** From so near a branch, Newton's iteration reaches rounding in fewer steps than this. */
const CORRECTOR_STEPS = 8;

/** A residual this many times the noise is clearly none, whatever the finer verdict says. */
const CLEAR_MISFIT = 16;

/** Noise above this is data error and not rounding. */
const ROUGH_DATA = 1e-10;

function tangents(frame: Frame, u: Vector, rank: number): Vector[] {
  return truncate(frame.jacobian(u), frame.residual(u), rank).kernel();
}

/** Whether zeros are met all along a walk that sets out from `x` in the given direction of the kernel. */
function canWalk(level: Level, frame: Frame, x: Vector, rank: number, direction: Vector): boolean {
  let [u, heading] = [frame.coordinates(x), direction];
  let [stride, walked] = [LONGEST_STRIDE, 0];
  for (let strides = 0; strides < MAX_STRIDES && walked < WALK; strides++) {
    const predicted = difference(u, scaled(heading, stride / norm(heading)));
    const run = iterate(frame, predicted, { rank, maxSteps: CORRECTOR_STEPS });
    const lastShift = run.steps[run.steps.length - 1].shift ?? 0;
    if (run.end === "diverged" || !(norm(difference(run.x, predicted)) < MAX_CORRECTION * stride)) {
      stride /= 3;
      continue;
    }
    if (maxNorm(run.f) > CLEAR_MISFIT * (frame.noise(run.x) + lastShift)) return false;
    u = run.x;
    heading = difference(heading, projectOut(heading, tangents(frame, u, rank)));
    walked += stride;
    stride = Math.min(2 * stride, LONGEST_STRIDE);
  }
  if (walked < SHORTEST_WALK) return false;
  // In sharp units, an equation that is flat to high order along the walk can no longer hide behind the others.
  const sharp = level.sharpFrame(frame.point(u));
  const end = iterate(sharp, sharp.coordinates(frame.point(u)), { rank, maxSteps: CORRECTOR_STEPS });
  const { outcome } = level.judge.verdict(sharp.point(end.x), rank, sharp.weights);
  return outcome === "accepted" || outcome === "rankDeficient";
}

/** Whether the zeros near `x` fill all the directions of the kernel of the rank-`rank` Jacobian. */
export function liesOnBranch(level: Level, x: Vector, rank: number, random: Random, real: boolean): boolean {
  const frame = level.wideFrame(x);
  const u = frame.coordinates(x);
  const kernel = tangents(frame, u, rank);
  const direction = times(fromColumns(kernel, u.length / 2), interleave(kernel.map(() => genericEntry(random, real))));
  // Data error grows with the terms, so on one side it can hide a deep zero all the way.
  const signs = frame.noise(u) > ROUGH_DATA ? [1, -1] : [1];
  return signs.every((sign) => canWalk(level, frame, x, rank, scaled(direction, sign)));
}
