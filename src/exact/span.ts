/** How long the numbers in a graph can grow, from which a precision and its cost follow. */
import type { Constant, Expression } from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";
import { lengthOfNumber, octavesOfNumber } from "./number.ts";

/** The bits that it takes to write a number, with its size. */
export function heightOf(number: Constant): number {
  const octaves = Math.abs(octavesOfNumber(number));
  return lengthOfNumber(number) + (Number.isFinite(octaves) ? octaves : 0);
}

/** About the bits that it takes to write the longest term of the graphs, if an unknown takes `input` bits. */
export function spanOf(roots: readonly Expression[], input: number): number {
  const spans = fold<number>(roots, (node, of) => {
    if (!("a" in node)) return node.op === "constant" ? heightOf(node) : input;
    if (!("b" in node)) return of(node.a) * (node.op === "power" ? node.exponent : 1);
    return node.op === "mul" || node.op === "div" ? of(node.a) + of(node.b) : Math.max(of(node.a), of(node.b));
  });
  return Math.ceil(Math.max(...spans));
}

/** The time of one product, in units of a short one. Up to about 512 bits, most of it is overhead. */
export const productCost = (bits: number): number => 1 + (bits / 512) ** 1.6;
