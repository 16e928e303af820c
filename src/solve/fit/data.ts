/** The inexact numbers of a system, set free so that a fit can move them. */
import { abs, type Complex, interleave } from "../../core/complex.ts";
import { type Constant, constant, type Expression, parameter } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { fold, substitute, topological } from "../../graph/traverse.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";

const isReal = (node: Expression): boolean => node.op !== "constant" || node.value[1] === 0;

/**
 * A change of the data is a real vector in units of each number's own error. It has one entry for each number if the
 * system is real, which it then stays, and otherwise a real and an imaginary part for each.
 */
export class Data {
  /** Parameter k of `problem` stands for `numbers[k]`, which has `parts` entries in a change. */
  constructor(
    readonly problem: Problem,
    readonly numbers: readonly Constant[],
    readonly parts: 1 | 2 = [...numbers, ...topological(problem.equations)].every(isReal) ? 1 : 2,
  ) {}

  /** The length of a change. */
  get size(): number {
    return this.parts * this.numbers.length;
  }

  /** The smallest error of a number, relative to that number. */
  get finest(): number {
    return this.numbers.reduce((least, { value, error }) => Math.min(least, error / (abs(value) + error)), 1);
  }

  valuesAfter(change: Float64Array): Vector {
    const moved = ({ value: [re, im], error }: Constant, k: number): Complex =>
      this.parts === 1 ? [re + error * change[k], 0] : [re + error * change[2 * k], im + error * change[2 * k + 1]];
    return interleave(this.numbers.map(moved));
  }

  /** How far each number moves, over its error. */
  shares(change: Float64Array): Float64Array {
    return this.parts === 1 ? change.map(Math.abs) : moduli(change);
  }

  /** The system after a change. Its numbers keep this `relative` error, for what the fit left undone. */
  systemAfter(change: Float64Array, relative: number): Problem {
    const values = this.valuesAfter(change);
    const equations = substitute(this.problem.equations, (leaf) => {
      if (leaf.op !== "parameter") return undefined;
      const value: Complex = [values[2 * leaf.index], values[2 * leaf.index + 1]];
      return constant(value, relative * (abs(value) + this.numbers[leaf.index].error));
    });
    return { equations, unknowns: this.problem.unknowns, parameters: 0 };
  }
}

/** Frees each inexact number once for every place that uses it, since numbers that were rounded alike need not be equal. */
export function dataOf({ equations, unknowns }: Problem): Data {
  const numbers: Constant[] = [];
  const freed = (node: Expression): Expression =>
    node.op === "constant" && node.error > 0 ? parameter(numbers.push(node) - 1) : node;
  const own = (equation: Expression): Expression =>
    fold<Expression>([equation], (node, of) => {
      if (!("a" in node)) return node;
      return "b" in node ? { ...node, a: freed(of(node.a)), b: freed(of(node.b)) } : { ...node, a: freed(of(node.a)) };
    })[0];
  const free = equations.map((equation) => freed(own(equation)));
  return new Data({ equations: free, unknowns, parameters: numbers.length }, numbers);
}
