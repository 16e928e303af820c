/**
 * The nearest matrix with a given Jordan structure, from B·U = U·T with T block triangular and λ·I on its diagonal
 * blocks. U moves only below those blocks, which leaves no freedom in it.
 */
import { add, type Complex, EPSILON, interleave, mul, scale, sub } from "../../core/complex.ts";
import { largestSingularValue } from "../../linalg/extremes.ts";
import {
  adjoint,
  block,
  columnsOf,
  entry,
  fromColumns,
  identity,
  type Matrix,
  multiply,
  setEntry,
  tabulate,
  times,
  zeros,
} from "../../linalg/matrix.ts";
import { qr, solveUpper, solveUpperAdjoint } from "../../linalg/qr.ts";
import { difference, moduli, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { settle } from "../verdict.ts";
import { reachAlong } from "./measured-matrix.ts";
import type { Cluster } from "./spectrum.ts";
import { codimension, type JordanPart, staircaseFor } from "./staircase.ts";

export interface JordanFit {
  parts: JordanPart[];
  /** The nearest B with these parts. */
  nearest: Matrix;
  /** It, on what the parts leave of the space. The eigenvalues of this block were free. */
  remainder: Matrix;
  /** The unitary U that makes `nearest` block triangular. */
  basis: Matrix;
  misfit: number;
  /** The Frobenius norm of the change in A. */
  change: number;
  /** False where the problem was too large for Newton's method and the staircase alone was judged. */
  isRefined: boolean;
  /** How far data error can move the value of each part while the structure stays. */
  deviations(): number[];
  /** Set if each entry counted with its own error: how far they move a value that has this gradient by B. */
  weighted?: { reach(gradient: Matrix): number };
}

/** The unknowns, after one λ for each part: entries of T above the diagonal blocks, and of U below them. */
interface Layout {
  /** The part of each column that has one. */
  partOf: number[];
  above: [number, number][];
  below: [number, number][];
}

function layoutOf(parts: readonly JordanPart[], size: number): Layout {
  const layout: Layout = { partOf: [], above: [], below: [] };
  for (const [part, { weyr }] of parts.entries()) {
    for (const width of weyr) {
      const from = layout.partOf.length;
      for (let j = from; j < from + width; j++) {
        layout.partOf.push(part);
        for (let i = 0; i < from; i++) layout.above.push([i, j]);
        for (let i = from + width; i < size; i++) layout.below.push([i, j]);
      }
    }
  }
  return layout;
}

const numberAt = (x: Vector, k: number): Complex => [x[2 * k], x[2 * k + 1]];

function unpack({ partOf, above, below }: Layout, size: number, x: Vector): { u: Matrix; t: Matrix } {
  const count = x.length / 2 - above.length - below.length;
  const t = tabulate(partOf.length, partOf.length, (i, j) => (i === j ? numberAt(x, partOf[j]) : 0));
  const u = block(identity(size), 0, 0, size, partOf.length);
  for (const [k, [i, j]] of above.entries()) setEntry(t, i, j, numberAt(x, count + k));
  for (const [k, [i, j]] of below.entries()) setEntry(u, i, j, numberAt(x, count + above.length + k));
  return { u, t };
}

interface Refinement {
  values: Complex[];
  u: Matrix;
  deviations(): number[];
}

/** The equations weight·(M·U − U·T), and their unknowns at U = I. */
function equationsFor(m: Matrix, weight: Matrix, layout: Layout, values: readonly Complex[]) {
  const { partOf, above, below } = layout;
  const [size, width] = [m.rows, partOf.length];
  const weightedM = multiply(weight, m);
  const residual = (x: Vector): Vector => {
    const { u, t } = unpack(layout, size, x);
    return multiply(weight, { ...u, data: difference(multiply(m, u).data, multiply(u, t).data) }).data;
  };
  const jacobian = (x: Vector): Matrix => {
    const { u, t } = unpack(layout, size, x);
    const weightedU = multiply(weight, u);
    const matrix = zeros(size * width, x.length / 2);
    /** Adds factor·(column `from` of `source`) to the change of column j of the residual. */
    const put = (unknown: number, j: number, source: Matrix, from: number, factor: Complex): void => {
      for (let i = 0; i < size; i++)
        setEntry(
          matrix,
          i * width + j,
          unknown,
          add(entry(matrix, i * width + j, unknown), mul(factor, entry(source, i, from))),
        );
    };
    for (const [j, part] of partOf.entries()) put(part, j, weightedU, j, [-1, 0]);
    for (const [k, [i, j]] of above.entries()) put(values.length + k, j, weightedU, i, [-1, 0]);
    for (const [k, [i, j]] of below.entries()) {
      const unknown = values.length + above.length + k;
      put(unknown, j, weightedM, i, [1, 0]);
      for (let later = j; later < width; later++) put(unknown, later, weight, i, scale(entry(t, j, later), -1));
    }
    return matrix;
  };
  const start = interleave([...values, ...above.map(([i, j]) => entry(m, i, j)), ...below.map(() => 0)]);
  return { residual, jacobian, start };
}

/** The Jacobian of M·U − U·T at a fit, in its basis. The first unknowns are the values of the parts. */
export function jacobianAt({ parts, nearest, basis }: JordanFit): Matrix {
  const m = multiply(adjoint(basis), multiply(nearest, basis));
  const values = parts.map(({ value }) => value);
  const { jacobian, start } = equationsFor(m, identity(m.rows), layoutOf(parts, m.rows), values);
  return jacobian(start);
}

/** Newton's method on those equations. */
function refine(m: Matrix, weight: Matrix, layout: Layout, values: readonly Complex[]): Refinement {
  const { residual, jacobian, start } = equationsFor(m, weight, layout, values);
  const { x } = settle({ residual, jacobian }, start, start.length / 2);
  const deviations = (): number[] => {
    const { r } = qr(jacobian(x));
    return values.map((_, k) => norm(solveUpperAdjoint(r, new Float64Array(x.length).with(2 * k, 1))));
  };
  return { values: values.map((_, k) => numberAt(x, k)), u: unpack(layout, m.rows, x).u, deviations };
}

/** Equations times unknowns squared. A step of this size takes about a second. */
export const MAX_WORK = 3e8;

/** U is made unitary again between rounds. Once it has moved by less than this, its shape no longer biases the fit. */
const STILL = 0.05;
const MAX_ROUNDS = 4;

/** The rounding of the work on B, in units of its norm. */
const ROUNDING = 8 * EPSILON;

/** Uᴴ·B·U with the entries that the structure prescribes put right, by the change that is least under `weight`. */
function triangular(m: Matrix, weight: Matrix, { partOf, above }: Layout, values: readonly Complex[]): Matrix {
  const t = { ...m, data: m.data.slice() };
  const { r } = qr(weight);
  for (const [j, part] of partOf.entries()) {
    const free = above.filter(([, column]) => column === j).length;
    const change = interleave(
      Array.from({ length: m.rows }, (_, i) => (i < free ? 0 : sub(entry(m, i, j), i === j ? values[part] : [0, 0]))),
    );
    change.set(scaled(solveUpper(r, times(r, change), free), -1));
    for (let i = 0; i < m.rows; i++)
      setEntry(t, i, j, i < free ? sub(entry(m, i, j), numberAt(change, i)) : i === j ? values[part] : [0, 0]);
  }
  return t;
}

/** The errors of the data as they reach B, in the 2-norm. */
export const noiseIn = ({ b, y, errors }: Cluster): number =>
  largestSingularValue(y) * norm(errors) + ROUNDING * norm(b.data);

export function fitJordan(cluster: Cluster, start: readonly JordanPart[]): JordanFit {
  const { b, x, y, errors } = cluster;
  const left = qr(y);
  // The least change of A that changes B by D has the norm of whitening·D.
  const whitening = fromColumns(
    columnsOf(identity(b.rows)).map((unit) => solveUpperAdjoint(left.r, unit)),
    b.rows,
  );
  const unit = norm(errors) / x.rows + ROUNDING * norm(b.data) || 1;
  const weightFor = (u: Matrix): Matrix => ({ ...u, data: scaled(multiply(whitening, u).data, 1 / unit) });
  const layout = layoutOf(start, b.rows);
  const width = layout.partOf.length;
  const isRefined = b.rows * width * (layout.above.length + layout.below.length) ** 2 <= MAX_WORK;
  let [u, values] = [staircaseFor(b, start), start.map(({ value }) => value)];
  let deviations = (): number[] => start.map(() => Infinity);
  for (let round = 0, moved = Infinity; isRefined && width > 0 && round < MAX_ROUNDS && moved > STILL; round++) {
    const step = refine(multiply(adjoint(u), multiply(b, u)), weightFor(u), layout, values);
    moved = Math.sqrt(Math.max(0, norm(step.u.data) ** 2 - width));
    [u, values, deviations] = [multiply(u, qr(step.u).q(0, b.rows)), step.values, step.deviations];
  }

  const t = triangular(multiply(adjoint(u), multiply(b, u)), weightFor(u), layout, values);
  const nearest = multiply(u, multiply(t, adjoint(u)));
  const changeOfB = { ...b, data: difference(b.data, nearest.data) };
  const sizes = moduli(multiply(left.q(), multiply(multiply(whitening, changeOfB), adjoint(x))).data);
  const change = norm(sizes);
  // As for polynomials: every change of A that gives the structure has the inner product change² with this one.
  const allowed = reachAlong(errors, scaled(sizes, 1 / change), codimension(start)) + ROUNDING * b.rows * norm(b.data);
  const misfit = change === 0 ? 0 : change / allowed;
  return {
    parts: start.map(({ weyr }, k) => ({ value: values[k], weyr })),
    nearest,
    basis: u,
    remainder: block(t, width, width, b.rows - width, b.rows - width),
    misfit: Number.isNaN(misfit)
      ? Infinity
      : isRefined
        ? misfit
        : Math.min(misfit, norm(changeOfB.data) / noiseIn(cluster)),
    change,
    isRefined,
    deviations,
  };
}
