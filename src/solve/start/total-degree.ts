/** The start system Lᵢ^dᵢ − 1 for random linear forms Lᵢ, which serves any model. Paths stay on the slice throughout. */
import { type Complex, exp } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { ONE, power, sub } from "../../graph/expression.ts";
import {
  block,
  columnsOf,
  fromColumns,
  fromRows,
  identity,
  type Matrix,
  rowsOf,
  transpose,
} from "../../linalg/matrix.ts";
import { qr, solveUpper } from "../../linalg/qr.ts";
import { addMultiple, difference, projectOut, scaled, type Vector } from "../../linalg/vector.ts";
import type { Model } from "../model.ts";
import { Blend, type Homotopy, layOut, SIZE_PROBES, targetForms } from "../track/homotopy.ts";
import { randomFrame } from "../witness/slice.ts";

/**
 * Up to this degree the forms point anywhere, which keeps the ends on components at moderate sizes. Above it their
 * powers would differ from F by too many orders, so they are the coordinates, tilted by `TILT` over the degree.
 */
const LOW_DEGREE = 12;
const TILT = 6;

/** An equation that the linear ones imply is zero on the slice, so sizes are taken this far off it. */
const OFF_SLICE = 0.01;

/** The number of paths for the components of one dimension. */
export function bezoutNumber(model: Model, dimension: number): number {
  return layOut(model, dimension).leading.reduce((product, i) => product * model.degrees[i], 1);
}

/** The forms Lᵢ and, last, the chart. At low degree they are orthonormal coordinates of the slice. */
function startForms(slice: Matrix, degree: number, random: Random): Vector[] {
  const { rows, columns } = slice;
  if (degree <= LOW_DEGREE) {
    const normals = rows === 0 ? [] : columnsOf(qr(transpose(slice)).q());
    const along = randomFrame(columns - rows, columns, random).map((form) => projectOut(form, normals));
    return columnsOf(qr(fromColumns(along, columns)).q());
  }
  const bound = rows === 0 ? [] : qr(block(slice, 0, 0, rows, columns - 1), { pivot: true }).order.slice(0, rows);
  const free = [...new Array(columns).keys()].filter((j) => !bound.includes(j));
  return randomFrame(free.length, columns, random).map((direction, i) => {
    const form = scaled(direction, TILT / degree);
    form[2 * free[i]] += 1;
    return form;
  });
}

/** The point of the slice and the chart at which each Lᵢ has a given value. */
function locator(linear: readonly Vector[], slice: Matrix): (value: (i: number) => Complex) => Vector {
  const { r, qAdjointTimes } = qr(fromRows([...linear, ...rowsOf(slice)], slice.columns));
  const dual = rowsOf(identity(slice.columns)).map((unit) => solveUpper(r, qAdjointTimes(unit)));
  return (value) => {
    const x = dual[linear.length - 1].slice();
    for (let i = 0; i < linear.length - 1; i++) addMultiple(x, value(i), dual[i]);
    return x;
  };
}

/** `typical` is a slice like those that the homotopy will be aimed at. */
export function totalDegreeHomotopy(model: Model, typical: Matrix, random: Random): Homotopy {
  const { fixed, leading } = layOut(model, typical.rows);
  const degrees = leading.map((i) => model.degrees[i]);
  const size = model.unknowns + 1;
  const frameOn = (slice: Matrix, source: Random) => {
    const space = fromRows([...rowsOf(slice), ...fixed.map((i) => model.linear.get(i) as Vector)], size);
    const forms = startForms(space, degrees[0] ?? 1, source);
    return { rows: [...forms, ...rowsOf(slice)], pointAt: locator(forms, space) };
  };
  const { pointAt: probeAt } = frameOn(typical, random);
  const aside = (): Vector => scaled(randomFrame(1, size, random)[0], OFF_SLICE);
  const probes = Array.from({ length: SIZE_PROBES }, () =>
    difference(
      probeAt(() => random.phase()),
      aside(),
    ),
  );

  // The rows are the forms Lᵢ, the chart and the slice.
  const blend = new Blend(model.unknowns, size - fixed.length);
  const { rows } = blend;
  const targets = targetForms(model, typical.rows, probes, random);
  const blended = targets.leading.map((target, i) => blend.of(target, sub(power(rows[i], degrees[i]), ONE), random));
  return {
    ...blend.compile([...blended, sub(rows[degrees.length], ONE), ...rows.slice(degrees.length + 1), ...targets.fixed]),
    forms: targets.forms,
    paths: bezoutNumber(model, typical.rows),
    isSparse: false,
    aim(slice, source) {
      const frame = frameOn(slice, source);
      return {
        rows: frame.rows,
        starts: async (_, paths) => paths.map((path) => frame.pointAt(rootsOfUnity(path, degrees))),
      };
    },
  };
}

/** The digits of a path's number, in the mixed radix of the degrees, pick a root of unity for each form. */
function rootsOfUnity(path: number, degrees: readonly number[]): (i: number) => Complex {
  let rest = path;
  const roots = degrees.map((degree) => {
    const digit = rest % degree;
    rest = (rest - digit) / degree;
    return exp([0, (2 * Math.PI * digit) / degree]);
  });
  return (i) => roots[i];
}
