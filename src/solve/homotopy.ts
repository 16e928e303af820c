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
import type { Problem } from "../graph/problem.ts";
import { fold } from "../graph/traverse.ts";
import { block, fromRows, identity, type Matrix, rowsOf } from "../linalg/matrix.ts";
import { qr, solveUpper } from "../linalg/qr.ts";
import { addMultiple, moduli, scaled, type Vector } from "../linalg/vector.ts";
import type { Model } from "./model.ts";
import { randomFrame } from "./slice.ts";

/**
 * The tracker moves along a straight line in the root t^(1/ROOT). Near an end point a path is a power series in
 * t^(1/c) for a cycle number c, so for c up to this it stays smooth and takes long steps.
 */
export const ROOT = 8;

/**
 * The tilt makes G generic. It shrinks with the degree, so that G stays within a modest factor of xᵢ^d − h^d, whose
 * terms are of the same sizes as those of F.
 */
const TILT = { most: 0.5, timesDegree: 3 };

/** Points at which an equation's typical size is measured. */
const SIZE_PROBES = 8;

export interface Homotopy {
  /** With parameters a and b, the root of t is a + b·s, for the tracker's own variable s. */
  readonly problem: Problem;
  readonly paths: number;
  /** The solution of G, at t = 1, from which that path starts. */
  start(path: number): Vector;
}

/** The number of paths for the components of one dimension. */
export function pathCount({ degrees, unknowns }: Model, dimension: number): number {
  return degrees.slice(0, unknowns - dimension).reduce((product, degree) => product * degree, 1);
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

/** The forms Lᵢ and, last, the chart: the unknowns that the slice leaves free and h, each tilted at random. */
function startForms({ unknowns, degrees }: Model, slice: Matrix, random: Random): Vector[] {
  const bound = slice.rows === 0 ? [] : qr(block(slice, 0, 0, slice.rows, unknowns), { pivot: true }).order;
  const free = [...new Array(unknowns + 1).keys()].filter((j) => !bound.slice(0, slice.rows).includes(j));
  const tilt = Math.min(TILT.most, TILT.timesDegree / (degrees[0] ?? 1));
  return randomFrame(free.length, unknowns + 1, random).map((direction, i) => {
    const row = scaled(direction, tilt);
    row[2 * free[i]] += 1;
    return row;
  });
}

export function totalDegreeHomotopy(model: Model, slice: Matrix, random: Random): Homotopy {
  const size = model.unknowns - slice.rows;
  const point = Array.from({ length: model.unknowns + 1 }, (_, j) => unknown(j));
  const form = (row: Vector): Expression =>
    dot(
      deinterleave(row).map((entry) => constant(entry)),
      point,
    );
  const linear = startForms(model, slice, random);
  const { r, qAdjointTimes } = qr(fromRows([...linear, ...rowsOf(slice)], point.length));
  const dual = rowsOf(identity(point.length)).map((unit) => solveUpper(r, qAdjointTimes(unit)));
  // The point of the slice and the chart at which each Lᵢ has the given value.
  const pointAt = (value: (i: number) => Complex): Vector => {
    const x = dual[size].slice();
    for (let i = 0; i < size; i++) addMultiple(x, value(i), dual[i]);
    return x;
  };

  const probes = Array.from({ length: SIZE_PROBES }, () => pointAt(() => random.phase()));
  const forms = normalize(homogenize(model.equations, point[model.unknowns]), probes);
  const root = add(parameter(0), mul(parameter(1), parameter(2)));
  const t = power(root, ROOT);
  const blended = forms.slice(0, size).map((own, i) => {
    // Raising degrees by a random form, not by h, adds no solutions at infinity.
    const filler = form(randomFrame(1, point.length, random)[0]);
    const others = forms.slice(size).map((other, j) => {
      const lifted = mul(power(filler, model.degrees[i] - model.degrees[size + j]), other);
      return mul(constant(random.complexNormal()), lifted);
    });
    const start = mul(constant(random.phase()), sub(power(form(linear[i]), model.degrees[i]), ONE));
    return add(mul(sub(ONE, t), sum([own, ...others])), mul(t, start));
  });

  const equations = [...blended, ...rowsOf(slice).map(form), sub(form(linear[size]), ONE)];
  const start = (path: number): Vector => {
    let rest = path;
    return pointAt((i) => {
      const digit = rest % model.degrees[i];
      rest = (rest - digit) / model.degrees[i];
      return exp([0, (2 * Math.PI * digit) / model.degrees[i]]);
    });
  };
  return { problem: { equations, unknowns: point.length, parameters: 2 }, paths: pathCount(model, slice.rows), start };
}
