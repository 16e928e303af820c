/** Evaluates graphs on the host at any precision, with every exact number at its true value. */
import { abs } from "../core/complex.ts";
import type { Expression } from "../graph/expression.ts";
import { topological } from "../graph/traverse.ts";
import { octavesOfNumber, preciseOf } from "./number.ts";
import { Arithmetic, minus, ORIGIN, type Precise, plus, shifted } from "./precise.ts";

/** The inputs and the values are in the given arithmetic. The values of polynomials are right to its last bits. */
export type PreciseEvaluator = (
  arithmetic: Arithmetic,
  x: readonly Precise[],
  parameters?: readonly Precise[],
) => Precise[];

/** Precisions are multiples of this, so that constants are seldom worked out again. */
const WORD = 64;

/** Against the rounding errors of many operations. */
const GUARD = 16;

export function preciseEvaluator(roots: readonly Expression[]): PreciseEvaluator {
  const nodes = topological(roots);
  const places = new Map(nodes.map((node, i) => [node, i]));
  const first = nodes.map((node) => ("a" in node ? (places.get(node.a) as number) : 0));
  const second = nodes.map((node) => ("b" in node ? (places.get(node.b) as number) : 0));
  const outputs = roots.map((root) => places.get(root) as number);
  const values = new Array<Precise>(nodes.length).fill(ORIGIN);
  const guards = new Map<number, number>();
  let constants = { bits: 0, values: [] as Precise[] };

  /** log₂ of how much the graph can magnify a rounding error, when no input is above 2^`inputs`. */
  function growth(inputs: number): number {
    const sizes = new Float64Array(nodes.length);
    nodes.forEach((node, i) => {
      const [a, b] = [sizes[first[i]], sizes[second[i]]];
      if (!("a" in node))
        sizes[i] =
          node.op === "constant"
            ? Math.max(0, node.formula ? octavesOfNumber(node) : Math.log2(abs(node.value)))
            : inputs;
      else if (node.op === "power") sizes[i] = node.exponent * a;
      else if ("b" in node) sizes[i] = node.op === "add" || node.op === "sub" ? Math.max(a, b) : a + b;
      else sizes[i] = a;
    });
    return sizes.reduce((most, size) => Math.max(most, size), 0);
  }

  return (arithmetic, x, parameters = []) => {
    const inputs = Math.ceil(Math.max(0, arithmetic.largest(x), arithmetic.largest(parameters)));
    if (!guards.has(inputs)) guards.set(inputs, growth(inputs) + GUARD);
    const fine = new Arithmetic(WORD * Math.ceil((arithmetic.bits + (guards.get(inputs) as number)) / WORD));
    const extra = fine.bits - arithmetic.bits;
    if (constants.bits < fine.bits)
      constants = {
        bits: fine.bits,
        values: nodes.map((node) => (node.op === "constant" ? preciseOf(node, fine) : ORIGIN)),
      };
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      const [a, b] = [values[first[i]], values[second[i]]];
      if (node.op === "mul") values[i] = fine.mul(a, b);
      else if (node.op === "add") values[i] = plus(a, b);
      else if (node.op === "sub") values[i] = minus(a, b);
      else if (node.op === "constant") values[i] = shifted(constants.values[i], fine.bits - constants.bits);
      else if (!("a" in node)) values[i] = shifted((node.op === "unknown" ? x : parameters)[node.index], extra);
      else if (node.op === "power") values[i] = fine.power(a, node.exponent);
      else if (!("b" in node)) values[i] = fine.apply(node.op, a);
      else values[i] = node.op === "div" ? fine.div(a, b) : a[0] >= b[0] ? a : b;
    }
    return outputs.map((place) => shifted(values[place], -extra));
  };
}
