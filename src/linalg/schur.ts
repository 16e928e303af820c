/** The complex Schur form and eigenvalues: reduction to Hessenberg form, then the QR algorithm with Wilkinson's shift. */
import { abs, add, type Complex, conj, div, EPSILON, mul, scale, sqrt, sub } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import { column, entry, identity, type Matrix, rescale, row, rowsOf, setEntry } from "./matrix.ts";
import { eliminateBelow, reflect } from "./qr.ts";
import { conjugate, givens, largestPart, norm, rotate, scaled } from "./vector.ts";

/** A = Q·T·Qᴴ with Q unitary and T upper triangular. */
export interface Schur {
  q: Matrix;
  t: Matrix;
}

/** An eigenvalue takes two or three sweeps, and a defective one a few dozen. */
const MAX_SWEEPS = 300;

/** A shift off the usual one, this often, breaks the cycles that permutation-like matrices fall into. */
const EXCEPTIONAL_PERIOD = 10;

/** Beside a matrix of size 1, an entry this small is zero: the shift multiplies such entries, and would underflow. */
const NEGLIGIBLE = 1e-140;

/** Reduces `h` in place, and multiplies `q` on the right by the transformation. */
function toHessenberg(h: Matrix, q: Matrix | undefined): void {
  const rows = [...rowsOf(h), ...(q ? rowsOf(q) : [])];
  for (let k = 0; k + 2 < h.rows; k++) {
    const cleared = column(h, k);
    const reflector = eliminateBelow(cleared, k + 1);
    if (reflector.to === reflector.from) continue;
    for (let j = k; j < h.rows; j++) {
      const vector = j === k ? cleared : column(h, j);
      if (j > k) reflect(reflector, vector);
      for (let i = k + 1; i < h.rows; i++) setEntry(h, i, j, [vector[2 * i], vector[2 * i + 1]]);
    }
    const fromRight = { ...reflector, v: conjugate(reflector.v) };
    for (const vector of rows) reflect(fromRight, vector);
  }
}

/** Multiplies columns k and k + 1 of the first `rows` rows by the adjoint of a rotation. */
function rotateColumns({ columns, data }: Matrix, k: number, rows: number, c: number, [sr, si]: Complex): void {
  for (let at = 2 * k; at < 2 * rows * columns; at += 2 * columns) {
    const xr = data[at];
    const xi = data[at + 1];
    const yr = data[at + 2];
    const yi = data[at + 3];
    data[at] = c * xr + sr * yr + si * yi;
    data[at + 1] = c * xi + sr * yi - si * yr;
    data[at + 2] = c * yr - sr * xr + si * xi;
    data[at + 3] = c * yi - sr * xi - si * xr;
  }
}

/** The eigenvalue of the 2 × 2 block ending at `last` that is nearer its last entry. */
function wilkinsonShift(h: Matrix, last: number): Complex {
  const corner = entry(h, last, last);
  const half = scale(sub(entry(h, last - 1, last - 1), corner), 0.5);
  const product = mul(entry(h, last - 1, last), entry(h, last, last - 1));
  const root = sqrt(add(mul(half, half), product));
  const divisor = mul(conj(half), root)[0] >= 0 ? add(half, root) : sub(half, root);
  return abs(divisor) === 0 ? corner : sub(corner, div(product, divisor));
}

function chaseBulge(h: Matrix, q: Matrix | undefined, first: number, last: number, shift: Complex): void {
  for (let k = first; k < last; k++) {
    const [c, s] =
      k === first
        ? givens(sub(entry(h, k, k), shift), entry(h, k + 1, k))
        : givens(entry(h, k, k - 1), entry(h, k + 1, k - 1));
    rotate(row(h, k), row(h, k + 1), c, s, false, 2 * Math.max(first, k - 1));
    if (k > first) setEntry(h, k + 1, k - 1, [0, 0]);
    rotateColumns(h, k, Math.min(k + 2, last) + 1, c, s);
    if (q) rotateColumns(q, k, q.rows, c, s);
  }
}

/** The first row of the unreduced block that ends at `last`. The negligible entry before it is cleared. */
function blockStart(h: Matrix, last: number, sweeps: number): number {
  for (let k = last; k > 0; k--) {
    const beside = abs(entry(h, k, k)) + abs(entry(h, k - 1, k - 1));
    // Beside a vanishing diagonal, an entry can be small only against the whole matrix, whose size is 1.
    const size = sweeps > EXCEPTIONAL_PERIOD ? Math.max(beside, 1) : beside;
    if (abs(entry(h, k, k - 1)) > EPSILON * size + NEGLIGIBLE) continue;
    setEntry(h, k, k - 1, [0, 0]);
    return k;
  }
  return 0;
}

function triangularize(a: Matrix, q: Matrix | undefined): Matrix {
  const unit = 2 ** Math.round(Math.log2(largestPart(a.data) || 1));
  const h = { ...a, data: scaled(a.data, 1 / unit) };
  toHessenberg(h, q);
  for (let last = h.rows - 1; last > 0; last--) {
    for (let sweeps = 1; ; sweeps++) {
      const first = blockStart(h, last, sweeps);
      if (first === last) break;
      if (sweeps > MAX_SWEEPS) throw new ComputationError("the QR algorithm for eigenvalues did not converge");
      const nudge = sweeps % EXCEPTIONAL_PERIOD === 0 ? abs(entry(h, last, last - 1)) : 0;
      chaseBulge(h, q, first, last, add(wilkinsonShift(h, last), [0.75 * nudge, 0.5 * nudge]));
    }
  }
  return { ...h, data: scaled(h.data, unit) };
}

export function schur(a: Matrix): Schur {
  const q = identity(a.rows);
  return { q, t: triangularize(a, q) };
}

/** Powers of two d for which diag(d)⁻¹·A·diag(d) has rows and columns of even norms. Companion matrices need this. */
export function balancingScales(a: Matrix): number[] {
  const b = { ...a, data: a.data.slice() };
  const scales = new Array<number>(a.rows).fill(1);
  for (let moved = true; moved; ) {
    moved = false;
    for (let k = 0; k < b.rows; k++) {
      const factor = 2 ** Math.trunc(Math.log2(norm(row(b, k)) / norm(column(b, k))) / 2);
      if (factor === 1 || factor === 0 || !Number.isFinite(factor)) continue;
      moved = true;
      scales[k] *= factor;
      for (let j = 0; j < b.rows; j++) {
        setEntry(b, k, j, scale(entry(b, k, j), 1 / factor));
        setEntry(b, j, k, scale(entry(b, j, k), factor));
      }
    }
  }
  return scales;
}

/** In no set order. The arithmetic is complex, so real eigenvalues may carry an imaginary part of rounding size. */
export function eigenvalues(a: Matrix): Complex[] {
  const scales = balancingScales(a);
  const inverses = scales.map((factor) => 1 / factor);
  const t = triangularize(rescale(a, inverses, scales), undefined);
  return Array.from({ length: a.rows }, (_, k) => entry(t, k, k));
}
