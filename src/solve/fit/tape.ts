/**
 * Values and derivatives of graphs at one point, by reverse accumulation in numbers. With hundreds of parameters and of
 * rows, the graphs that `jacobian` builds would be far larger than the equations.
 */
import * as complex from "../../core/complex.ts";
import { type Constant, constant, type Elementary, type Expression, slope, UNARY } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { topological } from "../../graph/traverse.ts";
import { type Matrix, zeros } from "../../linalg/matrix.ts";
import type { Vector } from "../../linalg/vector.ts";

/** Each row is divided by the size of its terms, so that its rounding is about ε. */
export interface Linearization {
  values: Vector;
  byUnknowns: Matrix;
  byParameters: Matrix;
}

type Complex = complex.Complex;

/** The value of a rare operation, and its derivatives by both operands. */
function rare(node: Expression, a: Complex, b: Complex): Complex[] {
  const none: Complex = [0, 0];
  if (node.op === "power") {
    const lower = complex.power(a, node.exponent - 1);
    return [complex.mul(lower, a), complex.scale(lower, node.exponent), none];
  }
  if (node.op === "neg") return [UNARY.neg(a), [-1, 0], none];
  if (node.op === "div") {
    const value = complex.div(a, b);
    return [value, complex.div([1, 0], b), UNARY.neg(complex.div(value, b))];
  }
  const value = UNARY[node.op as Elementary](a);
  return [value, (slope(node.op as Elementary, constant(a), constant(value)) as Constant).value, none];
}

export function tapeOf({ equations, unknowns, parameters }: Problem): (x: Vector, data: Vector) => Linearization {
  const nodes = topological(equations);
  const places = new Map(nodes.map((node, i) => [node, i]));
  const placeOf = (node: Expression): number => places.get(node) as number;
  const first = Int32Array.from(nodes, (node) => ("a" in node ? placeOf(node.a) : "index" in node ? node.index : 0));
  const second = Int32Array.from(nodes, (node, i) => ("b" in node ? placeOf(node.b) : "a" in node ? first[i] : 0));
  const ops = nodes.map(({ op }) => op);
  const [values, byFirst, bySecond, adjoints] = [0, 1, 2, 3].map(() => new Float64Array(2 * nodes.length));
  const sizes = new Float64Array(nodes.length);
  const put = (into: Float64Array, i: number, re: number, im: number): void => {
    into[2 * i] = re;
    into[2 * i + 1] = im;
  };
  const addProduct = (into: Float64Array, place: number, i: number, factors: Float64Array): void => {
    into[2 * place] += adjoints[2 * i] * factors[2 * i] - adjoints[2 * i + 1] * factors[2 * i + 1];
    into[2 * place + 1] += adjoints[2 * i] * factors[2 * i + 1] + adjoints[2 * i + 1] * factors[2 * i];
  };

  const forward = (x: Vector, data: Vector): void => {
    for (let i = 0; i < ops.length; i++) {
      const op = ops[i];
      const a = first[i];
      const b = second[i];
      if (op === "mul") {
        const [ar, ai, br, bi] = [values[2 * a], values[2 * a + 1], values[2 * b], values[2 * b + 1]];
        put(values, i, ar * br - ai * bi, ar * bi + ai * br);
        put(byFirst, i, br, bi);
        put(bySecond, i, ar, ai);
        sizes[i] = sizes[a] * sizes[b];
      } else if (op === "add" || op === "sub") {
        const sign = op === "add" ? 1 : -1;
        put(values, i, values[2 * a] + sign * values[2 * b], values[2 * a + 1] + sign * values[2 * b + 1]);
        put(byFirst, i, 1, 0);
        put(bySecond, i, sign, 0);
        sizes[i] = sizes[a] + sizes[b];
      } else if (op === "unknown" || op === "parameter" || op === "constant") {
        const source = op === "constant" ? (nodes[i] as Constant).value : op === "unknown" ? x : data;
        put(values, i, source[2 * a], source[2 * a + 1]);
        put(byFirst, i, 1, 0);
        sizes[i] = Math.max(op === "unknown" ? 1 : 0, Math.sqrt(values[2 * i] ** 2 + values[2 * i + 1] ** 2));
      } else {
        const node = nodes[i];
        const [value, da, db] = rare(node, [values[2 * a], values[2 * a + 1]], [values[2 * b], values[2 * b + 1]]);
        put(values, i, ...value);
        put(byFirst, i, ...da);
        put(bySecond, i, ...db);
        const carried = complex.abs(da) * sizes[a] + complex.abs(db) * sizes[b];
        sizes[i] = node.op === "power" ? sizes[a] ** node.exponent : Math.max(complex.abs(value), carried);
      }
    }
  };

  return (x, data) => {
    forward(x, data);
    const rows = equations.length;
    const result = {
      values: new Float64Array(2 * rows),
      byUnknowns: zeros(rows, unknowns),
      byParameters: zeros(rows, parameters),
    };
    equations.map(placeOf).forEach((root, row) => {
      const weight = 1 / (sizes[root] || 1);
      put(result.values, row, weight * values[2 * root], weight * values[2 * root + 1]);
      put(adjoints, root, weight, 0);
      for (let i = root; i >= 0; i--) {
        if (adjoints[2 * i] === 0 && adjoints[2 * i + 1] === 0) continue;
        const op = ops[i];
        if (op === "unknown") addProduct(result.byUnknowns.data, row * unknowns + first[i], i, byFirst);
        else if (op === "parameter") addProduct(result.byParameters.data, row * parameters + first[i], i, byFirst);
        else if (op !== "constant") {
          addProduct(adjoints, first[i], i, byFirst);
          addProduct(adjoints, second[i], i, bySecond);
        }
        put(adjoints, i, 0, 0);
      }
    });
    return result;
  };
}
