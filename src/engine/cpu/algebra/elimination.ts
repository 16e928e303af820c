/** Gaussian elimination with partial pivoting, for square systems: a third of the work of Gram-Schmidt. */
import type { Body } from "../wasm/body.ts";
import {
  type Index,
  indexToLanes,
  type Lanes,
  laneToIndex,
  less,
  max,
  plus,
  select,
  shuffle,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { cutoffFor, inverseAbove } from "./gram-schmidt.ts";
import { dot, entry, type Matrix, newVector, read, row, subtractMultiple, type Vector, write } from "./matrix.ts";
import { bind, conjugate, difference, product, type Scalar, scaled, squaredModulus } from "./scalar.ts";

/** The first lane of `a` with the second of `b`. */
const merged = (a: Scalar, b: Scalar): Scalar => a.map((part, k) => shuffle(part, b[k], 0, 3));

/** Swaps into row k, in each lane, the row with the largest entry in column k. Returns that entry's square. */
function choosePivot(body: Body, system: Matrix, k: Index): Lanes {
  const [largest, place] = [body.let(ZERO), body.let(indexToLanes(k))];
  body.for(k, system.rows, (i) => {
    const square = body.let(squaredModulus(read(body, row(system, i), k)));
    body.set(place, select(less(largest, square), indexToLanes(i), place));
    body.set(largest, max(largest, square));
  });
  const [first, second] = [0, 1].map((lane) => row(system, body.letIndex(laneToIndex(place, lane))));
  body.each(k, system.columns, (j) => {
    const displaced = read(body, row(system, k), j);
    const pivot = bind(body, merged(entry(first, j), entry(second, j)));
    write(body, first, j, merged(displaced, entry(first, j)));
    write(body, second, j, merged(entry(second, j), displaced));
    write(body, row(system, k), j, pivot);
  });
  return largest;
}

/**
 * Solves for each right-hand side that follows the square matrix, and destroys the system. An unknown whose pivot is
 * zero to rounding is set to 0.
 */
export function eliminate(module: ModuleBuilder, body: Body, system: Matrix, solutions: readonly Vector[]): undefined {
  const n = system.rows;
  const reciprocals = newVector(module, n, system.width);
  const largest = body.let(ZERO);
  body.unroll(0, n, (k) => {
    const square = choosePivot(body, system, k);
    body.set(largest, max(largest, square));
    const inverse = body.let(inverseAbove(cutoffFor(largest), square));
    const reciprocal = bind(body, scaled(conjugate(entry(row(system, k), k)), inverse));
    write(body, reciprocals, k, reciprocal);
    body.for(plus(k, 1), n, (i) => {
      const factor = bind(body, product(read(body, row(system, i), k), reciprocal));
      subtractMultiple(body, row(system, i, plus(k, 1)), factor, row(system, k));
    });
  });
  body.unrollDown(0, n, (k) => {
    for (const [side, solution] of solutions.entries()) {
      const known = dot(body, solution, row(system, k, plus(k, 1), n));
      const rest = bind(body, difference(entry(row(system, k), n + side), known));
      write(body, solution, k, product(rest, read(body, reciprocals, k)));
    }
  });
}
