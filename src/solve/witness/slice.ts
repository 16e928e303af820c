/** Slices in a model's units: matrices whose row [a₁ … aₙ c] is the equation a·x + c = 0. */
import { type Complex, deinterleave, interleave, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { dot, type Expression } from "../../graph/expression.ts";
import { columnsOf, fromRows, type Matrix, rowsOf, tabulate } from "../../linalg/matrix.ts";
import { qr } from "../../linalg/qr.ts";
import { concatenate, conjugate, inner, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { ambientOf, type Coordinates, isOnPrincipalBranch, toUserPoint } from "../coordinates.ts";
import type { Component, Slice } from "../result.ts";

/** `count` orthonormal vectors in random directions. */
export function randomFrame(count: number, size: number, random: Random): Vector[] {
  return count === 0 ? [] : columnsOf(qr(tabulate(size, count, () => random.complexNormal())).q());
}

/** Orthonormal equations, each of which passes the origin at about `offset`. */
export function randomSlice(dimension: number, unknowns: number, random: Random, offset = 1): Matrix {
  const shift = (): Complex => scale(random.phase(), (offset * (0.5 + random.uniform())) / Math.sqrt(unknowns));
  const rows = randomFrame(dimension, unknowns, random).map((row) => concatenate([row, interleave([shift()])]));
  return fromRows(rows, unknowns + 1);
}

/** A slice as graphs. `point` has one more entry than there are unknowns, for the constant terms. */
export function sliceEquations(
  point: readonly Expression[],
  count: number,
  entry: (index: number) => Expression,
): Expression[] {
  const row = (i: number): Expression[] => point.map((_, j) => entry(i * point.length + j));
  return Array.from({ length: count }, (_, i) => dot(row(i), point));
}

/** The slice parallel to `slice` through `x`. */
export function sliceThrough(slice: Matrix, x: Vector): Matrix {
  const moved = { ...slice, data: slice.data.slice() };
  const slots = 2 * (slice.columns - 1);
  for (const row of rowsOf(moved)) row.set(scale(inner(conjugate(row.subarray(0, slots)), x), -1), slots);
  return moved;
}

/** The factor between the two units, for each real slot of a row. */
const unitOf = (model: Coordinates, slot: number): number =>
  slot < 2 * ambientOf(model) ? model.scales[slot >> 1] : 1;

/** A slice in the user's unknowns and its points, as a result has them. */
export function toUserWitness(model: Coordinates, slice: Matrix, points: readonly Vector[]): Component["witness"] {
  const listed = (isPrincipal: boolean): Complex[][] =>
    points.filter((x) => isOnPrincipalBranch(model, x) === isPrincipal).map((x) => toUserPoint(model, x));
  const otherBranches = listed(false);
  return {
    slice: rowsOf(slice).map((row) => deinterleave(row.map((part, slot) => part / unitOf(model, slot)))),
    points: listed(true),
    ...(otherBranches.length > 0 && { otherBranches }),
  };
}

/** Each row is scaled so that its part for the unknowns has length 1. */
export function toModelSlice(model: Coordinates, slice: Slice): Matrix {
  const rows = slice.map((row) => interleave(row).map((part, slot) => part * unitOf(model, slot)));
  const unit = rows.map((row) => scaled(row, 1 / norm(row.subarray(0, -2))));
  return fromRows(unit, ambientOf(model) + 1);
}
