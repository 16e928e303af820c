/**
 * The pseudozero set of a system is where every residual is within the noise (Stetter, Numerical Polynomial Algebra).
 * The data cannot tell apart two points that this set joins: that is how a cluster is known for one multiple point, and
 * a point for part of a component or of infinity.
 */

import { fromRows, identity, rescale, rowsOf } from "../linalg/matrix.ts";
import { solverOf } from "../linalg/qr.ts";
import {
  concatenate,
  conjugate,
  difference,
  largestPart,
  moduli,
  norm,
  scaled,
  type Vector,
  weighted,
} from "../linalg/vector.ts";
import { MISFIT_MARGIN, type Noise } from "./noise.ts";

/** Next to a multiple zero each step gains only a constant factor, about 3. */
const SETTLE_STEPS = 16;

/** An exact equation is held this much tighter than the noisiest one, which least squares can still resolve. */
const WEIGHT_RANGE = 1e7;

/** Where a way is tested. The places next to its start show whether that point is cut off from the rest. */
const WAYPOINTS = [0.5, 0.25, 0.125, 0.75];

/** A way may stray from the straight one by this much of the distance to its nearer end. */
const STRAY = 0.5;

/** No multiple point is blurred over this factor in size, unless the data says nothing at all. */
const ESCAPE_FACTOR = 4;

/** Coarse data can blur a row of finite solutions into one set, but not out to so many times their typical size. */
const LEAST_ESCAPE = 100;

/** Steps outwards, relative to the size of the point. The first is too short to cross over to a neighbouring set. */
const FIRST_STRIDE = 1e-6;
const LONGEST_STRIDE = 0.3;
const STRIDE_FACTOR = 3;

/** The walk ends after this many strides that left the set. */
const MAX_FAILURES = 8;

/** A pseudozero set may run this many times farther sideways than outwards. */
const SIDEWAYS = 4;

export class PseudozeroSet {
  constructor(
    readonly noise: Noise,
    readonly parameters?: Vector,
  ) {}

  /** A point of the pseudozero set within `radius` of `start`, reached at right angles to `across` if that is given. */
  settle(start: Vector, radius: number, across?: Vector): Vector | undefined {
    const unknowns = start.length / 2;
    const damping = rowsOf(identity(unknowns)).map((row) => scaled(row, 1 / radius));
    const held = across ? [scaled(conjugate(across), WEIGHT_RANGE / (radius * norm(across)))] : [];
    let x = start;
    for (let step = 0; step < SETTLE_STEPS && norm(difference(x, start)) <= radius; step++) {
      const values = this.noise.values(x, this.parameters);
      const reach = this.noise.bounds(x, this.parameters);
      const fits = (bounds: Float64Array): boolean => moduli(values).every((r, i) => r <= MISFIT_MARGIN * bounds[i]);
      if (fits(reach)) return x;
      const matrix = this.noise.jacobian(x, this.parameters);
      const slopes = rowsOf(matrix).map(norm);
      const loosest = Math.min(radius, largestPart(reach.map((bound, i) => bound / (slopes[i] || 1))));
      const bounds = reach.map((bound, i) => Math.max(bound, (slopes[i] * loosest) / WEIGHT_RANGE));
      if (fits(bounds)) return x;
      const weights = bounds.map((bound) => 1 / bound);
      const rows = [...rowsOf(rescale(matrix, weights)), ...held, ...damping];
      const target = concatenate([weighted(values, weights), new Float64Array(2 * (held.length + unknowns))]);
      x = difference(x, solverOf(fromRows(rows, unknowns))(target));
    }
    return undefined;
  }

  /** Whether the pseudozero set leads from `a` more or less straight to `b`. */
  joins(a: Vector, b: Vector): boolean {
    const way = difference(a, b);
    const length = norm(way);
    const isOpen = (part: number): boolean =>
      this.settle(difference(a, scaled(way, part)), STRAY * Math.min(part, 1 - part) * length, way) !== undefined;
    return length === 0 || WAYPOINTS.every(isOpen);
  }

  /** Whether the pseudozero set leads from `start` far outwards, as it does from a solution at infinity that noise made finite. */
  escapes(start: Vector): boolean {
    const goal = Math.max(LEAST_ESCAPE, ESCAPE_FACTOR * norm(start));
    let [x, stride] = [start, FIRST_STRIDE];
    for (let failures = 0; failures < MAX_FAILURES; ) {
      const found = this.settle(scaled(x, 1 + stride), SIDEWAYS * stride * norm(x), x);
      // From the origin, no stride leads anywhere.
      const next = found && norm(found) > (1 + stride / 2) * norm(x) ? found : undefined;
      stride = next ? Math.min(STRIDE_FACTOR * stride, LONGEST_STRIDE) : stride / STRIDE_FACTOR;
      if (!next) failures++;
      x = next ?? x;
      if (norm(x) >= goal) return true;
    }
    return false;
  }
}
