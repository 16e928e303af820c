/**
 * The nearest matrix with a Jordan structure where entries have errors of their own: the change of each counts in units
 * of its error. A change that is least in the Frobenius norm would move exact entries as freely as rough ones.
 */

import { interleave } from "../../core/complex.ts";
import { adjoint, columnsOf, fromColumns, type Matrix, multiply } from "../../linalg/matrix.ts";
import { complement, qr, solveUpperAdjoint } from "../../linalg/qr.ts";
import { difference, inner, largestPart, moduli, norm, projectOut, scaled, weighted } from "../../linalg/vector.ts";
import { CLOSE_CALL, likelyReach, misfitOf } from "../verdict.ts";
import { coupling, fromEquations, pulledBack } from "./bound.ts";
import { fitJordan, type JordanFit, jacobianAt, MAX_WORK } from "./jordan-fit.ts";
import type { Cluster } from "./spectrum.ts";
import { codimension, type JordanPart } from "./staircase.ts";

/** An exact entry is held this much tighter than the roughest one, which least squares can still resolve. */
const WEIGHT_RANGE = 1e7;

/** The conditions are linearised again at each round's fit, so the rounds converge as Gauss and Newton's method does. */
const MAX_ROUNDS = 8;

/** The least weighted change of A, in units of the errors, that meets the conditions of the structure as they are at `fit`. */
function leastChange(cluster: Cluster, errors: Float64Array, fit: JordanFit) {
  const normals = columnsOf(complement(jacobianAt(fit))).map((normal) => fromEquations(fit, normal));
  const inUnits = (gradient: Matrix) => weighted(pulledBack(cluster, gradient).data, errors);
  const factored = qr(fromColumns(normals.map(inUnits), errors.length));
  const gap = difference(fit.nearest.data, cluster.b.data);
  const change = factored.qTimes(
    solveUpperAdjoint(factored.r, interleave(normals.map(({ data }) => inner(data, gap)))),
  );
  // The part of an error that the conditions show is taken out by the fit, and moves no eigenvalue.
  const reach = (gradient: Matrix): number =>
    likelyReach(moduli(projectOut(inUnits(gradient), columnsOf(factored.q()))));
  return { change, reach };
}

/** `fitJordan`, and then the weighted fit if the matrix calls for it and the structure is not ruled out already. */
export function fitWithErrors(cluster: Cluster, start: readonly JordanPart[]): JordanFit {
  const plain = fitJordan(cluster, start);
  const { b, x, y, hasOwnErrors } = cluster;
  const conditions = codimension(start);
  const isAffordable = plain.isRefined && cluster.errors.length * conditions ** 2 <= MAX_WORK;
  if (!hasOwnErrors || conditions === 0 || !isAffordable || !(plain.misfit <= CLOSE_CALL)) return plain;
  // B is right only to first order in the errors.
  const floor = Math.max(largestPart(cluster.errors) / WEIGHT_RANGE, coupling(cluster));
  const errors = cluster.errors.map((error) => Math.max(error, floor));
  let fit = plain;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { change, reach } = leastChange(cluster, errors, fit);
    const delta = { rows: x.rows, columns: x.rows, data: weighted(change, errors) };
    const moved = { ...b, data: difference(b.data, scaled(multiply(adjoint(y), multiply(delta, x)).data, -1)) };
    if (!Number.isFinite(norm(moved.data))) break;
    fit = fitJordan({ ...cluster, b: moved }, fit.parts);
    if (fit.change > floor) continue;
    const misfit = Math.max(plain.misfit, misfitOf(change, conditions));
    return { ...fit, misfit, change: norm(delta.data), weighted: { reach } };
  }
  return { ...plain, misfit: Infinity };
}
