/** Complex scalars, in the same shape as in JSON. Hot loops use typed arrays instead. */

/** A complex number as `[re, im]`. */
export type Complex = [re: number, im: number];

/** A real number, or a complex one as `[re, im]`. */
export type ComplexLike = number | readonly [re: number, im: number];

/** The spacing of doubles at 1. */
export const EPSILON = Number.EPSILON;

export const toComplex = (z: ComplexLike): Complex => (typeof z === "number" ? [z, 0] : [z[0], z[1]]);
export const add = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const sub = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const mul = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scale = (a: Complex, factor: number): Complex => [a[0] * factor, a[1] * factor];
export const conj = (a: Complex): Complex => [a[0], 0 - a[1]];
export const abs = (a: Complex): number => (a[1] === 0 ? Math.abs(a[0]) : Math.hypot(a[0], a[1]));

export function div(a: Complex, b: Complex): Complex {
  if (b[1] === 0) return [a[0] / b[0], a[1] / b[0]];
  const size = abs(b);
  return scale(mul(a, [b[0] / size, -b[1] / size]), 1 / size);
}

/** `a` to a whole power that is not negative. */
export function power(a: Complex, exponent: number): Complex {
  return bySquaring<Complex>(a, exponent, mul) ?? [1, 0];
}

/** A power by repeated squaring under any product; undefined for exponent 0. */
export function bySquaring<T>(base: T, exponent: number, product: (a: T, b: T) => T): T | undefined {
  if (exponent <= 1) return exponent === 1 ? base : undefined;
  const odd = exponent % 2 === 1;
  const part = bySquaring(base, odd ? exponent - 1 : exponent / 2, product) as T;
  return product(part, odd ? base : part);
}

export function exp([re, im]: Complex): Complex {
  return im === 0 ? [Math.exp(re), 0] : scale([Math.cos(im), Math.sin(im)], Math.exp(re));
}

/** The principal logarithm. Adding 0 turns −0 into +0, so that log(−1) is +iπ however the −1 came about. */
export const log = (a: Complex): Complex => [Math.log(abs(a)), Math.atan2(a[1] + 0, a[0])];
export const sin = ([re, im]: Complex): Complex => [Math.sin(re) * Math.cosh(im), Math.cos(re) * Math.sinh(im)];
export const cos = ([re, im]: Complex): Complex => [Math.cos(re) * Math.cosh(im), 0 - Math.sin(re) * Math.sinh(im)];

/** The principal square root. */
export function sqrt(a: Complex): Complex {
  const large = Math.sqrt((abs(a) + Math.abs(a[0])) / 2);
  if (large === 0) return [0, 0];
  const small = a[1] / (2 * large);
  return a[0] >= 0 ? [large, small] : [Math.abs(small), a[1] < 0 ? -large : large];
}

/** Packs numbers as `re, im, re, im, …`. */
export function interleave(values: readonly ComplexLike[]): Float64Array {
  const packed = new Float64Array(2 * values.length);
  values.forEach((value, i) => {
    packed.set(toComplex(value), 2 * i);
  });
  return packed;
}

/** Reads `count` numbers from `re, im, re, im, …`, starting at number `first`. */
export function deinterleave(packed: ArrayLike<number>, first = 0, count = packed.length / 2 - first): Complex[] {
  return Array.from({ length: count }, (_, i): Complex => [packed[2 * (first + i)], packed[2 * (first + i) + 1]]);
}

/** `1.5`, `2i` or `1.5-2i`: to `digits` significant digits, or with every digit needed to read it back. */
export function formatComplex([re, im]: Complex, digits?: number): string {
  const text = (value: number): string => String(digits === undefined ? value : Number(value.toPrecision(digits)));
  if (im === 0) return text(re);
  if (re === 0) return `${text(im)}i`;
  return `${text(re)}${im < 0 ? "" : "+"}${text(im)}i`;
}
