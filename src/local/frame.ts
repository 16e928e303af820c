/** Units, frozen at one point, in which a system and its derivatives are of order one. */
import { type Complex, EPSILON, interleave } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import type { Equations, GraphEquations } from "../iteration/equations.ts";
import type { Weights } from "../iteration/judge.ts";
import { rescale, rowsOf } from "../linalg/matrix.ts";
import { difference, largestPart, norm, scaled, type Vector, weighted } from "../linalg/vector.ts";

/** The equations W·f(D·u) in the unknowns u. */
export interface Frame extends Required<Equations> {
  readonly weights: Weights;
  /** D·u, and its inverse. */
  point(u: Vector): Vector;
  coordinates(x: Vector): Vector;
  /** The largest of the bounds on rounding and data error. */
  noise(u: Vector): number;
}

/** Curvature is measured over this distance, because at a deep zero it vanishes too. */
const CURVATURE_SPAN = 0.05;

/** Sharpened weights must leave room for the squares of what they multiply. */
const MAX_GAIN = 1e60;

/** A real or complex number of modulus from 1/2 to 1: generic, and never small by bad luck. */
export function genericEntry(random: Random, real: boolean): Complex {
  const size = (1 + random.uniform()) / 2;
  const [re, im] = random.phase();
  return real ? [re < 0 ? -size : size, 0] : [size * re, size * im];
}

export function frameOf(equations: GraphEquations, weights: Weights): Frame {
  const { rows, columns } = weights;
  const point = (u: Vector): Vector => weighted(u, columns);
  const weigh = (bounds: Float64Array): Float64Array => bounds.map((bound, i) => bound * rows[i]);
  return {
    weights,
    point,
    coordinates: (x) => x.map((part, slot) => part / columns[slot >> 1]),
    residual: (u) => weighted(equations.residual(point(u)), rows),
    jacobian: (u) => rescale(equations.jacobian(point(u)), rows, columns),
    rounding: (u) => weigh(equations.rounding(point(u))),
    noise: (u) => Math.max(largestPart(weigh(equations.noise(point(u)))), EPSILON),
  };
}

/** A fixed point near u, in no special direction. */
function beside(u: Vector): Vector {
  const random = new Random(u.length);
  const direction = interleave(Array.from({ length: u.length / 2 }, () => genericEntry(random, false)));
  return difference(u, scaled(direction, CURVATURE_SPAN / norm(direction)));
}

/** How fast each row of the Jacobian changes near u. A pole nearby says nothing about the zero, and counts as 1. */
export function curvatures(frame: Frame, u: Vector, jacobian = frame.jacobian(u)): number[] {
  const here = rowsOf(jacobian);
  const changes = rowsOf(frame.jacobian(beside(u))).map((row, i) => norm(difference(row, here[i])) / CURVATURE_SPAN);
  return changes.map((change) => (Number.isFinite(change) ? change : 1));
}

/**
 * An equation can vary far less near x than the size of its terms suggests, and then looks like none at all. This
 * raises its weight until it varies like the others, or until its noise is as large as theirs.
 */
export function sharpened(equations: GraphEquations, balanced: Weights, x: Vector): Frame {
  const frame = frameOf(equations, balanced);
  const u = frame.coordinates(x);
  const jacobian = frame.jacobian(u);
  const bends = curvatures(frame, u, jacobian);
  const [here, near, most] = [equations.noise(x), equations.noise(frame.point(beside(u))), frame.noise(u)];
  const rows = rowsOf(jacobian).map((row, i) => {
    const noise = Math.max(here[i], near[i]) * balanced.rows[i];
    const size = Math.max(norm(row), bends[i], noise / most);
    return size > 0 && size < 1 ? balanced.rows[i] * Math.min(1 / size, MAX_GAIN) : balanced.rows[i];
  });
  return frameOf(equations, { rows: Float64Array.from(rows), columns: balanced.columns });
}
