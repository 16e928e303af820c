/** The first and the last singular value of a matrix, as straight-line code. */
import type { Assembler } from "./assembler.ts";
import {
  columnsOf,
  difference,
  innerProduct,
  isZeroPair,
  modulus,
  type Pair,
  product,
  type Rows,
  scaled,
  squaredModulus,
  squaredNorm,
} from "./pairs.ts";
import { ZERO_VALUE } from "./routine.ts";

/** Laguerre's method converges cubically, but only linearly to a double value, which symmetry often causes. */
const EVALUATIONS = 7;

/** The squares of the entries of a lower bidiagonal matrix. The last of `under` is zero. */
interface Squares {
  diagonal: number[];
  under: number[];
}

/** Added to an entry that may be 0, as structure often makes it, so that it has a direction. It is far below any value that is trusted. */
const NUDGE = 2 ** -50;

/** Applies to `others` the reflection that takes `v` to its first axis. */
function reflected(code: Assembler, one: number, [[re, im], ...tail]: readonly Pair[], others: Rows): Rows {
  if (tail.every(isZeroPair)) return others;
  const head: Pair = [code.add(re, code.constant(NUDGE)), im];
  const square = squareOf(code, [head, ...tail]);
  const [norm, size] = [code.unary("sqrt", square), modulus(code, head)];
  const first = scaled(code, head, code.add(one, code.div(norm, size)));
  const weight = code.div(one, code.add(square, code.mul(norm, size)));
  const normal = [first, ...tail];
  return others.map((other) => {
    const along = scaled(code, innerProduct(code, other, normal), weight);
    return other.map((entry, k) => difference(code, entry, product(code, along, normal[k])));
  });
}

/** The head comes last, so that the sum of the rest serves with the nudge and without it. */
const squareOf = (code: Assembler, [head, ...tail]: readonly Pair[]): number =>
  code.add(squaredModulus(code, head), squaredNorm(code, tail));

function bidiagonalize(code: Assembler, one: number, rows: Rows): Squares {
  const squares: Squares = { diagonal: [], under: [] };
  for (let [top, ...below] = rows; ; ) {
    squares.diagonal.push(squareOf(code, top));
    if (below.length === 0) return { ...squares, under: [...squares.under, ZERO_VALUE] };
    const [left, ...right] = columnsOf(reflected(code, one, top, below));
    squares.under.push(squareOf(code, left));
    [top, ...below] = columnsOf(reflected(code, one, left, right));
  }
}

/** Σ 1/(σ² − shift) and Σ 1/(σ² − shift)², from the stationary qd transform and two of its derivatives by the shift. */
function inverseDistances(code: Assembler, one: number, { diagonal, under }: Squares, shift: number): number[] {
  let [carry, slope, bend, first, second] = [code.unary("neg", shift), one, ZERO_VALUE, ZERO_VALUE, ZERO_VALUE];
  for (const [k, entry] of diagonal.entries()) {
    const inverse = code.div(one, code.add(entry, carry));
    const [term, ratio] = [code.mul(slope, inverse), code.mul(under[k], inverse)];
    const gain = code.mul(ratio, code.mul(entry, inverse));
    first = code.add(first, term);
    second = code.add(second, code.add(code.mul(term, term), code.mul(bend, inverse)));
    bend = code.mul(gain, code.add(bend, code.mul(code.add(slope, slope), term)));
    slope = code.add(code.mul(gain, slope), one);
    carry = code.sub(code.mul(carry, ratio), shift);
  }
  return [code.unary("abs", first), second];
}

/**
 * For a matrix with no more rows than columns. `doubt` is 0 if the square of each value is within the relative
 * `tolerance`, but for the rounding of the reflections.
 */
export function extremeSingularValues(
  code: Assembler,
  rows: Rows,
  one: number,
  tolerance: number,
): { first: number; last: number; doubt: number } {
  const squares = bidiagonalize(code, one, rows);
  const lone = code.unary("sqrt", squares.diagonal[0]);
  if (rows.length === 1) return { first: lone, last: lone, doubt: ZERO_VALUE };
  const n = rows.reduce((count) => code.add(count, one), ZERO_VALUE);
  // Steps stop a little short of a value that they would land on, so that the next has no zero to divide by.
  const reach = code.sub(n, code.mul(n, tolerance));
  const half = code.div(one, code.add(one, one));
  const widest = code.div(tolerance, half);
  const frobenius = [...squares.diagonal, ...squares.under].reduce((a, b) => code.add(a, b));
  const ends = [
    { op: "sub" as const, shift: code.add(frobenius, code.mul(frobenius, tolerance)), value: one, doubt: one },
    { op: "add" as const, shift: ZERO_VALUE, value: one, doubt: one },
  ];
  // Laguerre's method, from above all the squared values and from below them. It never passes the nearest.
  for (let turn = 0; turn < EVALUATIONS; turn++) {
    for (const end of ends) {
      const [first, second] = inverseDistances(code, one, squares, end.shift);
      const spread = code.mul(code.sub(n, one), code.sub(code.mul(n, second), code.mul(first, first)));
      const step = code.div(reach, code.add(first, code.unary("sqrt", code.unary("abs", spread))));
      // The nearest value lies between `step` and `far`. An end that is close enough stays where it is.
      const far = code.div(first, second);
      end.value = code.binary(end.op, end.shift, code.mul(half, code.add(step, far)));
      end.doubt = code.binary("above", code.sub(far, step), code.mul(widest, end.value));
      end.shift = code.binary(end.op, end.shift, code.mul(end.doubt, step));
    }
  }
  const [first, last] = ends.map(({ value }) => code.unary("sqrt", value));
  return { first, last, doubt: code.add(ends[0].doubt, ends[1].doubt) };
}
