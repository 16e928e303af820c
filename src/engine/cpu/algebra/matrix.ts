/** Views of vectors and matrices in a module's memory, one for each lane, and the loops over them. */
import type { Body, Variable } from "../wasm/body.ts";
import {
  abs,
  add,
  and,
  atMost,
  div,
  type Index,
  LANES_BYTES,
  type Lanes,
  less,
  load,
  max,
  ONE,
  plus,
  splat,
  times,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import {
  assign,
  bind,
  conjugateProduct,
  difference,
  fromReal,
  product,
  type Scalar,
  scaled,
  squaredModulus,
  sum,
} from "./scalar.ts";

/** The entries numbered `from` up to `to`. Strides are in bytes. */
export interface Vector {
  readonly address: Index;
  readonly from: Index;
  readonly to: Index;
  readonly stride: number;
  readonly width: number;
}

export interface Matrix {
  readonly address: number;
  readonly rows: number;
  readonly columns: number;
  readonly rowStride: number;
  readonly columnStride: number;
  readonly width: number;
}

export function newVector(module: ModuleBuilder, length: number, width = 1): Vector & { address: number } {
  return { address: module.allocate(length * width), from: 0, to: length, stride: width * LANES_BYTES, width };
}

export function newMatrix(module: ModuleBuilder, rows: number, columns: number, width: number): Matrix {
  const columnStride = width * LANES_BYTES;
  const address = module.allocate(rows * columns * width);
  return { address, rows, columns, rowStride: columns * columnStride, columnStride, width };
}

export function transposed(a: Matrix): Matrix {
  return { ...a, rows: a.columns, columns: a.rows, rowStride: a.columnStride, columnStride: a.rowStride };
}

export function row(a: Matrix, i: Index, from: Index = 0, to: Index = a.columns): Vector {
  return { address: plus(a.address, times(i, a.rowStride)), from, to, stride: a.columnStride, width: a.width };
}

export const column = (a: Matrix, j: Index): Vector => row(transposed(a), j);

/** Where each real slot of the entries is, in order, for a vector whose place and length are known. */
export function slotsOf(v: Vector): number[] {
  const { address, to, stride, width } = v as Record<keyof Vector, number>;
  return Array.from(
    { length: to * width },
    (_, k) => address + Math.floor(k / width) * stride + (k % width) * LANES_BYTES,
  );
}

export const addressOf = (v: Vector, j: Index): Index => plus(v.address, times(j, v.stride));

export function entry(v: Vector, j: Index): Scalar {
  const address = addressOf(v, j);
  return v.width === 1 ? [load(address)] : [load(address), load(plus(address, LANES_BYTES))];
}

export const real = (v: Vector, j: Index): Lanes => entry(v, j)[0];
export const read = (body: Body, v: Vector, j: Index): Variable[] => bind(body, entry(v, j));

export function write(body: Body, v: Vector, j: Index, value: Scalar): void {
  const address = addressOf(v, j);
  body.store(address, value[0]);
  if (v.width === 2) body.store(plus(address, LANES_BYTES), value[1]);
}

/** Sets every entry of `v`. A part of the value must not read the parts of that entry before it. */
export function fill(body: Body, v: Vector, value: (j: Index) => Scalar): void {
  body.each(v.from, v.to, (j) => write(body, v, j, value(j)));
}

/** Adds up a term for each entry of `v`. */
export function total(body: Body, v: Vector, width: number, term: (j: Index) => Scalar): Variable[] {
  const known = typeof v.from === "number" && typeof v.to === "number" && v.from < v.to;
  const result = bind(body, known ? term(v.from) : fromReal(ZERO, width));
  body.each(known ? plus(v.from, 1) : v.from, v.to, (j) => assign(body, result, sum(result, term(j))));
  return result;
}

export function squaredNorm(body: Body, v: Vector): Variable {
  return total(body, v, 1, (j) => [squaredModulus(read(body, v, j))])[0];
}

/** Σ aⱼ·conj(bⱼ), over the entries of `b`. */
export function innerProduct(body: Body, a: Vector, b: Vector): Variable[] {
  return total(body, b, b.width, (j) => conjugateProduct(read(body, a, j), read(body, b, j)));
}

/** Σ aⱼ·bⱼ, over the entries of `b`. */
export function dot(body: Body, a: Vector, b: Vector): Variable[] {
  return total(body, b, b.width, (j) => product(read(body, a, j), read(body, b, j)));
}

/** a ← a − factor·b. */
export function subtractMultiple(body: Body, a: Vector, factor: Scalar, b: Vector): void {
  fill(body, a, (j) => difference(entry(a, j), product(factor, read(body, b, j))));
}

/** a ← a + factor·conj(b). */
export function addConjugateMultiple(body: Body, a: Vector, factor: Scalar, b: Vector): void {
  fill(body, a, (j) => sum(entry(a, j), conjugateProduct(factor, read(body, b, j))));
}

export function largestSquaredRow(body: Body, a: Matrix, rows: Index = a.rows): Variable {
  const largest = body.let(ZERO);
  body.for(0, rows, (i) => body.set(largest, max(largest, squaredNorm(body, row(a, i)))));
  return largest;
}

/** Where entry k of a real vector comes in descending order, from 0. Of equal entries the earlier comes first. */
export function placeOf(body: Body, v: Vector, k: Index): Variable {
  const value = body.let(real(v, k));
  const [earlier] = total(body, { ...v, to: k }, 1, (j) => [and(atMost(value, real(v, j)), ONE)]);
  const [later] = total(body, { ...v, from: k }, 1, (j) => [and(less(value, real(v, j)), ONE)]);
  return body.let(add(earlier, later));
}

/** The least normal double, whose reciprocal is still finite. */
const LEAST_NORMAL = 2 ** -1022;

/** Divides `a` by the largest part of any entry, so that no square overflows or underflows. Returns the divisor. */
export function normalize(body: Body, a: Matrix): Variable {
  const largest = body.let(splat(LEAST_NORMAL));
  body.for(0, a.rows, (i) =>
    body.each(0, a.columns, (j) => {
      const sizes = entry(row(a, i), j).map((part) => abs(part));
      body.set(largest, max(largest, max(sizes[0], sizes[a.width - 1])));
    }),
  );
  const factor = body.let(div(ONE, largest));
  body.for(0, a.rows, (i) => fill(body, row(a, i), (j) => scaled(entry(row(a, i), j), factor)));
  return largest;
}
