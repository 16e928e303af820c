/** The exact rank-r step δ = Aᵣ⁺g, by rotating the rows of [A | g] until those of A are orthogonal. */
import type { Body } from "../wasm/body.ts";
import {
  abs,
  add,
  and,
  anyLane,
  div,
  type Index,
  indexToLanes,
  type Lanes,
  less,
  type Mask,
  min,
  mul,
  neg,
  ONE,
  or,
  plus,
  select,
  splat,
  sqrt,
  sub,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { cutoffFor, inverseAbove } from "./gram-schmidt.ts";
import {
  addConjugateMultiple,
  fill,
  innerProduct,
  largestSquaredRow,
  type Matrix,
  newVector,
  normalize,
  placeOf,
  read,
  real,
  row,
  squaredNorm,
  type Vector,
  write,
} from "./matrix.ts";
import { bind, conjugateProduct, difference, fromReal, product, scaled, squaredModulus, sum } from "./scalar.ts";

/** Convergence is quadratic and takes about ten sweeps; this only bounds the time. */
const MOST_SWEEPS = 40;

/** Rows of the normalized matrix with a smaller square are rounding errors, as all past the n-th become. */
const VANISHED = Number.EPSILON ** 2 / 64;

/** Makes rows i and j orthogonal, and tells in which lanes they were not. The other lanes keep their values. */
function rotate(body: Body, system: Matrix, i: Index, j: Index): Mask {
  const n = system.columns - 1;
  const [p, q] = [row(system, i, 0, n), row(system, j, 0, n)];
  const [pp, qq, pq] = [squaredNorm(body, p), squaredNorm(body, q), innerProduct(body, p, q)];
  const coupling = body.let(squaredModulus(pq));
  const skew = less(mul(mul(pp, qq), splat(4 * n * Number.EPSILON ** 2)), coupling);
  const needed = body.let(and(skew, less(splat(VANISHED), min(pp, qq))));
  body.if(anyLane(needed), () => {
    const gap = body.let(mul(sub(pp, qq), splat(0.5)));
    const size = body.let(div(ONE, add(abs(gap), sqrt(add(mul(gap, gap), coupling)))));
    const slope = body.let(and(needed, select(less(gap, ZERO), neg(size), size)));
    const cosine = body.let(div(ONE, sqrt(add(ONE, mul(mul(slope, slope), coupling)))));
    const sine = bind(body, scaled(pq, mul(slope, cosine)));
    body.each(0, n + 1, (k) => {
      const [x, y] = [read(body, p, k), read(body, q, k)];
      write(body, p, k, sum(scaled(x, cosine), product(y, sine)));
      write(body, q, k, difference(scaled(y, cosine), conjugateProduct(x, sine)));
    });
  });
  return needed;
}

function orthogonalizeRows(body: Body, system: Matrix): void {
  const [moved, sweeps] = [body.let(less(ZERO, ONE)), body.let(ZERO)];
  body.while(anyLane(and(moved, less(sweeps, splat(MOST_SWEEPS)))), () => {
    body.set(moved, ZERO);
    body.set(sweeps, add(sweeps, ONE));
    body.for(0, system.rows, (i) =>
      body.for(plus(i, 1), system.rows, (j) => body.set(moved, or(moved, rotate(body, system, i, j)))),
    );
  });
}

/** Destroys the system. Returns the squared norm of the part of g that the step removes. */
export function exactStep(module: ModuleBuilder, body: Body, system: Matrix, rank: Index, step: Vector): Lanes {
  const a = { ...system, columns: system.columns - 1 };
  const scale = normalize(body, a);
  orthogonalizeRows(body, system);
  const squares = newVector(module, a.rows);
  body.for(0, a.rows, (i) => write(body, squares, i, [squaredNorm(body, row(a, i))]));
  const cutoff = body.let(cutoffFor(largestSquaredRow(body, a)));
  const removed = body.let(ZERO);
  fill(body, step, () => fromReal(ZERO, step.width));
  body.for(0, a.rows, (i) => {
    const square = body.let(real(squares, i));
    const inverse = body.let(and(less(placeOf(body, squares, i), indexToLanes(rank)), inverseAbove(cutoff, square)));
    const g = read(body, row(system, i), a.columns);
    addConjugateMultiple(
      body,
      step,
      bind(
        body,
        scaled(g, inverse).map((part) => div(part, scale)),
      ),
      row(a, i),
    );
    body.set(removed, add(removed, and(less(ZERO, inverse), squaredModulus(g))));
  });
  return removed;
}
