/**
 * The equations which say that a point is a zero of some multiplicity, after Hauenstein, Mourrain and Szanto, "On
 * deflation and multiplicity structure" (2017). A zero x has multiplicity μ or more exactly if there are commuting
 * nilpotent matrices Mⱼ of order μ with f(x + M) = 0, whose products take the first unit vector to a basis. Their
 * entries are further unknowns. For a simple zero there are none, and this is f(x) = 0.
 */
import { bySquaring, scale } from "../../core/complex.ts";
import { add, dot, type Expression, isZero, mul, neg, sub, unknown, ZERO } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { fold } from "../../graph/traverse.ts";
import { fromRows, type Matrix, rowsOf } from "../../linalg/matrix.ts";
import { concatenate, conjugate, inner, norm, scaled, type Vector } from "../../linalg/vector.ts";
import type { LocalAlgebra } from "../../local/multiplicity.ts";

/** A zero that a fit must keep. It is free to move on its slice. */
export interface Zero {
  readonly hilbert: readonly number[];
  /** The point, and then the rows of the matrices as the local algebra has them. */
  readonly x: Vector;
  /** Linear equations in all of these, with the constant term last. They hold the slice, and fix the algebra's basis. */
  readonly linear: Matrix;
}

/** For each functional, how many have a lower order. Its row of each matrix has so many entries. */
function lowerCounts(hilbert: readonly number[]): number[] {
  const counts: number[] = [];
  for (const count of hilbert) counts.push(...new Array<number>(count).fill(counts.length));
  return counts;
}

/** `slice` may have no rows. */
export function zeroAt(point: Vector, slice: Matrix, algebra?: LocalAlgebra): Zero {
  const { hilbert, functionals } = algebra ?? { hilbert: [1], functionals: [] };
  const x = concatenate([point, ...functionals]);
  const rows: Vector[] = [];
  const hold = (from: number, factors: Vector, term: ArrayLike<number> = [0, 0]): void => {
    const row = new Float64Array(x.length + 2);
    row.set(factors, from);
    row.set(term, x.length);
    rows.push(scaled(row, 1 / norm(row)));
  };
  for (const row of rowsOf(slice)) hold(0, row.subarray(0, -2), row.subarray(-2));
  let from = point.length;
  for (const own of functionals) {
    for (const row of rowsOf(slice)) hold(from, row.subarray(0, -2));
    for (const other of functionals.filter(({ length }) => length <= own.length))
      hold(from, conjugate(other), scale(inner(other, own), -1));
    from += own.length;
  }
  return { hilbert, x, linear: fromRows(rows, x.length / 2 + 1) };
}

/** A multiple of the identity plus a matrix whose row k has k entries. */
interface Element {
  scalar: Expression;
  rows: Expression[][];
}

function entrywise(a: Element, b: Element, combine: (a: Expression, b: Expression) => Expression): Element {
  const rows = a.rows.map((row, k) => row.map((entry, i) => combine(entry, b.rows[k][i])));
  return { scalar: combine(a.scalar, b.scalar), rows };
}

/** Entry (k, i) of the product of the nilpotent parts. */
const crossed = (a: Element, b: Element, k: number, i: number): Expression =>
  dot(
    a.rows[k].slice(i + 1),
    b.rows.slice(i + 1, k).map((row) => row[i]),
  );

function product(a: Element, b: Element): Element {
  const entry = (k: number, i: number): Expression =>
    add(add(mul(a.scalar, b.rows[k][i]), mul(a.rows[k][i], b.scalar)), crossed(a, b, k, i));
  return { scalar: mul(a.scalar, b.scalar), rows: a.rows.map((row, k) => row.map((_, i) => entry(k, i))) };
}

/** The equations of a zero with this Hilbert function, without its linear ones. The system must be polynomial. */
export function equationsOfZero(problem: Problem, hilbert: readonly number[]): Problem {
  const { equations, unknowns: n } = problem;
  const lower = lowerCounts(hilbert);
  if (lower.length === 1) return problem;
  const filled = (scalar: Expression, entry: (k: number, i: number) => Expression): Element => {
    return { scalar, rows: lower.map((_, k) => Array.from({ length: k }, (_, i) => entry(k, i))) };
  };
  const startOf = (k: number): number => n * lower.slice(0, k).reduce((total, count) => total + count, 1);
  const coordinates = Array.from({ length: n }, (_, j) =>
    filled(unknown(j), (k, i) => (i < lower[k] ? unknown(startOf(k) + i * n + j) : ZERO)),
  );
  const values = fold<Element>(equations, (node, of) => {
    if (node.op === "unknown") return coordinates[node.index];
    if (node.op === "add" || node.op === "sub") return entrywise(of(node.a), of(node.b), node.op === "add" ? add : sub);
    if (node.op === "mul") return product(of(node.a), of(node.b));
    if (node.op === "neg") return entrywise(of(node.a), of(node.a), neg);
    if (node.op === "power") return bySquaring(of(node.a), node.exponent, product) as Element;
    if (node.op === "div") return entrywise(of(node.a), of(node.a), (entry) => ({ ...node, a: entry }));
    return filled(node, () => ZERO);
  });
  const commutators = coordinates.flatMap((a, j) =>
    coordinates
      .slice(0, j)
      .flatMap((b) => a.rows.flatMap((row, k) => row.map((_, i) => sub(crossed(a, b, k, i), crossed(b, a, k, i))))),
  );
  const applied = values.flatMap(({ scalar, rows }) => [scalar, ...rows.slice(1).map(([entry]) => entry)]);
  const all = [...applied, ...commutators].filter((equation) => !isZero(equation));
  return { equations: all, unknowns: startOf(lower.length), parameters: problem.parameters };
}
