/**
 * Golub and Kahan's shifted QR iteration on a real bidiagonal matrix. Each lane chases the bulge through its own
 * unreduced block, and is given the identity in place of a rotation outside it.
 */
import type { Body } from "../wasm/body.ts";
import {
  abs,
  add,
  and,
  anyLane,
  atMost,
  div,
  equal,
  type Index,
  indexToLanes,
  type Lanes,
  laneToIndex,
  less,
  type Mask,
  max,
  min,
  mul,
  neg,
  not,
  ONE,
  plus,
  select,
  shuffle,
  splat,
  sqrt,
  sub,
  ZERO,
} from "../wasm/code.ts";
import { type Matrix, real, row, type Vector, write } from "./matrix.ts";

/** B = leftᵀ·(d on the diagonal, e under it)·right, all real. */
export interface Bidiagonal {
  size: number;
  d: Vector;
  e: Vector;
  left: Matrix;
  right: Matrix;
}

/** The last unreduced block: the entries of e from `first` to `last`. If there is none, `last` is −1. */
interface Block {
  first: Lanes;
  last: Lanes;
}

interface Rotation {
  cosine: Lanes;
  sine: Lanes;
}

/** Two sweeps a singular value are usual. */
const MOST_SWEEPS_EACH = 30;

/** A zero on the diagonal would stop the bulge, so it is raised to this fraction of what counts as zero in e. */
const DIAGONAL_FLOOR = 1 / 16;

/** Under this, the square of a rotation's length has lost digits to underflow. */
const TINY_SQUARE = 1e-290;

function findBlock(body: Body, { size, e }: Bidiagonal, negligible: Lanes): Block {
  const [first, last, start] = [body.let(splat(size)), body.let(splat(-1)), body.let(ZERO)];
  body.unroll(0, size - 1, (k) => {
    const place = body.let(indexToLanes(k));
    const coupled = body.let(less(negligible, abs(real(e, k))));
    body.set(first, select(coupled, start, first));
    body.set(last, select(coupled, place, last));
    body.set(start, select(coupled, start, add(place, ONE)));
  });
  return { first, last };
}

/** The square of the smaller singular value of the block's last two rows and columns. */
function shiftFor(body: Body, { d, e }: Bidiagonal, { last }: Block): Lanes {
  const [one, other] = [0, 1].map((lane) => body.letIndex(laneToIndex(max(last, ZERO), lane)));
  const [a, b, c] = (
    [
      [d, 0],
      [e, 0],
      [d, 1],
    ] as const
  ).map(([v, offset]) => {
    const value = body.let(shuffle(real(v, plus(one, offset)), real(v, plus(other, offset)), 0, 3));
    return body.let(mul(value, value));
  });
  const gap = body.let(sub(add(a, b), c));
  const root = sqrt(add(mul(gap, gap), mul(mul(b, c), splat(4))));
  return body.let(div(mul(mul(a, c), splat(2)), add(add(add(a, b), c), root)));
}

/** The rotation that takes (f, g) to the first axis. */
function rotationFor(body: Body, f: Lanes, g: Lanes, active: Mask): Rotation {
  const square = body.let(add(mul(f, f), mul(g, g)));
  const turns = body.let(and(active, less(splat(TINY_SQUARE), square)));
  // The root and the quotient can overlap in time, as they could not in 1/√square.
  const inverse = body.let(mul(sqrt(square), div(ONE, square)));
  return { cosine: body.let(select(turns, mul(f, inverse), ONE)), sine: body.let(and(turns, mul(g, inverse))) };
}

function rotated(body: Body, { cosine, sine }: Rotation, x: Lanes, y: Lanes): [Lanes, Lanes] {
  return [body.let(add(mul(cosine, x), mul(sine, y))), body.let(sub(mul(cosine, y), mul(sine, x)))];
}

function rotateRows(body: Body, a: Matrix, k: Index, rotation: Rotation): void {
  const [p, q] = [row(a, k), row(a, plus(k, 1))];
  body.each(0, a.columns, (j) => {
    const [x, y] = rotated(body, rotation, body.let(real(p, j)), body.let(real(q, j)));
    write(body, p, j, [x]);
    write(body, q, j, [y]);
  });
}

function sweep(body: Body, b: Bidiagonal, block: Block, floor: Lanes): void {
  const { d, e } = b;
  const shift = shiftFor(body, b, block);
  const across = (pick: typeof min, value: Lanes): Index =>
    body.letIndex(laneToIndex(pick(value, shuffle(value, value, 1, 0)), 0));
  // The entry of e before the current one, and the bulge under it.
  const [behind, bulge] = [body.let(ZERO), body.let(ZERO)];
  body.for(across(min, block.first), plus(across(max, block.last), 1), (k) => {
    const place = body.let(indexToLanes(k));
    const active = body.let(and(atMost(block.first, place), atMost(place, block.last)));
    const begins = body.let(equal(block.first, place));
    const raised = (value: Lanes, mask: Mask): Lanes =>
      body.let(select(and(mask, less(abs(value), floor)), floor, value));
    const [top, coupling, next] = [
      raised(real(d, k), begins),
      body.let(real(e, k)),
      raised(real(d, plus(k, 1)), active),
    ];
    const f = body.let(select(begins, sub(mul(top, top), shift), behind));
    const g = body.let(select(begins, mul(top, coupling), bulge));
    const ofRows = rotationFor(body, f, g, active);
    const before = plus(k, -1);
    write(body, e, before, [select(and(active, not(begins)), rotated(body, ofRows, f, g)[0], real(e, before))]);
    const [corner, under] = rotated(body, ofRows, top, coupling);
    const [beside, diagonal] = [body.let(mul(ofRows.sine, next)), body.let(mul(ofRows.cosine, next))];
    const ofColumns = rotationFor(body, corner, beside, active);
    const [newUnder, newDiagonal] = rotated(body, ofColumns, under, diagonal);
    const further = body.let(real(e, plus(k, 1)));
    write(body, d, k, [rotated(body, ofColumns, corner, beside)[0]]);
    write(body, d, plus(k, 1), [newDiagonal]);
    write(body, e, k, [newUnder]);
    write(body, e, plus(k, 1), [mul(ofColumns.cosine, further)]);
    body.set(behind, newUnder);
    body.set(bulge, mul(ofColumns.sine, further));
    rotateRows(body, b.left, k, ofRows);
    rotateRows(body, b.right, k, ofColumns);
  });
}

/**
 * Drives e to zero, leaving the singular values in d with any sign and in any order. Tells in which lanes it did.
 * The memory of e must extend one entry beyond each end.
 */
export function diagonalize(body: Body, b: Bidiagonal): Mask {
  const negligible = body.let(ZERO);
  body.for(0, b.size, (k) => body.set(negligible, max(negligible, max(real(b.d, k), real(b.e, k)))));
  body.set(negligible, mul(negligible, splat(Number.EPSILON / 2)));
  const floor = body.let(mul(negligible, splat(DIAGONAL_FLOOR)));
  const [unfinished, sweeps] = [body.let(less(ZERO, ONE)), body.let(ZERO)];
  body.while(anyLane(and(unfinished, less(sweeps, splat(MOST_SWEEPS_EACH * b.size)))), () => {
    const block = findBlock(body, b, negligible);
    body.set(unfinished, less(neg(ONE), block.last));
    body.set(sweeps, add(sweeps, ONE));
    body.if(anyLane(unfinished), () => sweep(body, b, block, floor));
  });
  return not(unfinished);
}
