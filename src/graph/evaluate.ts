/** Evaluates graphs at one point at a time, on the host. Batches go through a program and an engine. */
import * as complex from "../core/complex.ts";
import { type Expression, UNARY } from "./expression.ts";
import { topological } from "./traverse.ts";

/** All three arrays and the result hold `re, im` pairs, except `measured`, which is real. */
export type Evaluator = (
  x: ArrayLike<number>,
  parameters?: ArrayLike<number>,
  measured?: ArrayLike<number>,
) => Float64Array;

export function evaluator(roots: readonly Expression[]): Evaluator {
  const nodes = topological(roots);
  const slots = new Map(nodes.map((node, i) => [node, 2 * i]));
  const slotOf = (node: Expression): number => slots.get(node) as number;
  const first = Int32Array.from(nodes, (node) => ("a" in node ? slotOf(node.a) : 0));
  const second = Int32Array.from(nodes, (node) => ("b" in node ? slotOf(node.b) : 0));
  const ops = nodes.map((node) => node.op);
  const outputs = Int32Array.from(roots, slotOf);
  const values = new Float64Array(2 * nodes.length);

  return (x, parameters = [], measured = []) => {
    for (let i = 0; i < nodes.length; i++) {
      const ar = values[first[i]];
      const ai = values[first[i] + 1];
      const br = values[second[i]];
      const bi = values[second[i] + 1];
      const op = ops[i];
      if (op === "mul") {
        values[2 * i] = ar * br - ai * bi;
        values[2 * i + 1] = ar * bi + ai * br;
      } else if (op === "add" || op === "sub") {
        values[2 * i] = op === "add" ? ar + br : ar - br;
        values[2 * i + 1] = op === "add" ? ai + bi : ai - bi;
      } else {
        const value = lessCommon(nodes[i], [ar, ai], [br, bi], x, parameters, measured);
        values[2 * i] = value[0];
        values[2 * i + 1] = value[1];
      }
    }
    const result = new Float64Array(2 * outputs.length);
    for (let i = 0; i < outputs.length; i++) {
      result[2 * i] = values[outputs[i]];
      result[2 * i + 1] = values[outputs[i] + 1];
    }
    return result;
  };
}

function lessCommon(
  node: Expression,
  a: complex.Complex,
  b: complex.Complex,
  x: ArrayLike<number>,
  parameters: ArrayLike<number>,
  measured: ArrayLike<number>,
): complex.Complex {
  if (node.op === "constant") return node.value;
  if (node.op === "parameter") return [parameters[2 * node.index], parameters[2 * node.index + 1]];
  if (!("a" in node))
    return node.op === "unknown" ? [x[2 * node.index], x[2 * node.index + 1]] : [measured[node.index], 0];
  if (node.op === "power") return complex.power(a, node.exponent);
  if (!("b" in node)) return UNARY[node.op](a);
  return node.op === "div" ? complex.div(a, b) : [Math.max(a[0], b[0]), 0];
}
