/** Automatic derivatives. They are graphs themselves, so they can be differentiated again. */
import {
  add,
  apply,
  constant,
  div,
  type Expression,
  isZero,
  type Leaf,
  mul,
  neg,
  ONE,
  power,
  slope,
  sub,
  ZERO,
} from "./expression.ts";
import { fold, topological } from "./traverse.ts";

type Operation = Exclude<Expression, Leaf>;

/** The change in `node` when its first operand changes by `change`. */
function alongFirst(node: Operation, change: Expression): Expression {
  if (isZero(change)) return ZERO;
  switch (node.op) {
    case "add":
    case "sub":
      return change;
    case "mul":
      return mul(change, node.b);
    case "div":
      return div(change, node.b);
    case "power":
      return mul(mul(constant(node.exponent), change), power(node.a, node.exponent - 1));
    case "neg":
    case "re":
    case "im":
      return apply(node.op, change);
    case "abs":
    case "max":
      throw new Error(`"${node.op}" has no derivative`);
    default:
      return mul(change, slope(node.op, node.a, node));
  }
}

/** The change in `node` when its second operand changes by `change`. */
function alongSecond(node: Extract<Operation, { b: Expression }>, change: Expression): Expression {
  if (node.op === "add") return change;
  if (node.op === "sub") return neg(change);
  return node.op === "mul" ? mul(node.a, change) : sub(ZERO, div(mul(change, node), node.b));
}

/** The derivatives of `roots` when each leaf moves at the rate `velocity` gives it; other leaves stand still. */
export function differentiate(
  roots: readonly Expression[],
  velocity: (leaf: Leaf) => Expression | undefined,
): Expression[] {
  return fold<Expression>(roots, (node, of) => {
    if (!("a" in node)) return velocity(node) ?? ZERO;
    const first = alongFirst(node, of(node.a));
    return "b" in node ? add(first, alongSecond(node, of(node.b))) : first;
  });
}

/** J·direction, without forming J. */
export function directional(roots: readonly Expression[], direction: readonly Expression[]): Expression[] {
  return differentiate(roots, (leaf) => (leaf.op === "unknown" ? direction[leaf.index] : undefined));
}

/** One row of the Jacobian, by reverse accumulation. */
function gradient(root: Expression, unknowns: number): Expression[] {
  // Reverse accumulation needs complex derivatives, which a real or imaginary part has only as the last operation.
  if (root.op === "re" || root.op === "im") return gradient(root.a, unknowns).map((entry) => alongFirst(root, entry));
  const row = new Array<Expression>(unknowns).fill(ZERO);
  const adjoints = new Map<Expression, Expression>([[root, ONE]]);
  const pass = (operand: Expression, change: () => Expression): void => {
    if (operand.op !== "constant") adjoints.set(operand, add(adjoints.get(operand) ?? ZERO, change()));
  };
  for (const node of topological([root]).reverse()) {
    const adjoint = adjoints.get(node) ?? ZERO;
    if (node.op === "unknown") row[node.index] = add(row[node.index], adjoint);
    if ("a" in node) pass(node.a, () => alongFirst(node, adjoint));
    if ("b" in node) pass(node.b, () => alongSecond(node, adjoint));
  }
  return row;
}

/** The Jacobian, a row for each root. Entries that vanish identically are exact zeros. */
export function jacobian(roots: readonly Expression[], unknowns: number): Expression[][] {
  const nodes = topological(roots);
  const hasInnerParts = nodes.some((node) => "a" in node && [node.a, "b" in node ? node.b : ZERO].some(isPart));
  // A pass for each column beats a pass for each row when the system is tall.
  if (!hasInnerParts && roots.length <= 2 * unknowns) return roots.map((root) => gradient(root, unknowns));
  const columns = Array.from({ length: unknowns }, (_, j) =>
    differentiate(roots, (leaf) => (leaf.op === "unknown" && leaf.index === j ? ONE : undefined)),
  );
  return roots.map((_, i) => columns.map((column) => column[i]));
}

const isPart = (node: Expression): boolean => node.op === "re" || node.op === "im";
