/**
 * The multihomogeneous start system of Morgan and Sommese (1987). The unknowns fall into groups, and each equation is a
 * product of random linear forms: as many in each group as the target's degree in that group.
 */
import { deinterleave } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { degrees } from "../../graph/expand.ts";
import { constant, dot, mul, ONE, unknown } from "../../graph/expression.ts";
import { fromRows } from "../../linalg/matrix.ts";
import { solverOf } from "../../linalg/qr.ts";
import { concatenate, scaled, type Vector } from "../../linalg/vector.ts";
import type { Model } from "../model.ts";
import { mapStoppably } from "../run.ts";
import { layOut } from "../track/homotopy.ts";
import { randomFrame } from "../witness/slice.ts";
import { assignments, type Grouping } from "./grouping.ts";
import type { StartSystem } from "./sparse.ts";

/** The degree in a group of unknowns of each row of the squared-up system on a slice. */
export function degreesIn(model: Model, dimension: number): (group: readonly number[]) => number[] {
  const { leading, others, fixed } = layOut(model, dimension);
  return (group) => {
    const members = new Set(group);
    const own = degrees(model.equations, (j) => Number(members.has(j)));
    return [
      ...leading.map((i) => Math.max(own[i], ...others.map((j) => own[j] + model.degrees[i] - model.degrees[j]))),
      ...new Array<number>(dimension).fill(1),
      ...fixed.map((i) => own[i]),
    ];
  };
}

export function linearProducts(grouping: Grouping, random: Random): StartSystem {
  const { groups, paths } = grouping;
  /** For each equation and group, the coefficients of each factor, with the constant last. */
  const factors = grouping.degrees.map((row) =>
    row.map((degree, g) => Array.from({ length: degree }, () => randomFrame(1, groups[g].length + 1, random)[0])),
  );
  const formOf = (coefficients: Vector, g: number) =>
    dot(
      deinterleave(coefficients).map((c) => constant(c)),
      [...groups[g].map(unknown), ONE],
    );
  const choicesOf = assignments(grouping);
  const solution = (path: number): Vector => {
    const x = new Float64Array(2 * factors.length);
    const choices = choicesOf(path);
    groups.forEach((members, g) => {
      const rows = choices.flatMap(({ group, factor }, i) => (group === g ? [factors[i][g][factor]] : []));
      const matrix = fromRows(
        rows.map((row) => row.subarray(0, -2)),
        members.length,
      );
      const values = solverOf(matrix)(scaled(concatenate(rows.map((row) => row.subarray(-2))), -1));
      for (const [k, j] of members.entries()) x.set(values.subarray(2 * k, 2 * k + 2), 2 * j);
    });
    return x;
  };
  return {
    equations: factors.map((row) => row.flatMap((forms, g) => forms.map((form) => formOf(form, g))).reduce(mul, ONE)),
    paths,
    solutions: (run, wanted) => mapStoppably(run, wanted, solution),
  };
}
