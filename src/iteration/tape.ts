/**
 * Numerical Jacobians by forward differentiation over a graph's nodes. Unlike the graph of the Jacobian, the tape
 * costs no more to build than the equations do, which is what counts when it is evaluated only a few times.
 */
import { differentiate } from "../graph/derivative.ts";
import { evaluator } from "../graph/evaluate.ts";
import { type Expression, type Leaf, measured, neg, ONE, ZERO } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { substitute, topological } from "../graph/traverse.ts";
import { type Matrix, zeros } from "../linalg/matrix.ts";
import type { Vector } from "../linalg/vector.ts";

const MINUS_ONE = neg(ONE);
const STAND_INS = [measured(0), measured(1)];

/** The derivatives of a node by its two operands. An imaginary part counts as the real part of −i times its operand. */
function partials(node: Exclude<Expression, Leaf>): Expression[] {
  if (node.op === "add") return [ONE, ONE];
  if (node.op === "sub") return [ONE, MINUS_ONE];
  if (node.op === "mul") return [node.b, node.a];
  if (node.op === "re") return [ONE, ZERO];
  if (node.op === "im") return [{ ...ZERO, value: [0, -1] }, ZERO];
  const local = "b" in node ? { ...node, a: STAND_INS[0], b: STAND_INS[1] } : { ...node, a: STAND_INS[0] };
  const rates = STAND_INS.flatMap((standIn) => differentiate([local], (leaf) => (leaf === standIn ? ONE : undefined)));
  const operands = [node.a, "b" in node ? node.b : ZERO];
  return substitute(rates, (leaf) => operands[STAND_INS.indexOf(leaf)]);
}

/** Slots into the array of rates, for each operation in order. */
interface Tape {
  first: Int32Array;
  second: Int32Array;
  keepsImaginary: Uint8Array;
}

/** Fills in the rates of the operations, which follow those of the leaves from slot `offset` on. */
function sweep(
  { first, second, keepsImaginary }: Tape,
  local: Float64Array,
  rates: Float64Array,
  offset: number,
): void {
  for (let k = 0; k < first.length; k++) {
    const ar = rates[first[k]];
    const ai = rates[first[k] + 1];
    const br = rates[second[k]];
    const bi = rates[second[k] + 1];
    let re = 0;
    let im = 0;
    if (ar !== 0 || ai !== 0) {
      re = local[4 * k] * ar - local[4 * k + 1] * ai;
      im = local[4 * k] * ai + local[4 * k + 1] * ar;
    }
    if (br !== 0 || bi !== 0) {
      re += local[4 * k + 2] * br - local[4 * k + 3] * bi;
      im += local[4 * k + 2] * bi + local[4 * k + 3] * br;
    }
    rates[offset + 2 * k] = re;
    rates[offset + 2 * k + 1] = keepsImaginary[k] ? im : 0;
  }
}

export function jacobianTape({ equations, unknowns }: Problem): (x: Vector) => Matrix {
  const operations = topological(equations).filter((node) => "a" in node);
  // The rates of the unknowns come first, then one zero for all other leaves, then the operations.
  const offset = 2 * unknowns + 2;
  const slots = new Map<Expression, number>(operations.map((node, k) => [node, offset + 2 * k]));
  const slotOf = (node: Expression): number =>
    node.op === "unknown" ? 2 * node.index : (slots.get(node) ?? offset - 2);
  const tape: Tape = {
    first: Int32Array.from(operations, (node) => slotOf(node.a)),
    second: Int32Array.from(operations, (node) => slotOf("b" in node ? node.b : ZERO)),
    keepsImaginary: Uint8Array.from(operations, ({ op }) => (op === "re" || op === "im" ? 0 : 1)),
  };
  const outputs = equations.map(slotOf);
  const evaluatePartials = evaluator(operations.flatMap(partials));
  const rates = new Float64Array(offset + 2 * operations.length);
  return (x) => {
    const local = evaluatePartials(x);
    const matrix = zeros(equations.length, unknowns);
    for (let j = 0; j < unknowns; j++) {
      rates[2 * j] = 1;
      sweep(tape, local, rates, offset);
      for (let i = 0; i < outputs.length; i++) {
        matrix.data[2 * (i * unknowns + j)] = rates[outputs[i]];
        matrix.data[2 * (i * unknowns + j) + 1] = rates[outputs[i] + 1];
      }
      rates[2 * j] = 0;
    }
    return matrix;
  };
}
