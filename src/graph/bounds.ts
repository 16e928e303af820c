/** Graphs that bound other graphs: how large a value is by its terms, and how far noise can move it. */
import { EPSILON, abs as modulus } from "../core/complex.ts";
import { abs, add, constant, div, type Expression, max, mul, ONE, power, slope, ZERO } from "./expression.ts";
import { fold } from "./traverse.ts";

/**
 * For each root, a bound on the change that data error and rounding can cause in its value: a running error
 * analysis of the graph as written, so a factored form gets the small bound that it earns.
 *
 * `uncertainty[j]` is how far unknown j may be off; without it the point counts as exact. `precision` is the relative
 * error of one operation; with zero, only data error counts.
 */
export function noiseBounds(
  roots: readonly Expression[],
  uncertainty: readonly Expression[] = [],
  precision: Expression = constant(EPSILON),
): Expression[] {
  const size = (node: Expression): Expression => (node.op === "constant" ? constant(modulus(node.value)) : abs(node));
  const rounding = (node: Expression, operations = 1): Expression =>
    mul(mul(constant(operations), precision), size(node));
  return fold<Expression>(roots, (node, of) => {
    switch (node.op) {
      case "constant":
        return add(constant(node.error), node.value.every(Number.isSafeInteger) ? ZERO : rounding(node));
      case "parameter":
        return add(constant(node.error), mul(add(constant(node.relativeError), precision), size(node)));
      case "unknown":
        return uncertainty[node.index] ?? ZERO;
      case "measured":
        return ZERO;
      case "neg":
      case "re":
      case "im":
      case "abs":
        return of(node.a);
      case "max":
        return max(of(node.a), of(node.b));
      case "add":
      case "sub":
        return add(add(of(node.a), of(node.b)), rounding(node));
      case "mul": {
        const { a, b } = node;
        // One factor of |a||b| serves both the product's rounding and the error that b brings.
        const fromA = add(of(a), rounding(a));
        return add(mul(add(size(a), of(a)), of(b)), mul(fromA, size(b)));
      }
      case "div":
        return add(div(add(of(node.a), mul(size(node), of(node.b))), size(node.b)), rounding(node, 2));
      case "power": {
        const reach = power(add(size(node.a), of(node.a)), node.exponent - 1);
        return mul(constant(node.exponent), mul(reach, add(of(node.a), rounding(node.a))));
      }
      default:
        return add(mul(size(slope(node.op, node.a, node)), add(of(node.a), rounding(node.a))), rounding(node, 4));
    }
  });
}

/**
 * For each root, its size if nothing cancelled and unknown j had modulus `sizes[j]`. Dividing an equation by this
 * makes it of order one wherever the point is. It is positive unless the root is zero as written.
 */
export function termSizes(roots: readonly Expression[], sizes: readonly Expression[]): Expression[] {
  return fold<Expression>(roots, (node, of) => {
    switch (node.op) {
      case "constant":
        return constant(modulus(node.value) + node.error);
      case "unknown":
        return sizes[node.index];
      case "parameter":
      case "measured":
        return abs(node);
      case "neg":
      case "re":
      case "im":
      case "abs":
        return of(node.a);
      case "add":
      case "sub":
      case "max":
        return add(of(node.a), of(node.b));
      case "mul":
        return mul(of(node.a), of(node.b));
      case "div":
        return div(of(node.a), abs(node.b));
      case "power":
        return power(of(node.a), node.exponent);
      case "exp":
        return abs(node);
      default:
        return max(ONE, abs(node));
    }
  });
}

/** For each root, a bound on its data error as a fraction of `termSizes` at any point; infinite where there is none. */
export function relativeDataErrors(roots: readonly Expression[]): number[] {
  return fold<number>(roots, (node, of) => {
    if (node.op === "constant") return node.error === 0 ? 0 : node.error / (modulus(node.value) + node.error);
    if (node.op === "parameter") return node.error > 0 ? Number.POSITIVE_INFINITY : node.relativeError;
    if (!("a" in node)) return 0;
    if (node.op === "add" || node.op === "sub") return Math.max(of(node.a), of(node.b));
    if (node.op === "mul") return of(node.a) + of(node.b);
    if (node.op === "power") return node.exponent * of(node.a);
    if (node.op === "neg" || node.op === "re" || node.op === "im") return of(node.a);
    return of(node.a) === 0 && (!("b" in node) || of(node.b) === 0) ? 0 : Number.POSITIVE_INFINITY;
  });
}
