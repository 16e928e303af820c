/** Dense complex matrices on the host. No function here changes its arguments, except `setEntry`. */
import { type Complex, type ComplexLike, toComplex } from "../core/complex.ts";
import { addMultiple, conjugate, inner, type Vector } from "./vector.ts";

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  /** Row by row, each entry as `re, im`. */
  readonly data: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(2 * rows * columns) };
}

export function entry({ columns, data }: Matrix, i: number, j: number): Complex {
  return [data[2 * (i * columns + j)], data[2 * (i * columns + j) + 1]];
}

export function setEntry({ columns, data }: Matrix, i: number, j: number, value: Complex): void {
  data[2 * (i * columns + j)] = value[0];
  data[2 * (i * columns + j) + 1] = value[1];
}

export function tabulate(rows: number, columns: number, value: (i: number, j: number) => ComplexLike): Matrix {
  const matrix = zeros(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) setEntry(matrix, i, j, toComplex(value(i, j)));
  return matrix;
}

export const identity = (size: number): Matrix => tabulate(size, size, (i, j) => (i === j ? 1 : 0));

/** A view of row i: writing to it changes the matrix. */
export function row({ columns, data }: Matrix, i: number): Vector {
  return data.subarray(2 * i * columns, 2 * (i + 1) * columns);
}

/** A copy of column j. */
export function column({ rows, columns, data }: Matrix, j: number): Vector {
  const vector = new Float64Array(2 * rows);
  for (let i = 0; i < rows; i++) {
    vector[2 * i] = data[2 * (i * columns + j)];
    vector[2 * i + 1] = data[2 * (i * columns + j) + 1];
  }
  return vector;
}

export const rowsOf = (a: Matrix): Vector[] => Array.from({ length: a.rows }, (_, i) => row(a, i));
export const columnsOf = (a: Matrix): Vector[] => Array.from({ length: a.columns }, (_, j) => column(a, j));

/** Vectors shorter than `columns` are padded with zeros. */
export function fromRows(vectors: readonly Vector[], columns: number): Matrix {
  const matrix = zeros(vectors.length, columns);
  for (const [i, vector] of vectors.entries()) matrix.data.set(vector, 2 * i * columns);
  return matrix;
}

export const fromColumns = (vectors: readonly Vector[], rows: number): Matrix => transpose(fromRows(vectors, rows));
export const transpose = (a: Matrix): Matrix => fromRows(columnsOf(a), a.rows);
export const adjoint = (a: Matrix): Matrix => fromRows(columnsOf(a).map(conjugate), a.rows);

/** The `rows` × `columns` block whose first entry is (top, left). */
export function block(a: Matrix, top: number, left: number, rows: number, columns: number): Matrix {
  const parts = Array.from({ length: rows }, (_, i) => row(a, top + i).subarray(2 * left, 2 * (left + columns)));
  return fromRows(parts, columns);
}

/** diag(left)·A·diag(right) for real factors; a missing list stands for ones. */
export function rescale(a: Matrix, left?: ArrayLike<number>, right?: ArrayLike<number>): Matrix {
  const data = new Float64Array(2 * a.rows * a.columns);
  for (let i = 0, at = 0; i < a.rows; i++) {
    const factor = left ? left[i] : 1;
    for (let slot = 0; slot < 2 * a.columns; slot++, at++)
      data[at] = a.data[at] * factor * (right ? right[slot >> 1] : 1);
  }
  return { rows: a.rows, columns: a.columns, data };
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  const product = zeros(a.rows, b.columns);
  const sources = rowsOf(b);
  for (const [i, target] of rowsOf(product).entries())
    for (let k = 0; k < a.columns; k++) addMultiple(target, entry(a, i, k), sources[k]);
  return product;
}

/** A·x. */
export function times(a: Matrix, x: Vector): Vector {
  const image = new Float64Array(2 * a.rows);
  const conjugated = conjugate(x);
  for (let i = 0; i < a.rows; i++) image.set(inner(conjugated, row(a, i)), 2 * i);
  return image;
}

/** Aᴴ·y. */
export function adjointTimes(a: Matrix, y: Vector): Vector {
  const image = new Float64Array(2 * a.columns);
  for (let i = 0; i < a.rows; i++) addMultiple(image, [y[2 * i], -y[2 * i + 1]], row(a, i));
  return conjugate(image);
}
