/** Degrees and coefficients of graphs that are polynomials. Expanding is for jobs that need coefficients. */
import type { Complex } from "../core/complex.ts";
import * as complex from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { type Constant, type Expression, mul, ONE, power, unknown } from "./expression.ts";
import { fold, topological } from "./traverse.ts";

export interface ExpandedTerm {
  coefficient: Complex;
  exponents: number[];
  /** A bound on the data error of the coefficient. */
  error: number;
  /** What the coefficient's modulus would be if nothing had cancelled; its rounding error is a few ε times this. */
  size: number;
}

/** Term operations allowed in one expansion. They take well under a second. */
export const EXPANSION_LIMIT = 2_000_000;

/**
 * The degree of each root as written, counting unknown j `weight(j)` times; cancellation can make the true degree lower.
 * Infinity for a root that is not a polynomial in the counted unknowns.
 */
export function degrees(roots: readonly Expression[], weight: (index: number) => number = () => 1): number[] {
  return fold<number>(roots, (node, of) => {
    if (!("a" in node)) return node.op === "unknown" ? weight(node.index) : 0;
    if (node.op === "add" || node.op === "sub") return Math.max(of(node.a), of(node.b));
    if (node.op === "mul") return of(node.a) + of(node.b);
    if (node.op === "power") return node.exponent * of(node.a);
    if (node.op === "neg" || node.op === "re" || node.op === "im") return of(node.a);
    if ("b" in node) return of(node.b) === 0 ? of(node.a) : Number.POSITIVE_INFINITY;
    return of(node.a) === 0 ? 0 : Number.POSITIVE_INFINITY;
  });
}

/** The coefficients of an expansion. */
export interface Ring<T> {
  of(number: Constant): T;
  add(a: T, b: T): T;
  neg(a: T): T;
  mul(a: T, b: T): T;
}

export interface RingTerm<T> {
  coefficient: T;
  exponents: number[];
}

export interface ExpansionOptions<T> {
  /** Term operations allowed. */
  limit?: number;
  /** Expand in the distances from this point, and keep the terms up to this total degree. */
  around?: { centre: readonly T[]; order: number };
}

/** The largest exponent that a key can hold. */
const MAX_EXPONENT = 0xffff;

/**
 * The terms of a polynomial without parameters, in no set order. Those that cancel stay, with a zero coefficient.
 * Throws an `InputError` if it is no polynomial or needs too many term operations.
 */
export function expandIn<T>(
  ring: Ring<T>,
  root: Expression,
  unknowns: number,
  { limit = EXPANSION_LIMIT, around }: ExpansionOptions<T> = {},
): RingTerm<T>[] {
  /** Terms by a key that holds one character for each exponent. */
  type Terms = Map<string, RingTerm<T>>;
  const [degree] = degrees([root]);
  if (!Number.isFinite(degree))
    throw new InputError("expected a polynomial, but an unknown is in a divisor or a function");
  let work = degree > MAX_EXPONENT ? limit : 0;
  const spend = (operations: number): void => {
    // A term costs more with more unknowns.
    work += operations * (1 + unknowns / 16);
    if (work > limit)
      throw new InputError(`the polynomial is too large to expand: the limit is ${limit} term operations`);
  };
  const accumulate = (into: Terms, key: string, exponents: number[], coefficient: T): Terms => {
    const old = into.get(key);
    return into.set(key, { exponents, coefficient: old ? ring.add(old.coefficient, coefficient) : coefficient });
  };
  const times = (left: Terms, right: Terms): Terms => {
    spend(left.size * right.size);
    const product: Terms = new Map();
    for (const a of left.values()) {
      for (const b of right.values()) {
        const exponents = a.exponents.map((exponent, j) => exponent + b.exponents[j]);
        if (around && exponents.reduce((total, exponent) => total + exponent) > around.order) continue;
        accumulate(product, String.fromCharCode(...exponents), exponents, ring.mul(a.coefficient, b.coefficient));
      }
    }
    return product;
  };
  const monomial = (coefficient: T, index = -1, into: Terms = new Map()): Terms => {
    spend(1);
    const exponents = Array.from({ length: unknowns }, (_, j) => (j === index ? 1 : 0));
    return accumulate(into, String.fromCharCode(...exponents), exponents, coefficient);
  };
  const one = ring.of(ONE);
  const users = countUsers(root);
  const [terms] = fold<Terms>([root], (node, of) => {
    if (node.op === "constant") return monomial(ring.of(node));
    if (node.op === "unknown") return monomial(one, node.index, around && monomial(around.centre[node.index]));
    if (node.op === "mul") return times(of(node.a), of(node.b));
    if (node.op === "power") return complex.bySquaring(of(node.a), node.exponent, times) as Terms;
    if (node.op === "neg") return times(monomial(ring.neg(one)), of(node.a));
    if (node.op !== "add" && node.op !== "sub")
      throw new InputError("expected a polynomial with numbers as coefficients");
    // A long sum grows in place; copying it for each term would take quadratic time.
    const owned = users.get(node.a) === 1;
    spend(of(node.b).size + (owned ? 0 : of(node.a).size));
    const total = owned ? of(node.a) : new Map(of(node.a));
    for (const [key, { exponents, coefficient }] of of(node.b))
      accumulate(total, key, exponents, node.op === "add" ? coefficient : ring.neg(coefficient));
    return total;
  });
  return [...terms.values()];
}

type Measured = Omit<ExpandedTerm, "exponents">;

const DOUBLES: Ring<Measured> = {
  of: ({ value, error }) => ({ coefficient: value, error, size: complex.abs(value) }),
  neg: (a) => ({ ...a, coefficient: complex.scale(a.coefficient, -1) }),
  add: (a, b) => ({
    coefficient: complex.add(a.coefficient, b.coefficient),
    error: a.error + b.error,
    size: a.size + b.size,
  }),
  mul: (a, b) => ({
    coefficient: complex.mul(a.coefficient, b.coefficient),
    error: complex.abs(a.coefficient) * b.error + (complex.abs(b.coefficient) + b.error) * a.error,
    size: a.size * b.size,
  }),
};

/** Whether a term came from integers, whose sums do not round. */
export const isWhole = ({ coefficient, size }: ExpandedTerm): boolean =>
  Number.isSafeInteger(size) && coefficient.every(Number.isInteger);

/** A term that cancelled down to its own rounding. */
function hasCancelled(term: ExpandedTerm): boolean {
  return complex.abs(term.coefficient) <= (isWhole(term) ? 0 : 4 * complex.EPSILON * term.size);
}

/** `expandIn` for doubles, without the terms that cancel. */
export function expand(root: Expression, unknowns: number, limit = EXPANSION_LIMIT): ExpandedTerm[] {
  return expandIn(DOUBLES, root, unknowns, { limit })
    .map(({ coefficient, exponents }) => ({ ...coefficient, exponents }))
    .filter((term) => !hasCancelled(term));
}

/** Term operations for an expansion that is only a help. */
const SHORT_EXPANSION = 100_000;

/** The result of an expansion, unless its root is no polynomial or would take long to expand. */
export function ifShort<T>(expansion: (limit: number) => T): T | undefined {
  try {
    return expansion(SHORT_EXPANSION);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export const expandIfShort = (root: Expression, unknowns: number): ExpandedTerm[] | undefined =>
  ifShort((limit) => expand(root, unknowns, limit));

export const monomialOf = (exponents: readonly number[]): Expression =>
  exponents.map((exponent, j) => power(unknown(j), exponent)).reduce(mul, ONE);

function countUsers(root: Expression): Map<Expression, number> {
  const users = new Map<Expression, number>();
  for (const node of topological([root])) {
    if ("a" in node) users.set(node.a, (users.get(node.a) ?? 0) + 1);
    if ("b" in node) users.set(node.b, (users.get(node.b) ?? 0) + 1);
  }
  return users;
}
