/** Vectors and matrices of traced scalars. They are arrays, so indexing, destructuring and `map` work on them. */
import { InputError, requireInteger } from "../../core/errors.ts";
import { dot } from "../../graph/expression.ts";
import { MAX_ENTRIES } from "../../input/limits.ts";
import { describe, ScalarExpression, type ScalarLike, scalar } from "./scalar.ts";

export type VectorLike = readonly ScalarLike[] | Float64Array | Float32Array;
export type MatrixLike = readonly VectorLike[];

export const isList = (value: unknown): value is readonly unknown[] =>
  Array.isArray(value) || value instanceof Float64Array || value instanceof Float32Array;

function filled<Item, List extends Item[]>(list: List, items: Iterable<Item>): List {
  for (const item of items) list.push(item);
  return list;
}

export class VectorExpression extends Array<ScalarExpression> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  add(other: VectorLike): VectorExpression {
    return vector(this.#matching(other, "add").map((entry, i) => this[i].add(entry)));
  }

  sub(other: VectorLike): VectorExpression {
    return vector(this.#matching(other, "subtract").map((entry, i) => this[i].sub(entry)));
  }

  /** By a scalar. */
  mul(factor: ScalarLike): VectorExpression {
    const shared = scalar(factor);
    return vector(this.map((entry) => entry.mul(shared)));
  }

  neg(): VectorExpression {
    return vector(this.map((entry) => entry.neg()));
  }

  /** Σ xᵢyᵢ. Nothing is conjugated, since a mapping must be differentiable in the complex sense. */
  dot(other: VectorLike): ScalarExpression {
    const nodes = (entries: VectorExpression) => entries.map(({ node }) => node);
    return new ScalarExpression(dot(nodes(this), nodes(this.#matching(other, "multiply"))));
  }

  #matching(other: VectorLike, verb: string): VectorExpression {
    if (!isList(other) || other.length !== this.length)
      throw new InputError(`cannot ${verb} a vector of length ${this.length} and ${describe(other)}`);
    return vector(other);
  }
}

/** A vector with these entries, each a number, `[re, im]` or a scalar; or a vector of so many zeros. */
export function vector(entries: VectorLike | number): VectorExpression {
  if (entries instanceof VectorExpression) return entries;
  if (typeof entries === "number") return vector(new Float64Array(requireInteger("a length", entries, 1, MAX_ENTRIES)));
  if (!isList(entries) || entries.length === 0)
    throw new InputError(`expected a vector with at least one entry, not ${describe(entries)}`);
  return filled(new VectorExpression(), Array.from<ScalarLike, ScalarExpression>(entries, scalar));
}

export class MatrixExpression extends Array<VectorExpression> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  add(other: MatrixLike): MatrixExpression {
    return matrix(this.#matching(other, "add").map((row, i) => this[i].add(row)));
  }

  sub(other: MatrixLike): MatrixExpression {
    return matrix(this.#matching(other, "subtract").map((row, i) => this[i].sub(row)));
  }

  /** A plain pair of numbers is a vector here; write `scalar([re, im])` for a complex factor. */
  mul(other: number | ScalarExpression | MatrixLike): MatrixExpression;
  mul(other: VectorLike): VectorExpression;
  mul(other: number | ScalarExpression | MatrixLike | VectorLike): MatrixExpression | VectorExpression {
    if (!isList(other)) {
      const factor = scalar(other as ScalarLike);
      return matrix(this.map((row) => row.mul(factor)));
    }
    const right = Array.from<unknown>(other).every(isList) ? matrix(other as MatrixLike) : vector(other as VectorLike);
    if (right.length !== this[0].length)
      throw new InputError(`cannot multiply a ${sizeOf(this)} matrix by a factor with ${right.length} rows`);
    if (right instanceof VectorExpression) return vector(this.map((row) => row.dot(right)));
    const columns = right.transpose();
    return matrix(this.map((row) => columns.map((column) => row.dot(column))));
  }

  neg(): MatrixExpression {
    return matrix(this.map((row) => row.neg()));
  }

  transpose(): MatrixExpression {
    return matrix(this[0].map((_, j) => this.map((row) => row[j])));
  }

  #matching(other: MatrixLike, verb: string): MatrixExpression {
    const read = matrix(other);
    if (sizeOf(read) !== sizeOf(this))
      throw new InputError(`cannot ${verb} matrices of sizes ${sizeOf(this)} and ${sizeOf(read)}`);
    return read;
  }
}

const sizeOf = (rows: MatrixExpression): string => `${rows.length}×${rows[0].length}`;

/** A matrix with these rows, or a matrix of zeros of this size. */
export function matrix(rows: MatrixLike): MatrixExpression;
export function matrix(rows: number, columns: number): MatrixExpression;
export function matrix(rows: MatrixLike | number, columns?: number): MatrixExpression {
  if (rows instanceof MatrixExpression) return rows;
  if (typeof rows === "number" && columns !== undefined) {
    const zeros = vector(columns);
    return matrix(
      new Array(requireInteger("the number of rows", rows, 1, Math.floor(MAX_ENTRIES / columns))).fill(zeros),
    );
  }
  if (!isList(rows) || rows.length === 0 || !Array.from(rows).every(isList))
    throw new InputError(`expected a matrix as an array of rows, not ${describe(rows)}`);
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0)
    throw new InputError(
      `row ${ragged + 1} of a matrix has length ${rows[ragged].length}, but row 1 has length ${rows[0].length}`,
    );
  return filled(new MatrixExpression(), rows.map(vector));
}
