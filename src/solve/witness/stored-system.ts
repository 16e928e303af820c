/** Equations as plain data and back, with each number's data error, so that a saved witness set stands alone. */
import { InputError } from "../../core/errors.ts";
import { degrees } from "../../graph/expand.ts";
import { add, apply, constant, div, type Expression, mul, power, sub, unknown } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { fold, share } from "../../graph/traverse.ts";
import { MAX_DEGREE, MAX_EQUATIONS } from "../../input/limits.ts";
import { lift } from "../lift.ts";
import type { StoredSystem } from "../result.ts";

/** The equations must be such as `solve` takes. */
export function storeSystem({ equations }: Problem): StoredSystem {
  const steps: StoredSystem["steps"] = [];
  const operands = (node: Expression, of: (operand: Expression) => number): number[] => {
    if (node.op === "constant") return [...node.value, node.error];
    if (!("a" in node)) return [node.index];
    if (node.op === "power") return [of(node.a), node.exponent];
    return "b" in node ? [of(node.a), of(node.b)] : [of(node.a)];
  };
  return {
    steps,
    equations: fold<number>(share(equations), (node, of) => steps.push([node.op, ...operands(node, of)]) - 1),
  };
}

const isPlace = (value: unknown, count: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;

const BINARY = new Map(Object.entries({ add, sub, mul, div }));

function readStep(step: unknown, earlier: readonly Expression[], unknowns: number): Expression | undefined {
  if (!Array.isArray(step)) return undefined;
  const [op, a, b, error] = step;
  if (op === "constant")
    return [a, b, error].every(Number.isFinite) && error >= 0 ? constant([a, b], error) : undefined;
  if (op === "unknown") return isPlace(a, unknowns) ? unknown(a) : undefined;
  if (!isPlace(a, earlier.length)) return undefined;
  if (op === "neg" || op === "sin" || op === "cos" || op === "sqrt") return apply(op, earlier[a]);
  if (op === "power") return isPlace(b, MAX_DEGREE + 1) ? power(earlier[a], b) : undefined;
  return isPlace(b, earlier.length) ? BINARY.get(op)?.(earlier[a], earlier[b]) : undefined;
}

/** Checks every step, since the data may come from any file. */
export function restoreSystem(stored: unknown, unknowns: number): Problem {
  const { steps, equations: places } = (stored ?? {}) as Partial<StoredSystem>;
  if (!Array.isArray(steps) || !Array.isArray(places) || places.length > MAX_EQUATIONS)
    throw new InputError("the witness set has no valid system");
  const nodes: Expression[] = [];
  for (const step of steps) {
    const node = readStep(step, nodes, unknowns);
    if (!node) throw new InputError(`step ${nodes.length} of the witness set's system is not valid`);
    nodes.push(node);
  }
  if (!places.every((place) => isPlace(place, nodes.length)))
    throw new InputError("an equation of the witness set refers to no step");
  const equations = places.map((place) => nodes[place]);
  const problem = { equations, unknowns, parameters: 0 };
  if (!degrees(lift(problem).problem.equations).every((degree) => degree <= MAX_DEGREE))
    throw new InputError(`the witness set's system has a degree above the limit of ${MAX_DEGREE}`);
  return problem;
}
