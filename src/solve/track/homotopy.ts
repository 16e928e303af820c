/**
 * A homotopy (1 − t)·F + t·γ·G to a model on one slice, and the parts of it that do not depend on the start system G.
 *
 * F is the model squared up by random combinations and homogenized by one more unknown h, which comes last. The paths
 * run on a random chart, so a solution at infinity is one with h = 0. Every isolated solution of F draws as many paths
 * as its multiplicity (Sommese and Wampler, The Numerical Solution of Systems of Polynomials, chapters 7 and 13).
 */
import { deinterleave } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { evaluator } from "../../graph/evaluate.ts";
import {
  abs,
  add,
  apply,
  constant,
  type Expression,
  max,
  mul,
  neg,
  ONE,
  parameter,
  power,
  sub,
  sum,
  unknown,
} from "../../graph/expression.ts";
import { type Magnitudes, magnitudes } from "../../graph/magnitudes.ts";
import type { Problem } from "../../graph/problem.ts";
import { fold, substitute } from "../../graph/traverse.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";
import { compileTrack } from "../../program/compile.ts";
import type { TrackProgram } from "../../program/program.ts";
import type { Model } from "../model.ts";
import type { Run } from "../run.ts";
import { randomFrame, sliceEquations } from "../witness/slice.ts";

/**
 * The tracker moves along a straight line in the root t^(1/ROOT). Near an end point a path is a power series in
 * t^(1/c) for a cycle number c, so for c up to this it stays smooth and takes long steps.
 */
export const ROOT = 8;

/** Points at which an equation's typical size is measured. */
export const SIZE_PROBES = 8;

/**
 * The places of the homotopy's parameters. The root of t is `end + length·s`, for the tracker's own variable s. Below its
 * floor, a coordinate is measured absolutely. The rows are those of an `Aim`.
 */
export const Parameter = { end: 0, length: 1, floor: 2, floorOfH: 3, gamma: 4, rows: 5 };

/** A start system on one slice. */
export interface Aim {
  /** The coefficients of `Blend.rows`. */
  rows: Vector[];
  /** The points from which these paths start at t = 1, but for any that could not be found. */
  starts(run: Run, paths: readonly number[]): Promise<(Vector | undefined)[]>;
}

/** One program serves every slice of a dimension, so a second attempt compiles nothing. */
export interface Homotopy {
  readonly program: TrackProgram;
  /** Of its equations, from those of the unknowns, h and t. */
  readonly magnitudes: Magnitudes;
  /** The same equations, with t itself in the place of the parameter `end`. */
  readonly problem: Problem;
  /** All of the model's equations, homogenized and of order one. */
  readonly forms: readonly Expression[];
  readonly paths: number;
  /** Whether G lacks terms, and so vanishes where some coordinates do. */
  readonly isSparse: boolean;
  /** Whether it only moves parameters. Paths can then run straight into an isolated multiple point, as those of x·(x − t) do. */
  readonly staysInFamily?: boolean;
  aim(slice: Matrix, random: Random): Aim;
}

/** Linear equations cost no paths, so they join the slice. Of the others, those of top degree lead the rows of F. */
export function layOut({ degrees, unknowns, linear }: Model, dimension: number) {
  const fixed = [...linear.keys()].slice(0, unknowns - dimension);
  const rest = [...degrees.keys()].filter((i) => !linear.has(i));
  const size = unknowns - dimension - fixed.length;
  return { fixed, leading: rest.slice(0, size), others: rest.slice(size) };
}

export function homogenize(equations: readonly Expression[], h: Expression): Expression[] {
  type Form = { value: Expression; degree: number };
  const raised = ({ value, degree }: Form, to: number): Expression => mul(value, power(h, to - degree));
  const forms = fold<Form>(equations, (node, of) => {
    if (!("a" in node)) return { value: node, degree: node.op === "unknown" ? 1 : 0 };
    const a = of(node.a);
    if (a.degree === 0 && !("b" in node && of(node.b).degree > 0)) return { value: node, degree: 0 };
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

/** The model's forms, of order one at the `probes`, and the rows of F: the `leading` ones and the `fixed` linear ones. */
export function targetForms(model: Model, dimension: number, probes: readonly Vector[], random: Random) {
  const forms = normalize(homogenize(model.equations, unknown(model.unknowns)), probes);
  const fixed = layOut(model, dimension).fixed.map((i) => forms[i]);
  return { forms, leading: squaredUp(forms, model, dimension, random), fixed };
}

/** Writes a homotopy's equations in its parameters. */
export class Blend {
  /** Linear forms in the unknowns and h, whose coefficients are parameters. */
  readonly rows: Expression[];
  readonly #unknowns: number;
  readonly #parameters: number;
  readonly t = parameter(Parameter.end);

  constructor(unknowns: number, rows: number) {
    const point = Array.from({ length: unknowns + 1 }, (_, j) => unknown(j));
    this.rows = sliceEquations(point, rows, (index) => parameter(Parameter.rows + index));
    this.#unknowns = unknowns;
    this.#parameters = Parameter.rows + rows * point.length;
  }

  of(target: Expression, start: Expression, random: Random): Expression {
    const weight = mul(constant(random.phase()), mul(this.t, parameter(Parameter.gamma)));
    return add(mul(sub(ONE, this.t), target), mul(weight, start));
  }

  compile(given: readonly Expression[]): Pick<Homotopy, "program" | "magnitudes" | "problem"> {
    const [floor, floorOfH] = [Parameter.floor, Parameter.floorOfH].map((place) => apply("re", parameter(place)));
    const sizeOfH = max(floorOfH, abs(unknown(this.#unknowns)));
    const scales = [...new Array<Expression>(this.#unknowns).fill(mul(floor, sizeOfH)), floorOfH];
    const problem = { equations: given, unknowns: scales.length, parameters: this.#parameters };
    const root = add(parameter(Parameter.end), mul(parameter(Parameter.length), parameter(this.#parameters)));
    const t = power(root, ROOT);
    const equations = substitute(given, (leaf) => (leaf === this.t ? t : undefined));
    const program = compileTrack({ ...problem, equations }, { scales });
    return { program, magnitudes: magnitudes(given, this.t), problem };
  }
}
