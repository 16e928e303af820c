/** The paper's eigenequation A·X − λ·X − X·S = 0, where X has as many columns as the smallest Jordan block. */
import { type Complex, interleave, scale, sub } from "../../core/complex.ts";
import { truncate } from "../../linalg/least-squares.ts";
import {
  adjoint,
  block,
  column,
  entry,
  fromColumns,
  fromRows,
  type Matrix,
  multiply,
  rowsOf,
  tabulate,
  times,
} from "../../linalg/matrix.ts";
import { complement, qr, solveUpperAdjoint } from "../../linalg/qr.ts";
import { concatenate, conjugate, difference, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { settle } from "../verdict.ts";
import { minusDiagonal } from "./spectrum.ts";
import { type JordanPart, staircaseFor } from "./staircase.ts";

/** X has orthonormal columns, and S is strictly upper triangular. */
export interface Chain {
  value: Complex;
  x: Matrix;
  s: Matrix;
}

/** m × k: the number of Jordan blocks and the size of the smallest. */
export const supportOf = (weyr: readonly number[]): [number, number] => [weyr[0], weyr.lastIndexOf(weyr[0]) + 1];

/** A·R⁻¹ for an upper triangular R. */
export function overTriangle(a: Matrix, r: Matrix): Matrix {
  return fromRows(
    rowsOf(a).map((row) => conjugate(solveUpperAdjoint(r, conjugate(row)))),
    r.rows,
  );
}

/** The same solution with X replaced by the Q of its QR decomposition. */
export function normalized({ value, x, s }: Chain): Chain {
  const factored = qr(x);
  return { value, x: factored.q(), s: overTriangle(multiply(factored.r, s), factored.r) };
}

/**
 * A chain of a smallest block of a matrix that has the part exactly. On the start of a longer block's chain the
 * Jacobian of the eigenequation loses rank, so this one is kept orthogonal to what the longer blocks reach.
 */
export function shortestChain(b: Matrix, part: JordanPart): Chain {
  const [m, k] = supportOf(part.weyr);
  const longer = part.weyr[k] ?? 0;
  const u = block(staircaseFor(b, [{ ...part, weyr: part.weyr.slice(0, k + 1) }]), 0, 0, b.rows, m * k + longer);
  const n = multiply(adjoint(u), multiply(minusDiagonal(b, part.value), u));
  const top = new Float64Array(2 * n.rows);
  if (longer > 0) top.set(column(complement(block(n, m * (k - 1), m * k, m, longer)), 0), 2 * m * (k - 1));
  else top[2 * m * (k - 1)] = 1;
  const vectors: Vector[] = [top];
  const links: number[] = [];
  for (let level = k - 1; level > 0; level--) {
    const image = times(n, vectors[0]).fill(0, 2 * m * level);
    links.unshift(norm(image));
    vectors.unshift(scaled(image, 1 / links[0]));
  }
  const s = tabulate(k, k, (i, j) => (j === i + 1 ? links[i] : 0));
  return normalized({ value: part.value, x: multiply(u, fromColumns(vectors, n.rows)), s });
}

/** The Jacobian has (rows·k)² entries; past this size it is not formed. */
const MAX_UNKNOWNS = 300;

/** Rank-r Newton on the eigenequation, with r = 1 + (n − m)·k, and σ₁/σᵣ at its end. Undefined if it is too large. */
export function refineChain(
  b: Matrix,
  start: Chain,
  blocks: number,
  noise: number,
): (Chain & { condition: number }) | undefined {
  const { s } = start;
  const [n, k] = [b.rows, s.rows];
  if (n * k > MAX_UNKNOWNS) return undefined;
  const read = (z: Vector): Chain => ({ value: [z[0], z[1]], x: { rows: n, columns: k, data: z.subarray(2) }, s });
  const residual = (z: Vector): Vector => {
    const { value, x } = read(z);
    return scaled(difference(multiply(minusDiagonal(b, value), x).data, multiply(x, s).data), 1 / noise);
  };
  const jacobian = (z: Vector): Matrix => {
    const { value, x } = read(z);
    const shifted = minusDiagonal(b, value);
    const slope = (i: number, j: number, at: number): Complex => {
      if (at < 0) return sub([0, 0], entry(x, i, j));
      const [p, q] = [Math.floor(at / k), at % k];
      return sub(q === j ? entry(shifted, i, p) : [0, 0], p === i ? entry(s, q, j) : [0, 0]);
    };
    return tabulate(n * k, n * k + 1, (e, unknown) => scale(slope(Math.floor(e / k), e % k, unknown - 1), 1 / noise));
  };
  const rank = 1 + (n - blocks) * k;
  const end = settle({ residual, jacobian }, concatenate([interleave([start.value]), start.x.data]), rank);
  const { largest, kept } = truncate(jacobian(end.x), end.f, rank).extremes();
  return { ...normalized(read(end.x)), condition: largest / kept };
}
