/** The eigenvalues as they stand, how easily neighbours among them could meet, and the matrix reduced to a group of them. */
import { type Complex, div, EPSILON, mul, sub } from "../../core/complex.ts";
import { ComputationError } from "../../core/errors.ts";
import { smallestSingularPair } from "../../linalg/extremes.ts";
import {
  adjoint,
  columnsOf,
  entry,
  fromColumns,
  identity,
  type Matrix,
  multiply,
  row,
  setEntry,
  tabulate,
  times,
} from "../../linalg/matrix.ts";
import { qr, solveUpper, solveUpperAdjoint } from "../../linalg/qr.ts";
import { schur } from "../../linalg/schur.ts";
import { conjugate, difference, inner, isReal, maxNorm, moduli, norm, scaled } from "../../linalg/vector.ts";
import { conjugatePartners, distance, groupsOf, type Link, mean, spanningTree } from "../clusters.ts";
import { ACCEPTED } from "../verdict.ts";
import { type MeasuredMatrix, reachAlong } from "./measured-matrix.ts";

export interface Spectrum extends MeasuredMatrix {
  q: Matrix;
  t: Matrix;
  values: Complex[];
  /** For a real matrix, the index of each value's conjugate. */
  mirror?: number[];
  /** A tree on the values, with the misfit at which the middle of each link is an eigenvalue. */
  links: { link: Link; misfit: number }[];
}

export const minusDiagonal = (a: Matrix, z: Complex): Matrix => {
  const shifted = { ...a, data: a.data.slice() };
  for (let i = 0; i < a.rows; i++) setEntry(shifted, i, i, sub(entry(a, i, i), z));
  return shifted;
};

function absolute(a: Matrix): Matrix {
  const sizes = moduli(a.data);
  return tabulate(a.rows, a.columns, (i, j) => sizes[i * a.columns + j]);
}

/** Adds the rounding of the decomposition, entry by entry: a triangular matrix has next to none, however it is graded. */
function withRounding({ a, errors }: MeasuredMatrix, q: Matrix, t: Matrix): Float64Array {
  const missed = moduli(difference(a.data, multiply(multiply(q, t), adjoint(q)).data));
  const sizes = multiply(multiply(absolute(q), absolute(t)), absolute(adjoint(q))).data;
  return errors.map((error, k) => error + missed[k] + 2 * EPSILON * sizes[2 * k]);
}

/** Only the order of magnitude is needed. */
const INVERSE_ROUNDS = 3;

/** The least misfit at which z is an eigenvalue, to first order. */
function eigenvalueMisfit(q: Matrix, t: Matrix, errors: Float64Array, z: Complex): number {
  const shifted = minusDiagonal(t, z);
  const { sigma, v } = smallestSingularPair(shifted, t.rows, INVERSE_ROUNDS);
  const u = solveUpperAdjoint(shifted, v);
  const [left, right] = [moduli(times(q, scaled(u, 1 / norm(u)))), moduli(times(q, v))];
  return (
    sigma /
      reachAlong(
        errors,
        errors.map((_, k) => left[Math.floor(k / t.rows)] * right[k % t.rows]),
        1,
      ) || 0
  );
}

export function spectrumOf(matrix: MeasuredMatrix): Spectrum {
  const { q, t } = schur(matrix.a);
  if (!Number.isFinite(norm(t.data)))
    throw new ComputationError("the entries span too wide a range for double precision");
  const errors = withRounding(matrix, q, t);
  const values = Array.from({ length: t.rows }, (_, i) => entry(t, i, i));
  const links = spanningTree(values).map((link) => ({
    link,
    misfit: eigenvalueMisfit(q, t, errors, mean(link.map((i) => values[i]))),
  }));
  return {
    ...matrix,
    errors,
    q,
    t,
    values,
    links,
    mirror: isReal(matrix.a.data) ? conjugatePartners(values) : undefined,
  };
}

/** The misfit of a link is an estimate, so eigenvalues are kept together a little past what is accepted. */
const LINKED = 2 * ACCEPTED;

/** The groups that the links up to `misfit` join, together with their mirror images. */
export function linkedGroups({ links, mirror, values }: Spectrum, misfit = LINKED): number[][] {
  const held = links.filter((link) => link.misfit <= misfit).map(({ link }) => link);
  const images = mirror ? held.map(([i, j]): Link => [mirror[i], mirror[j]]) : [];
  return groupsOf(values.length, [...held, ...images]);
}

/** Solves T·V = V·D for the invariant subspace of the diagonal entries `members`, in rising order. V is 1 on them. */
function invariantBasis(t: Matrix, members: readonly number[]): Matrix {
  const vectors = members.map(() => new Float64Array(2 * t.rows));
  const at = (k: number, i: number): Complex => [vectors[k][2 * i], vectors[k][2 * i + 1]];
  for (const [c, j] of members.entries()) {
    const couplings: { k: number; value: Complex }[] = [];
    vectors[c][2 * j] = 1;
    for (let i = j - 1; i >= 0; i--) {
      const pushed = inner(conjugate(row(t, i)), vectors[c], false, 2 * i + 2, 2 * j + 2);
      const rest = couplings.reduce((total, { k, value }) => sub(total, mul(at(k, i), value)), pushed);
      if (members.includes(i)) couplings.push({ k: members.indexOf(i), value: rest });
      else vectors[c].set(div(rest, sub(entry(t, j, j), entry(t, i, i))), 2 * i);
    }
  }
  return fromColumns(vectors, t.rows);
}

/** An orthonormal real basis of a subspace that is its own conjugate. */
function realBasis(basis: Matrix): Matrix {
  const parts = tabulate(basis.rows, 2 * basis.columns, (i, j) => entry(basis, i, j >> 1)[j % 2]);
  return qr(parts, { pivot: true }).q(0, basis.columns);
}

export const realPart = (a: Matrix): Matrix => ({
  ...a,
  data: a.data.map((part, slot) => (slot % 2 === 0 ? part : 0)),
});

/** A group of eigenvalues by itself: B = Yᴴ·A·X with Yᴴ·X = I, so that a change Δ of A changes B by Yᴴ·Δ·X. */
export interface Cluster {
  b: Matrix;
  /** Orthonormal. */
  x: Matrix;
  y: Matrix;
  errors: Float64Array;
  hasOwnErrors: boolean;
  /** Whether B and X are real. */
  isReal: boolean;
  /** The least rounding that B's eigenvalues have: that of Xᴴ·A·X. */
  rounding: number;
  /** The distance from its eigenvalues to the nearest other one. */
  gap: number;
}

const flipped = (a: Matrix): Matrix =>
  tabulate(a.rows, a.columns, (i, j) => entry(a, a.rows - 1 - i, a.columns - 1 - j));

export function clusterOf(
  { a, q, t, errors, mirror, values, hasOwnErrors }: Spectrum,
  group: readonly number[],
): Cluster {
  const members = group.toSorted((i, j) => i - j);
  const real = mirror !== undefined && members.every((i) => members.includes(mirror[i]));
  const others = values.filter((_, i) => !members.includes(i));
  const gap = Math.min(...others.map((z) => Math.min(...members.map((i) => distance(z, values[i])))));
  const reduced = (x: Matrix, y: Matrix): Cluster => {
    const sizes = multiply(adjoint(absolute(x)), multiply(absolute(a), absolute(x)));
    return {
      b: multiply(adjoint(y), multiply(a, x)),
      x,
      y,
      errors,
      isReal: real,
      rounding: 4 * EPSILON * maxNorm(sizes.data),
      gap,
      hasOwnErrors,
    };
  };
  if (members.length === t.rows) return reduced(identity(t.rows), identity(t.rows));
  const right = qr(multiply(q, invariantBasis(t, members))).q();
  const reversed = members.map((i) => t.rows - 1 - i).reverse();
  const left = qr(multiply(q, flipped(invariantBasis(flipped(adjoint(t)), reversed)))).q();
  const [x, w] = real ? [realBasis(right), realBasis(left)] : [right, left];
  const overlap = qr(multiply(adjoint(w), x));
  const solved = columnsOf(adjoint(w)).map((vector) => solveUpper(overlap.r, overlap.qAdjointTimes(vector)));
  return reduced(x, adjoint(fromColumns(solved, members.length)));
}
