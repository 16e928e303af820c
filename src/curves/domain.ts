/** Where the equations stop being defined and smooth. A real curve can end there. */
import { add, type Expression, mul, neg, ONE, power, sub } from "../graph/expression.ts";
import { fold, share, topological } from "../graph/traverse.ts";

type Quotient = readonly [numerator: Expression, denominator: Expression];

/** Each root over one denominator. The operands of functions stay as they are. */
function numerators(roots: readonly Expression[]): Expression[] {
  const quotients = fold<Quotient>(roots, (node, of) => {
    if (!("a" in node)) return [node, ONE];
    const [p, q] = of(node.a);
    if (node.op === "neg") return [neg(p), q];
    if (node.op === "power") return [power(p, node.exponent), power(q, node.exponent)];
    if (!("b" in node)) return [node, ONE];
    const [r, s] = of(node.b);
    if (node.op === "mul") return [mul(p, r), mul(q, s)];
    if (node.op === "div") return [mul(p, s), mul(q, r)];
    const combine = node.op === "add" ? add : sub;
    return q === s ? [combine(p, r), q] : [combine(mul(p, s), mul(r, q)), mul(q, s)];
  });
  return quotients.map(([numerator]) => numerator);
}

/** For each radicand and divisor, equations that hold wherever a curve comes to a zero of it. */
export function domainEdges(given: readonly Expression[]): Expression[][] {
  const equations = share(given);
  const operands = topological(equations).flatMap((node) =>
    node.op === "div" ? [node.b] : node.op === "sqrt" ? [node.a] : [],
  );
  return [...new Set(operands)].map((operand) => numerators([...equations, operand]));
}
