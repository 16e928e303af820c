/** Ends of paths that are no simple solutions, and how far they can be trusted. */
import { rowsOf } from "../../linalg/matrix.ts";
import { moduli, norm, type Vector } from "../../linalg/vector.ts";
import { sizeOf } from "../../local/distance.ts";
import { MISFIT_MARGIN, type Noise } from "../../local/noise.ts";

/** An end at which the Jacobian is singular as far as the data can tell. */
export interface Endpoint {
  x: Vector;
  /** How far `x` may be from the end of its paths, relative to its size. Data error is not counted. */
  error: number;
  /** By their numbers in the ledger. */
  paths: number[];
  /** `arrived` at t = 0, a `limit` found by the endgame, or the last point of a path that was `lost`. */
  kind: "arrived" | "limit" | "lost";
}

/** An end is at a point if within this many of its errors, which allows for the slant of the slice. */
const ERRORS = 30;

/** No end counts as more accurate than this, or is excused a larger distance for being inaccurate. */
const TOLERANCE = { least: 1e-11, most: 1e-3 };

export const toleranceOf = ({ error }: Pick<Endpoint, "error">): number =>
  Math.min(TOLERANCE.most, Math.max(TOLERANCE.least, ERRORS * error));

/** Whether the residual is no more than the end's own error explains. The mean of two distinct zeros fails. */
export function solves(near: Noise, end: Pick<Endpoint, "x" | "error">): boolean {
  const slopes = rowsOf(near.jacobian(end.x)).map(norm);
  const noise = near.bounds(end.x);
  const reach = toleranceOf(end) * sizeOf(end.x);
  return moduli(near.values(end.x)).every((value, i) => value <= MISFIT_MARGIN * noise[i] + slopes[i] * reach);
}
