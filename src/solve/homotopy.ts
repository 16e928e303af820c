/**
 * The total-degree homotopy (1 − t)·F + t·γ·G to a model on one slice.
 *
 * F is the model squared up by random combinations and homogenized by one more unknown h, which comes last. The paths
 * run on a random chart, so a solution at infinity is one with h = 0. G is Lᵢ^dᵢ − 1 for random linear forms Lᵢ. Since
 * G is generic, every component of any dimension draws at least one path to a generic point of its own.
 */
import { type Complex, deinterleave, exp, interleave } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import { evaluator } from "../graph/evaluate.ts";
import {
  add,
  apply,
  constant,
  type Expression,
  mul,
  neg,
  ONE,
  parameter,
  power,
  sub,
  sum,
  unknown,
} from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";
import { block, columnsOf, fromColumns, fromRows, identity, type Matrix, rowsOf, transpose } from "../linalg/matrix.ts";
import { qr, solveUpper } from "../linalg/qr.ts";
import { addMultiple, concatenate, difference, moduli, projectOut, scaled, type Vector } from "../linalg/vector.ts";
import { compileTrack } from "../program/compile.ts";
import type { TrackProgram } from "../program/program.ts";
import type { Model } from "./model.ts";
import { randomFrame, sliceEquations } from "./slice.ts";

/**
 * The tracker moves along a straight line in the root t^(1/ROOT). Near an end point a path is a power series in
 * t^(1/c) for a cycle number c, so for c up to this it stays smooth and takes long steps.
 */
export const ROOT = 8;

/**
 * Up to this degree the forms point anywhere, which keeps the ends on components at moderate sizes. Above it their
 * powers would differ from F by too many orders, so they are the coordinates, tilted by `TILT` over the degree.
 */
const LOW_DEGREE = 12;
const TILT = 6;

/** Points at which an equation's typical size is measured, and their distance from the slice. */
const SIZE_PROBES = 8;
const OFF_SLICE = 0.01;

/**
 * The places of the homotopy's parameters. The root of t is `end + length·s`, for the tracker's own variable s. Below its
 * floor, a coordinate is measured absolutely. The rows are the forms Lᵢ, the chart and the slice.
 */
const Parameter = { end: 0, length: 1, floor: 2, floorOfH: 3, gamma: 4, rows: 5 };

/** One program serves every slice of a dimension, so a second attempt compiles nothing. */
export interface Homotopy {
  readonly program: TrackProgram;
  readonly paths: number;
  /** A start system on the slice: the parameters from `gamma` on, and the point from which each path starts at t = 1. */
  aim(slice: Matrix, random: Random): { parameters: Vector; start: (path: number) => Vector };
}

/** Linear equations cost no paths, so they join the slice. Of the others, those of top degree lead the rows of F. */
function layOut({ degrees, unknowns, linear }: Model, dimension: number) {
  const fixed = [...linear.values()].slice(0, unknowns - dimension);
  const rest = [...degrees.keys()].filter((i) => !linear.has(i));
  const size = unknowns - dimension - fixed.length;
  return { fixed, leading: rest.slice(0, size), others: rest.slice(size) };
}

/** The number of paths for the components of one dimension. */
export function pathCount(model: Model, dimension: number): number {
  return layOut(model, dimension).leading.reduce((product, i) => product * model.degrees[i], 1);
}

function homogenize(equations: readonly Expression[], h: Expression): Expression[] {
  type Form = { value: Expression; degree: number };
  const raised = ({ value, degree }: Form, to: number): Expression => mul(value, power(h, to - degree));
  const forms = fold<Form>(equations, (node, of) => {
    if (!("a" in node)) return { value: node, degree: node.op === "unknown" ? 1 : 0 };
    const a = of(node.a);
    if (node.op === "power") return { value: power(a.value, node.exponent), degree: node.exponent * a.degree };
    if (!("b" in node)) return { value: neg(a.value), degree: a.degree };
    const b = of(node.b);
    if (node.op === "mul") return { value: mul(a.value, b.value), degree: a.degree + b.degree };
    const degree = Math.max(a.degree, b.degree);
    return { value: (node.op === "add" ? add : sub)(raised(a, degree), raised(b, degree)), degree };
  });
  return forms.map(({ value }) => value);
}

/** Each equation divided by its mean modulus at `points`. */
function normalize(equations: readonly Expression[], points: readonly Vector[]): Expression[] {
  const evaluate = evaluator(equations);
  const values = points.map((x) => moduli(evaluate(x)));
  return equations.map((equation, i) => {
    const size = values.reduce((total, value) => total + value[i], 0) / points.length;
    return mul(constant(size > 0 && Number.isFinite(size) ? 1 / size : 1), equation);
  });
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

/** Each leading form plus a random combination of the others. */
function squaredUp(forms: readonly Expression[], model: Model, dimension: number, random: Random): Expression[] {
  const { leading, others } = layOut(model, dimension);
  const weight = (): Expression => constant(random.complexNormal());
  // Raising a degree by a power of h would add solutions at infinity, and by a power of another form clusters of them.
  const filler = (degree: number): Expression =>
    sum(
      deinterleave(randomFrame(1, model.unknowns + 1, random)[0]).map((c, j) =>
        mul(constant(c), power(unknown(j), degree)),
      ),
    );
  return leading.map((i) => {
    const parts = [...new Set(others.map((j) => model.degrees[j]))].map((degree) => {
      const alike = others.filter((j) => model.degrees[j] === degree).map((j) => mul(weight(), forms[j]));
      return mul(filler(model.degrees[i] - degree), sum(alike));
    });
    return sum([forms[i], ...parts]);
  });
}

/** `typical` is a slice like those that the homotopy will be aimed at. */
export function totalDegreeHomotopy(model: Model, typical: Matrix, random: Random): Homotopy {
  const { fixed, leading } = layOut(model, typical.rows);
  const degrees = leading.map((i) => model.degrees[i]);
  const point = Array.from({ length: model.unknowns + 1 }, (_, j) => unknown(j));
  const frameOn = (slice: Matrix, source: Random) => {
    const space = fromRows([...rowsOf(slice), ...fixed], point.length);
    const forms = startForms(space, degrees[0] ?? 1, source);
    return { rows: [...forms, ...rowsOf(space)], pointAt: locator(forms, space) };
  };
  const { pointAt: probeAt } = frameOn(typical, random);
  // An equation that the linear ones imply is zero on the slice, so sizes are taken a little off it.
  const aside = (): Vector => scaled(randomFrame(1, point.length, random)[0], OFF_SLICE);
  const probes = Array.from({ length: SIZE_PROBES }, () =>
    difference(
      probeAt(() => random.phase()),
      aside(),
    ),
  );
  const forms = normalize(homogenize(model.equations, point[model.unknowns]), probes);

  const parameters = Parameter.rows + point.length ** 2;
  const t = power(add(parameter(Parameter.end), mul(parameter(Parameter.length), parameter(parameters))), ROOT);
  const linear = sliceEquations(point, point.length, (index) => parameter(Parameter.rows + index));
  const blended = squaredUp(forms, model, typical.rows, random).map((target, i) => {
    const weight = mul(constant(random.phase()), mul(t, parameter(Parameter.gamma)));
    return add(mul(sub(ONE, t), target), mul(weight, sub(power(linear[i], degrees[i]), ONE)));
  });
  const equations = [...blended, sub(linear[degrees.length], ONE), ...linear.slice(degrees.length + 1)];
  const scales = point.map((_, j) => apply("re", parameter(j < model.unknowns ? Parameter.floor : Parameter.floorOfH)));

  return {
    program: compileTrack({ equations, unknowns: point.length, parameters }, { scales }),
    paths: pathCount(model, typical.rows),
    aim(slice, source) {
      const { rows, pointAt } = frameOn(slice, source);
      const parameters = concatenate([interleave([source.phase()]), ...rows]);
      return { parameters, start: (path) => pointAt(rootsOfUnity(path, degrees)) };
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
