/**
 * Steps δ = A⁺g by modified Gram-Schmidt. With the right-hand side carried along it is as stable as Householder's QR,
 * and it needs no square root. Each function takes the system [A | g] and destroys it.
 */
import type { Body } from "../wasm/body.ts";
import {
  add,
  and,
  div,
  type Index,
  indexToLanes,
  type Lanes,
  laneToIndex,
  less,
  max,
  mul,
  ONE,
  plus,
  select,
  shuffle,
  splat,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import {
  addConjugateMultiple,
  column,
  dot,
  entry,
  fill,
  innerProduct,
  largestSquaredRow,
  type Matrix,
  newMatrix,
  newVector,
  read,
  real,
  row,
  squaredNorm,
  subtractMultiple,
  transposed,
  type Vector,
  write,
} from "./matrix.ts";
import { bind, difference, fromReal, type Scalar, scaled, squaredModulus } from "./scalar.ts";

/** A direction shorter than this fraction of the longest is zero to rounding, and is left out of a step. */
export const NEGLIGIBLE = 8 * Number.EPSILON;

/** The squared length at or below which a direction is left out. The constant keeps reciprocals finite. */
export const cutoffFor = (largestSquare: Lanes): Lanes =>
  max(mul(largestSquare, splat(NEGLIGIBLE ** 2)), splat(1e-300));

/** 1/square, or 0 for a direction that is left out. */
export const inverseAbove = (cutoff: Lanes, square: Lanes): Lanes => and(less(cutoff, square), div(ONE, square));

/** Removes from `target` its component along `pivot`, and returns the coefficient. */
function project(body: Body, target: Vector, pivot: Vector, inverse: Lanes): Scalar {
  const coefficient = bind(body, scaled(innerProduct(body, target, pivot), inverse));
  subtractMultiple(body, target, coefficient, pivot);
  return coefficient;
}

/** The shortest δ with Q·δ = y, for orthogonal rows. Going backwards makes up for their loss of orthogonality. */
function combineRows(body: Body, q: Matrix, count: Index, inverses: Vector, y: Vector, step: Vector): void {
  fill(body, step, () => fromReal(ZERO, step.width));
  body.forDown(0, count, (k) => {
    const missing = difference(entry(y, k), dot(body, row(q, k), step));
    addConjugateMultiple(body, step, bind(body, scaled(missing, real(inverses, k))), row(q, k));
  });
}

/** The shortest solution, for A of full row rank. */
export function minimumNorm(module: ModuleBuilder, body: Body, system: Matrix, step: Vector): undefined {
  const a = { ...system, columns: system.columns - 1 };
  const inverses = newVector(module, a.rows);
  const cutoff = body.let(cutoffFor(largestSquaredRow(body, a)));
  body.for(0, a.rows, (k) => {
    const inverse = body.let(inverseAbove(cutoff, squaredNorm(body, row(a, k))));
    write(body, inverses, k, [inverse]);
    body.for(plus(k, 1), a.rows, (i) => project(body, row(system, i), row(a, k), inverse));
  });
  combineRows(body, a, a.rows, inverses, column(system, a.columns), step);
}

/**
 * Least squares for A of full column rank. A is the first `unknowns` columns of the system, and one right-hand side
 * follows for each solution. Returns the squared norm of the part of the first that the solution removes.
 */
export function leastSquares(
  module: ModuleBuilder,
  body: Body,
  system: Matrix,
  unknowns: Index,
  solutions: readonly Vector[],
): Lanes {
  const columns = transposed(system);
  const triangle = newMatrix(module, system.columns, system.columns, system.width);
  const cutoff = body.let(cutoffFor(largestSquaredRow(body, columns, unknowns)));
  const removed = body.let(ZERO);
  body.for(0, unknowns, (k) => {
    const square = squaredNorm(body, row(columns, k));
    const inverse = body.let(inverseAbove(cutoff, square));
    body.for(plus(k, 1), plus(unknowns, solutions.length), (j) =>
      write(body, row(triangle, k), j, project(body, row(columns, j), row(columns, k), inverse)),
    );
    body.set(removed, add(removed, mul(square, squaredModulus(read(body, row(triangle, k), unknowns)))));
  });
  body.forDown(0, unknowns, (k) => {
    for (const [side, solution] of solutions.entries()) {
      const known = dot(body, solution, row(triangle, k, plus(k, 1), unknowns));
      write(body, solution, k, difference(entry(row(triangle, k), plus(unknowns, side)), known));
    }
  });
  return removed;
}

/** Copies the longest row of each lane's matrix to `target`, and returns its squared length. */
function copyLongestRow(body: Body, a: Matrix, target: Vector): Lanes {
  const [longest, place] = [body.let(ZERO), body.let(ZERO)];
  body.for(0, a.rows, (i) => {
    const square = squaredNorm(body, row(a, i));
    body.set(place, select(less(longest, square), indexToLanes(i), place));
    body.set(longest, max(longest, square));
  });
  const [first, second] = [0, 1].map((lane) => row(a, body.letIndex(laneToIndex(place, lane))));
  fill(body, target, (j) => entry(first, j).map((part, k) => shuffle(part, entry(second, j)[k], 0, 3)));
  return longest;
}

/**
 * The step for the approximation A ≈ L·Q, where Q spans the `rank` most independent rows. The range of L is within
 * (σᵣ₊₁/σᵣ)² of that of Aᵣ, so near a solution this stops where the exact step does. Returns as `leastSquares` does.
 */
export function truncated(module: ModuleBuilder, body: Body, system: Matrix, rank: Index, step: Vector): Lanes {
  const a = { ...system, columns: system.columns - 1 };
  const most = Math.min(a.rows, a.columns);
  const [q, l] = [newMatrix(module, most, a.columns, a.width), newMatrix(module, a.rows, most + 1, a.width)];
  const [inverses, y] = [newVector(module, most), newVector(module, most, a.width)];
  const largest = body.let(ZERO);
  body.for(0, rank, (k) => {
    const square = copyLongestRow(body, a, row(q, k));
    body.set(largest, max(largest, square));
    const inverse = body.let(inverseAbove(cutoffFor(largest), square));
    write(body, inverses, k, [inverse]);
    body.for(0, a.rows, (i) => {
      const coefficient = project(body, row(a, i), row(q, k), inverse);
      write(body, row(l, i), k, coefficient);
    });
  });
  fill(body, column(l, rank), (i) => entry(column(system, a.columns), i));
  const removed = leastSquares(module, body, l, rank, [y]);
  combineRows(body, q, rank, inverses, y, step);
  return removed;
}
