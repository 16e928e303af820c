/** Between the user's coordinates and those of a lifted and scaled system. */
import * as complex from "../core/complex.ts";
import { type Complex, deinterleave, interleave } from "../core/complex.ts";
import { principalAngle } from "../graph/angles.ts";
import { evaluator } from "../graph/evaluate.ts";
import { apply, constant, div, type Expression, mul, sub, unknown } from "../graph/expression.ts";
import { moduli, type Vector, weighted } from "../linalg/vector.ts";
import type { Lift } from "./lift.ts";

export interface Coordinates {
  readonly lift: Lift;
  /** The lifted unknown j is `scales[j]` times the solver's. They are powers of two, so nothing is rounded. */
  readonly scales: readonly number[];
}

/** The number of the user's unknowns. */
export const ambientOf = ({ lift }: Coordinates): number => lift.isAngle.length;

/** Writes the user's coordinates of the point that begins at slot `from` of `x`, from slot `to` of `into` on. */
export function writeUserPoint(
  { lift, scales }: Coordinates,
  x: Float64Array,
  from: number,
  into: Float64Array,
  to: number,
): void {
  const { isAngle } = lift;
  for (let j = 0; j < isAngle.length; j++) {
    const re = x[from + 2 * j] * scales[j];
    const im = x[from + 2 * j + 1] * scales[j];
    into[to + 2 * j] = isAngle[j] ? principalAngle(Math.atan2(im, re)) : re;
    into[to + 2 * j + 1] = isAngle[j] ? 0 - Math.log(Math.hypot(re, im)) : im;
  }
}

/** A point in the user's units. Unknowns that lifting or deflation added are left off. */
export function toUserPoint(coordinates: Coordinates, x: Vector): Complex[] {
  const point = new Float64Array(2 * ambientOf(coordinates));
  writeUserPoint(coordinates, x, 0, point, 0);
  return deinterleave(point);
}

/** The solver's values of the user's unknowns, without the added ones. */
export function toModelPoint({ lift, scales }: Coordinates, x: readonly Complex[]): Vector {
  const turned = x.map(([re, im], j): Complex => (lift.isAngle[j] ? complex.exp([-im, re]) : [re, im]));
  return interleave(turned).map((part, slot) => part / scales[slot >> 1]);
}

/** Extends a point by the added unknowns. Bit k of `flips` puts the k-th square root on its other branch. */
export function extender({ lift, scales }: Coordinates): (x: Vector, flips?: number, parameters?: Vector) => Vector {
  const operands = lift.added.map(({ of }) => evaluator([of]));
  const ambient = lift.isAngle.length;
  return (x, flips = 0, parameters = undefined) => {
    const lifted = new Float64Array(2 * scales.length);
    lifted.set(weighted(x.subarray(0, 2 * ambient), scales));
    let roots = 0;
    lift.added.forEach(({ kind }, k) => {
      const [value] = deinterleave(operands[k](lifted, parameters));
      const own =
        kind === "root"
          ? complex.scale(complex.sqrt(value), (flips >> roots++) & 1 ? -1 : 1)
          : complex.div([1, 0], value);
      lifted.set(own, 2 * (ambient + k));
    });
    return lifted.map((part, slot) => part / scales[slot >> 1]);
  };
}

/** The places of the unknowns that stand for square roots. */
export const rootsOf = ({ lift }: Coordinates): number[] =>
  lift.added.flatMap(({ kind }, k) => (kind === "root" ? [lift.isAngle.length + k] : []));

/** The values of the square roots at a point, in the solver's units. */
export const rootValues = (coordinates: Coordinates, x: Vector): Complex[] =>
  rootsOf(coordinates).map((j) => [x[2 * j], x[2 * j + 1]]);

/** What Newton's method leaves of a part that is zero, relative to the whole number or to 1, up to a condition of 1e7. */
export const STRAY_PART = 1e-9;

/** Whether a square root has its principal value. A real part within `slack` counts as zero, and so does a whole root. */
export function isPrincipal([re, im]: Complex, slack = STRAY_PART * Math.max(1, Math.abs(im))): boolean {
  return re > slack || (re >= -slack && im >= -slack);
}

export const isOnPrincipalBranch = (coordinates: Coordinates, x: Vector): boolean =>
  rootValues(coordinates, x).every((root) => isPrincipal(root));

/** The largest coordinate of each projective group, which is reported as 1. The first wins a tie. */
export function pivotsOf({ scales }: Coordinates, groups: readonly (readonly number[])[], x: Vector): number[] {
  const sizes = moduli(x).map((size, j) => Math.fround(size * scales[j]));
  return groups.map((group) => group.reduce((best, j) => (sizes[j] > sizes[best] ? j : best)));
}

/**
 * The user's coordinates as graphs in the solver's, for work in any precision. Each must still be multiplied by its
 * `unit`, so that all are of order one.
 */
export function userGraphs(
  { lift, scales }: Coordinates,
  groups: readonly (readonly number[])[],
  pivots: readonly number[],
): { graph: Expression; unit: number }[] {
  return lift.isAngle.map((isAngle, j) => {
    const pivot = pivots[groups.findIndex((group) => group.includes(j))];
    if (pivot !== undefined)
      return { graph: j === pivot ? constant(1) : div(unknown(j), unknown(pivot)), unit: scales[j] / scales[pivot] };
    if (!isAngle) return { graph: unknown(j), unit: scales[j] };
    // The second logarithm is zero at a solution. At a least-squares point it keeps a real angle real.
    const inverse = lift.isAngle.length + lift.added.findIndex(({ of }) => of.op === "unknown" && of.index === j);
    const logs = sub(apply("log", unknown(j)), mul(constant(0.5), apply("log", mul(unknown(j), unknown(inverse)))));
    return { graph: mul(constant([0, -1]), logs), unit: 1 };
  });
}
