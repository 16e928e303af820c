/** Real or complex numbers in emitted code. Algorithms written with these cost real arithmetic on real problems. */
import type { Body, Variable } from "../wasm/body.ts";
import { add, type Lanes, type Mask, mul, neg, select, sub, ZERO } from "../wasm/code.ts";

/** `[re]` or `[re, im]`. Operands of a product are evaluated twice, so they should be bound first. */
export type Scalar = readonly Lanes[];

export const fromReal = (re: Lanes, width: number): Scalar => (width === 1 ? [re] : [re, ZERO]);
export const bind = (body: Body, z: Scalar): Variable[] => z.map((part) => body.let(part));

export function assign(body: Body, variables: readonly Variable[], z: Scalar): void {
  for (let k = 0; k < variables.length; k++) body.set(variables[k], z[k]);
}

export const sum = (a: Scalar, b: Scalar): Scalar => a.map((part, k) => add(part, b[k]));
export const difference = (a: Scalar, b: Scalar): Scalar => a.map((part, k) => sub(part, b[k]));
export const scaled = (z: Scalar, factor: Lanes): Scalar => z.map((part) => mul(part, factor));
export const conjugate = (z: Scalar): Scalar => z.map((part, k) => (k === 0 ? part : neg(part)));
export const choose = (mask: Mask, a: Scalar, b: Scalar): Scalar => a.map((part, k) => select(mask, part, b[k]));
export const squaredModulus = (z: Scalar): Lanes => z.map((part) => mul(part, part)).reduce((a, b) => add(a, b));

export function product(a: Scalar, b: Scalar): Scalar {
  if (a.length === 1) return [mul(a[0], b[0])];
  return [sub(mul(a[0], b[0]), mul(a[1], b[1])), add(mul(a[0], b[1]), mul(a[1], b[0]))];
}

/** a times the conjugate of b. */
export function conjugateProduct(a: Scalar, b: Scalar): Scalar {
  if (a.length === 1) return [mul(a[0], b[0])];
  return [add(mul(a[0], b[0]), mul(a[1], b[1])), sub(mul(a[1], b[0]), mul(a[0], b[1]))];
}
