/** Walking and rewriting graphs without recursion. */
import { add, apply, div, type Expression, type Leaf, max, mul, power, sub } from "./expression.ts";

/** Every node under `roots` once, operands before their users. */
export function topological(roots: readonly Expression[]): Expression[] {
  const order: Expression[] = [];
  const done = new Set<Expression>();
  const pending = roots.toReversed();
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    if (done.has(node)) pending.pop();
    else if ("a" in node && !done.has(node.a)) pending.push(node.a);
    else if ("b" in node && !done.has(node.b)) pending.push(node.b);
    else {
      done.add(node);
      order.push(node);
    }
  }
  return order;
}

/** Gives each node a value made from its operands' values, and returns the values of `roots`. */
export function fold<T>(
  roots: readonly Expression[],
  visit: (node: Expression, of: (operand: Expression) => T) => T,
): T[] {
  const values = new Map<Expression, T>();
  const of = (operand: Expression): T => values.get(operand) as T;
  for (const node of topological(roots)) values.set(node, visit(node, of));
  return roots.map(of);
}

const BINARY = { add, sub, mul, div, max };

/** The same operation on other operands. */
export function rebuild(node: Exclude<Expression, Leaf>, of: (operand: Expression) => Expression): Expression {
  const a = of(node.a);
  if ("b" in node) return a === node.a && of(node.b) === node.b ? node : BINARY[node.op](a, of(node.b));
  if (a === node.a) return node;
  return node.op === "power" ? power(a, node.exponent) : apply(node.op, a);
}

/** Replaces each leaf for which `replace` returns a graph. Slicing, scaling and fixing parameters are all this. */
export function substitute(
  roots: readonly Expression[],
  replace: (leaf: Leaf) => Expression | undefined,
): Expression[] {
  return fold<Expression>(roots, (node, of) => ("a" in node ? rebuild(node, of) : (replace(node) ?? node)));
}

/** Merges nodes that compute the same thing in the same way, which keeps repeated derivatives small. */
export function share(roots: readonly Expression[]): Expression[] {
  const ids = new Map<Expression, number>();
  const known = new Map<string, Expression>();
  const idOf = (node: Expression): number => {
    if (!ids.has(node)) ids.set(node, ids.size);
    return ids.get(node) as number;
  };
  return fold<Expression>(roots, (original, of) => {
    const node = "a" in original ? rebuild(original, of) : original;
    const key = signature(node, idOf);
    if (!known.has(key)) known.set(key, node);
    return known.get(key) as Expression;
  });
}

function signature(node: Expression, idOf: (node: Expression) => number): string {
  if (node.op === "constant") return `${node.value} ${node.error} ${node.formula?.hash}`;
  if (node.op === "parameter") return `parameter ${node.index} ${node.error} ${node.relativeError}`;
  if (!("a" in node)) return `${node.op} ${node.index}`;
  const a = idOf(node.a);
  if (!("b" in node)) return `${node.op} ${a} ${node.op === "power" ? node.exponent : ""}`;
  const b = idOf(node.b);
  return (node.op === "add" || node.op === "mul") && b < a ? `${node.op} ${b} ${a}` : `${node.op} ${a} ${b}`;
}
