/**
 * The total-degree homotopy (1 − t)·F + t·γ·G to a model on one slice.
 *
 * F is the model squared up by random combinations and homogenized by one more unknown h, which comes last. The paths
 * run on a random chart, so a solution at infinity is one with h = 0. G is Lᵢ^dᵢ − 1 for random linear forms Lᵢ. Since
 * G is generic, every component of any dimension draws at least one path to a generic point of its own.
 */
import { type Complex, deinterleave, exp } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import { evaluator } from "../graph/evaluate.ts";
import {
  add,
  apply,
  constant,
  dot,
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
import { block, fromRows, identity, type Matrix, rowsOf } from "../linalg/matrix.ts";
import { qr, solveUpper } from "../linalg/qr.ts";
import { addMultiple, moduli, scaled, type Vector } from "../linalg/vector.ts";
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

/** Points at which an equation's typical size is measured. */
const SIZE_PROBES = 8;

/**
 * The places of the homotopy's parameters. The root of t is `end + length·s`, for the tracker's own variable s. Below its
 * floor, a coordinate is measured absolutely.
 */
const Parameter = { end: 0, length: 1, floor: 2, floorOfH: 3, gamma: 4, slice: 5 };

/** One program serves every slice of a dimension, so a second attempt compiles nothing. */
export interface Homotopy {
  readonly program: TrackProgram;
  readonly paths: number;
  /** For each path, the solution of G on the slice from which it starts at t = 1. */
  startsOn(slice: Matrix): (path: number) => Vector;
}

/** The equations that lead the rows of F: the independent linear ones, which cost no paths, and then those of top degree. */
function leadingEquations({ degrees, unknowns, linear }: Model, dimension: number): number[] {
  const curved = [...degrees.keys()].filter((i) => degrees[i] > 1);
  const dependent = [...degrees.keys()].filter((i) => degrees[i] === 1 && !linear.includes(i));
  return [...linear, ...curved, ...dependent].slice(0, unknowns - dimension);
}

/** The number of paths for the components of one dimension. */
export function pathCount(model: Model, dimension: number): number {
  return leadingEquations(model, dimension).reduce((product, i) => product * model.degrees[i], 1);
}

const linearForm = (row: Vector): Expression =>
  sum(deinterleave(row).map((entry, j) => mul(constant(entry), unknown(j))));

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

/** The forms Lᵢ and, last, the chart. */
function startForms({ unknowns, degrees }: Model, slice: Matrix, random: Random): Vector[] {
  const frame = randomFrame(unknowns + 1 - slice.rows, unknowns + 1, random);
  if (!(degrees[0] > LOW_DEGREE)) return frame;
  const bound = slice.rows === 0 ? [] : qr(block(slice, 0, 0, slice.rows, unknowns), { pivot: true }).order;
  const free = [...new Array(unknowns + 1).keys()].filter((j) => !bound.slice(0, slice.rows).includes(j));
  return frame.map((direction, i) => {
    const row = scaled(direction, TILT / degrees[0]);
    row[2 * free[i]] += 1;
    return row;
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
function squaredUp(
  forms: readonly Expression[],
  leading: readonly number[],
  model: Model,
  random: Random,
): Expression[] {
  const point = Array.from({ length: model.unknowns + 1 }, (_, j) => unknown(j));
  // Raising a degree by a power of h would add solutions at infinity, and by a power of any other form clusters of them.
  const filler = (degree: number): Expression =>
    degree === 0
      ? constant(random.complexNormal())
      : dot(
          deinterleave(randomFrame(1, point.length, random)[0]).map((c) => constant(c)),
          point.map((x) => power(x, degree)),
        );
  const others = [...forms.keys()].filter((j) => !leading.includes(j));
  return leading.map((i) => {
    const lower = others.filter((j) => model.degrees[j] <= model.degrees[i]);
    const fillers = new Map(lower.map((j) => [model.degrees[j], filler(model.degrees[i] - model.degrees[j])]));
    const parts = [...fillers].map(([degree, factor]) => {
      const alike = lower.filter((j) => model.degrees[j] === degree);
      return mul(factor, sum(alike.map((j) => mul(constant(random.complexNormal()), forms[j]))));
    });
    return sum([forms[i], ...(model.linear.includes(i) ? [] : parts)]);
  });
}

/** `typical` is a slice like those that the homotopy will be used on. */
export function totalDegreeHomotopy(model: Model, typical: Matrix, random: Random): Homotopy {
  const size = model.unknowns - typical.rows;
  const point = Array.from({ length: model.unknowns + 1 }, (_, j) => unknown(j));
  const leading = leadingEquations(model, typical.rows);
  const degrees = leading.map((i) => model.degrees[i]);
  const linear = startForms(model, typical, random);
  const onTypical = locator(linear, typical);
  const probes = Array.from({ length: SIZE_PROBES }, () => onTypical(() => random.phase()));
  const forms = normalize(homogenize(model.equations, point[model.unknowns]), probes);

  const parameters = Parameter.slice + typical.rows * point.length;
  const t = power(add(parameter(Parameter.end), mul(parameter(Parameter.length), parameter(parameters))), ROOT);
  const blended = squaredUp(forms, leading, model, random).map((target, i) => {
    const weight = mul(constant(random.phase()), mul(t, parameter(Parameter.gamma)));
    return add(mul(sub(ONE, t), target), mul(weight, sub(power(linearForm(linear[i]), degrees[i]), ONE)));
  });
  const cut = sliceEquations(point, typical.rows, (index) => parameter(Parameter.slice + index));
  const equations = [...blended, ...cut, sub(linearForm(linear[size]), ONE)];

  const startsOn = (slice: Matrix) => {
    const pointAt = locator(linear, slice);
    return (path: number): Vector => {
      let rest = path;
      return pointAt((i) => {
        const digit = rest % degrees[i];
        rest = (rest - digit) / degrees[i];
        return exp([0, (2 * Math.PI * digit) / degrees[i]]);
      });
    };
  };
  const scales = point.map((_, j) => apply("re", parameter(j < model.unknowns ? Parameter.floor : Parameter.floorOfH)));
  const program = compileTrack({ equations, unknowns: point.length, parameters }, { scales });
  return { program, paths: pathCount(model, typical.rows), startsOn };
}
