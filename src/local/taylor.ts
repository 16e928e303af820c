/** Taylor expansions of graphs in all their unknowns, cut off at a total degree. */

import type { Complex } from "../core/complex.ts";
import * as complex from "../core/complex.ts";
import { type Elementary, type Expression, UNARY } from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";

/** Coefficients by monomial. A monomial is the sorted string of its unknowns, one character each, so "" is 1. */
export type Series = Map<string, Complex>;

/** Products of terms allowed in one expansion: about a second of work. */
const MAX_PRODUCTS = 2e6;

const ZERO: Complex = [0, 0];

function combine(a: Series, b: Series, sign: number): Series {
  const total = new Map(a);
  for (const [key, value] of b) total.set(key, complex.add(total.get(key) ?? ZERO, complex.scale(value, sign)));
  return total;
}

const mapped = (a: Series, change: (value: Complex) => Complex): Series =>
  new Map([...a].map(([key, value]) => [key, change(value)]));

/** The first Taylor coefficients of a function of one variable at z. */
function coefficients(op: Elementary | "reciprocal", z: Complex, order: number): Complex[] {
  const terms = [op === "reciprocal" ? complex.div([1, 0], z) : UNARY[op](z)];
  for (let k = 1; k <= order; k++) {
    const over = (factor: number): Complex => complex.div(complex.scale(terms[k - 1], factor), z);
    if (op === "exp") terms.push(complex.scale(terms[k - 1], 1 / k));
    else if (op === "reciprocal") terms.push(over(-1));
    else if (op === "sqrt") terms.push(over((1.5 - k) / k));
    else if (op === "log") terms.push(k === 1 ? complex.div([1, 0], z) : over((1 - k) / k));
    else if (k > 1) terms.push(complex.scale(terms[k - 2], -1 / (k * (k - 1))));
    else terms.push(op === "sin" ? complex.cos(z) : complex.scale(complex.sin(z), -1));
  }
  return terms;
}

/** The expansions in u of the roots at xⱼ + sizesⱼ·uⱼ, or undefined if they are too large. */
export function taylor(
  roots: readonly Expression[],
  x: readonly Complex[],
  sizes: ArrayLike<number>,
  order: number,
): Series[] | undefined {
  let products = 0;
  const times = (a: Series, b: Series): Series => {
    const product: Series = new Map();
    for (const [left, first] of products > MAX_PRODUCTS ? [] : a) {
      for (const [right, second] of b) {
        if (left.length + right.length > order) continue;
        products++;
        const key = (left + right).split("").sort().join("");
        product.set(key, complex.add(product.get(key) ?? ZERO, complex.mul(first, second)));
      }
    }
    return product;
  };
  const compose = (op: Elementary | "reciprocal", a: Series): Series => {
    const change = new Map([...a].filter(([key]) => key !== ""));
    const terms = coefficients(op, a.get("") ?? ZERO, order);
    return terms.reduceRight<Series>((inner, term) => times(inner, change).set("", term), new Map());
  };
  const series = fold<Series>(roots, (node, of) => {
    if (node.op === "constant") return new Map([["", node.value]]);
    if (!("a" in node))
      return new Map([["", x[node.index]]]).set(String.fromCharCode(node.index), [sizes[node.index], 0]);
    if (node.op === "power") return complex.bySquaring(of(node.a), node.exponent, times) as Series;
    if (node.op === "add" || node.op === "sub") return combine(of(node.a), of(node.b), node.op === "add" ? 1 : -1);
    if ("b" in node) return times(of(node.a), node.op === "div" ? compose("reciprocal", of(node.b)) : of(node.b));
    if (node.op === "neg" || node.op === "re" || node.op === "im") return mapped(of(node.a), UNARY[node.op]);
    return compose(node.op as Elementary, of(node.a));
  });
  return products > MAX_PRODUCTS ? undefined : series;
}
