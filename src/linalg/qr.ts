/** Householder QR, with column pivoting on request. Real input gives real factors, at a quarter of the arithmetic. */
import { div, EPSILON } from "../core/complex.ts";
import { columnsOf, entry, fromColumns, type Matrix, row } from "./matrix.ts";
import { addMultiple, conjugate, inner, isReal, largestPart, norm, type Vector } from "./vector.ts";

/** I − 2vvᴴ for a unit v, which is zero outside the slots from `from` up to `to`. */
export interface Reflector {
  readonly v: Vector;
  readonly from: number;
  readonly to: number;
}

/** Clears `x` below entry k in place, and returns the reflector that does so. */
export function eliminateBelow(x: Vector, k: number): Reflector {
  const from = 2 * k;
  let to = x.length;
  while (to > from + 2 && x[to - 1] === 0 && x[to - 2] === 0) to -= 2;
  if (to <= from + 2) return { v: x, from, to: from };
  // Rounding left by earlier columns can be subnormal, and only its ratios are accurate.
  const unit = largestPart(x.subarray(from, to));
  const v = new Float64Array(to);
  for (let i = from; i < to; i++) v[i] = x[i] / unit;
  const length = norm(v);
  const head = Math.hypot(v[from], v[from + 1]);
  const phase = head < EPSILON ** 2 ? [1, 0] : [v[from] / head, v[from + 1] / head];
  x.fill(0, from);
  for (const part of [0, 1]) {
    v[from + part] += phase[part] * length;
    x[from + part] = 0 - phase[part] * length * unit;
  }
  const size = Math.sqrt(2 * length * (length + head));
  for (let i = from; i < to; i++) v[i] /= size;
  return { v, from, to };
}

/** Applies a reflector in place. `real` promises that it and `x` are both real. */
export function reflect({ v, from, to }: Reflector, x: Vector, real = false): void {
  const along = inner(v, x, real, from, to);
  addMultiple(x, [-2 * along[0], -2 * along[1]], v, real, from, to);
}

/** A·P = Q·R. With k = min(rows, columns), R is k × columns and upper triangular, and Q is square. */
export interface Qr {
  readonly r: Matrix;
  /** Column j of A·P is column `order[j]` of A. */
  readonly order: readonly number[];
  /** Q·x, where a short x is padded with zeros. */
  qTimes(x: Vector): Vector;
  /** Qᴴ·b. */
  qAdjointTimes(b: Vector): Vector;
  /** Columns of Q: the first k by default. */
  q(from?: number, to?: number): Matrix;
}

/** A column length kept up by subtraction has lost half its digits once it has shrunk by this factor. */
const STALE_LENGTH = 1e-4;

/** Returns a function that swaps the longest remaining column into place k. */
function pivoting(columns: Vector[], order: number[]): (k: number) => void {
  const lengths = columns.map(norm);
  const measured = lengths.slice();
  return (k) => {
    let best = k;
    for (let j = k; j < columns.length; j++) {
      if (k > 0 && lengths[j] > 0) {
        const lost = (columns[j][2 * k - 2] / lengths[j]) ** 2 + (columns[j][2 * k - 1] / lengths[j]) ** 2;
        lengths[j] *= Math.sqrt(Math.max(0, 1 - lost));
        if (lengths[j] < STALE_LENGTH * measured[j]) lengths[j] = measured[j] = norm(columns[j].subarray(2 * k));
      }
      if (lengths[j] > lengths[best]) best = j;
    }
    for (const list of [columns, order, lengths, measured] as unknown[][])
      [list[k], list[best]] = [list[best], list[k]];
  };
}

/** Exchanges two entries in place. */
function exchange(x: Vector, i: number, j: number): void {
  for (let part = 0; part < 2 && i !== j; part++) {
    const held = x[2 * i + part];
    x[2 * i + part] = x[2 * j + part];
    x[2 * j + part] = held;
  }
}

/** The place of the largest entry from k on. */
function largestFrom(x: Vector, k: number): number {
  const size = (i: number): number => Math.abs(x[2 * i]) + Math.abs(x[2 * i + 1]);
  let best = k;
  for (let i = k + 1; 2 * i < x.length; i++) if (size(i) > size(best)) best = i;
  return best;
}

/**
 * With `pivot`, the diagonal of R falls in size and nearly always reveals the rank. Rows are then exchanged too, inside
 * Q, so that a small row does not take on the rounding errors of a large one.
 */
export function qr(a: Matrix, { pivot = false }: { pivot?: boolean } = {}): Qr {
  const real = isReal(a.data);
  const size = Math.min(a.rows, a.columns);
  const columns = columnsOf(a);
  const order = columns.map((_, j) => j);
  const choose = pivot ? pivoting(columns, order) : undefined;
  const stages: { k: number; partner: number; reflector: Reflector }[] = [];
  for (let k = 0; k < size; k++) {
    choose?.(k);
    const partner = pivot ? largestFrom(columns[k], k) : k;
    for (let j = k; j < columns.length; j++) exchange(columns[j], k, partner);
    const reflector = eliminateBelow(columns[k], k);
    for (let j = k + 1; j < columns.length; j++) reflect(reflector, columns[j], real);
    stages.push({ k, partner, reflector });
  }
  const through = (x: Vector, adjoint: boolean): Vector => {
    const image = new Float64Array(2 * a.rows);
    image.set(x);
    const allReal = real && isReal(x);
    for (const { k, partner, reflector } of adjoint ? stages : stages.toReversed()) {
      if (adjoint) exchange(image, k, partner);
      reflect(reflector, image, allReal);
      if (!adjoint) exchange(image, k, partner);
    }
    return image;
  };
  const qColumn = (j: number): Vector => through(new Float64Array(2 * j + 2).fill(1, 2 * j, 2 * j + 1), false);
  const tops = columns.map((vector) => vector.subarray(0, 2 * size));
  return {
    r: fromColumns(tops, size),
    order,
    qTimes: (x) => through(x, false),
    qAdjointTimes: (b) => through(b, true),
    q(from = 0, to = size) {
      const wanted = Array.from({ length: to - from }, (_, j) => qColumn(from + j));
      return fromColumns(wanted, a.rows);
    },
  };
}

/** P·x: puts entries that follow the pivoted columns back in the order of A's. */
export function unpivot(x: Vector, order: readonly number[]): Vector {
  const restored = new Float64Array(2 * order.length);
  for (let j = 0; 2 * j < x.length; j++) {
    restored[2 * order[j]] = x[2 * j];
    restored[2 * order[j] + 1] = x[2 * j + 1];
  }
  return restored;
}

/** Solves R·x = b with the leading `size` × `size` triangle of `r`. */
export function solveUpper(r: Matrix, b: Vector, size = r.columns): Vector {
  const conjugated = new Float64Array(2 * size);
  for (let i = size - 1; i >= 0; i--) {
    const known = inner(conjugated, row(r, i), false, 2 * i + 2);
    const [re, im] = div([b[2 * i] - known[0], b[2 * i + 1] - known[1]], entry(r, i, i));
    conjugated[2 * i] = re;
    conjugated[2 * i + 1] = -im;
  }
  return conjugate(conjugated);
}

/** Solves Rᴴ·x = b with the leading `size` × `size` triangle of `r`. */
export function solveUpperAdjoint(r: Matrix, b: Vector, size = r.columns): Vector {
  const rest = conjugate(b.subarray(0, 2 * size));
  for (let i = 0; i < size; i++) {
    const value = div([rest[2 * i], rest[2 * i + 1]], entry(r, i, i));
    addMultiple(rest, [-value[0], -value[1]], row(r, i), false, 2 * i + 2, 2 * size);
    rest.set(value, 2 * i);
  }
  return conjugate(rest);
}

/** An orthonormal basis of what is orthogonal to the independent columns of `a`. */
export const complement = (a: Matrix): Matrix => qr(a, { pivot: true }).q(a.columns, a.rows);

/** Factors a matrix of full column rank once, and solves A·x = b in the least-squares sense for any b. */
export function solverOf(a: Matrix): (b: Vector) => Vector {
  const { r, order, qAdjointTimes } = qr(a, { pivot: true });
  return (b) => unpivot(solveUpper(r, qAdjointTimes(b)), order);
}
