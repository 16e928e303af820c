/** One step of depth-deflation that suits every point of a given rank, for callers that search with an engine. */
import type { Random } from "../core/random.ts";
import type { Problem } from "../graph/problem.ts";
import { block, column, tabulate } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import type { Vector } from "../linalg/vector.ts";
import { Level } from "./level.ts";

export interface Deflation {
  /** The original equations and unknowns come first. */
  readonly problem: Problem;
  /** Extends a point by the new unknowns. It works only on a problem without parameters. */
  lift(x: Vector): Vector;
}

/**
 * Adds `rank` unknowns and the equations J·y = 0. A zero where J has that rank extends to exactly one zero of the
 * result, a zero of higher rank to none, and one of lower rank to a whole affine space or to none.
 */
export function deflate(problem: Problem, rank: number, random: Random, { real = false } = {}): Deflation {
  const { unknowns } = problem;
  const frame = qr(tabulate(unknowns, rank + 1, () => (real ? random.normal() : random.complexNormal()))).q();
  const ones = (length: number): number[] => new Array<number>(length).fill(1);
  const base = new Level(problem, ones(unknowns));
  const level = base.deflateAlong(column(frame, rank), block(frame, 0, 0, unknowns, rank), ones(rank));
  return { problem: level.problem, lift: (x) => level.lift(x) };
}
