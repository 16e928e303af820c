/**
 * Splits a product of exact polynomials in one unknown into squarefree parts with no root in common, by Euclid's
 * algorithm. The coefficients may be complex or irrational, so each is computed at two precisions. One that is not zero
 * has the same leading digits at both, and one that is zero shrinks with the rounding.
 */
import { degrees, expandIn, ifShort, type Ring } from "../graph/expand.ts";
import { type Constant, constant, type Expression } from "../graph/expression.ts";
import { topological } from "../graph/traverse.ts";
import { totalDegree } from "../polynomial/polynomial.ts";
import { fractionOf, preciseOf } from "./number.ts";
import { Arithmetic, isOrigin, negated, ORIGIN, type Precise, plus } from "./precise.ts";
import { productCost, spanOf } from "./span.ts";

export interface GraphPower {
  node: Expression;
  multiplicity: number;
}

interface Power<T> {
  /** Entry k is the coefficient of xᵏ. */
  base: T[];
  multiplicity: number;
}

type Pair = readonly [coarse: Precise, fine: Precise];

const NOTHING: Pair = [ORIGIN, ORIGIN];

/** A number is not zero if its two values share this many bits. */
const SHARED_BITS = 64;

/** Short products at one precision, which take about a second. */
const MOST_WORK = 2e6;

/** An irrational number takes about this many products for each unit in the square root of its bits. */
const SERIES = 10;

/** Thrown where the precision cannot tell whether a number is zero, and where the work is spent. */
class Undecided extends Error {}

class Euclid implements Ring<Pair> {
  work = 0;
  readonly #coarse: Arithmetic;
  readonly #fine: Arithmetic;

  constructor(readonly bits: number) {
    this.#coarse = new Arithmetic(bits);
    this.#fine = new Arithmetic(2 * bits);
  }

  #spend(products: number): void {
    this.work += products * productCost(2 * this.bits);
    if (this.work > MOST_WORK) throw new Undecided();
  }

  of(number: Constant): Pair {
    this.#spend(fractionOf(number) ? 1 : SERIES * Math.sqrt(this.bits));
    return [preciseOf(number, this.#coarse), preciseOf(number, this.#fine)];
  }

  add = (a: Pair, b: Pair): Pair => [plus(a[0], b[0]), plus(a[1], b[1])];
  neg = (a: Pair): Pair => [negated(a[0]), negated(a[1])];

  mul(a: Pair, b: Pair): Pair {
    if (isOrigin(a[1]) || isOrigin(b[1])) return NOTHING;
    this.#spend(1);
    return [this.#coarse.mul(a[0], b[0]), this.#fine.mul(a[1], b[1])];
  }

  /** The number, with each part that is only rounding set to zero. */
  #cleared([coarse, fine]: Pair): Pair {
    const { bits } = this;
    const [re, im] = [0, 1].map((k) => {
      const size = this.#fine.size([fine[k], 0n]);
      const error = Math.max(-bits, this.#fine.size([fine[k] - (coarse[k] << BigInt(bits)), 0n]));
      if (size > error + SHARED_BITS) return 1n;
      if (size > error - bits / 2 || error > -SHARED_BITS) throw new Undecided();
      return 0n;
    });
    return [
      [coarse[0] * re, coarse[1] * im],
      [fine[0] * re, fine[1] * im],
    ];
  }

  /** The polynomial over its leading coefficient. The zero polynomial has no entries. */
  monic(p: readonly Pair[]): Pair[] {
    const cleared = p.map((c) => this.#cleared(c));
    const degree = cleared.findLastIndex(([, fine]) => !isOrigin(fine));
    return cleared
      .slice(0, degree + 1)
      .map(([coarse, fine]) => [
        this.#coarse.div(coarse, cleared[degree][0]),
        this.#fine.div(fine, cleared[degree][1]),
      ]);
  }

  /** The divisor must be monic. */
  #divide(p: readonly Pair[], divisor: readonly Pair[]): { quotient: Pair[]; remainder: Pair[] } {
    const [rest, degree] = [[...p], divisor.length - 1];
    for (let k = p.length - 1; k >= degree; k--) {
      const factor = this.neg(rest[k]);
      for (let j = 0; j < degree; j++)
        rest[k - degree + j] = this.add(rest[k - degree + j], this.mul(factor, divisor[j]));
    }
    return { quotient: rest.slice(degree), remainder: rest.slice(0, degree) };
  }

  #gcd(first: Pair[], second: Pair[]): Pair[] {
    let [p, q] = [first, second];
    while (q.length > 0) [p, q] = [q, this.monic(this.#divide(p, q).remainder)];
    return p;
  }

  /** Rewrites a product of monic powers. Each pass takes one copy of every root of a base. */
  basis(powers: readonly Power<Pair>[]): Power<Precise>[] {
    let basis: Power<Pair>[] = [];
    for (const { base, multiplicity } of powers) {
      for (let left = base; left.length > 1; ) {
        const slope = left.slice(1).map((c, k) => this.mul(c, this.of(constant(k + 1))));
        const repeated = this.#gcd(left, this.monic(slope));
        let rest = this.#divide(left, repeated).quotient;
        const split = basis.flatMap((known) => {
          const shared = this.#gcd(known.base, rest);
          rest = this.#divide(rest, shared).quotient;
          return [
            { base: shared, multiplicity: known.multiplicity + multiplicity },
            { ...known, base: this.#divide(known.base, shared).quotient },
          ];
        });
        basis = [...split, { base: rest, multiplicity }].filter((power) => power.base.length > 1);
        left = repeated;
      }
    }
    return basis.map((power) => ({ ...power, base: this.monic(power.base).map(([, fine]) => fine) }));
  }
}

/** Undefined if a factor is zero, no polynomial, or long to expand. */
function basisWith(euclid: Euclid, factors: readonly GraphPower[], unknowns: number): Power<Precise>[] | undefined {
  const powers = factors.map(({ node, multiplicity }) => {
    const base: Pair[] = [];
    for (const term of ifShort((limit) => expandIn(euclid, node, unknowns, { limit })) ?? [])
      base[totalDegree(term.exponents)] = term.coefficient;
    return { base: euclid.monic(Array.from(base, (c) => c ?? NOTHING)), multiplicity };
  });
  return powers.every(({ base }) => base.length > 0) ? euclid.basis(powers) : undefined;
}

/**
 * The parts, each with its coefficients in fixed point. Undefined if the product is zero, is no polynomial in one
 * unknown, or would take long.
 */
export function preciseBasis(factors: readonly GraphPower[]): Power<Precise>[] | undefined {
  const nodes = factors.map(({ node }) => node);
  const unknowns = new Set(topological(nodes).flatMap((node) => (node.op === "unknown" ? [node.index] : [])));
  if (unknowns.size !== 1) return undefined;
  const degree = degrees(nodes).reduce((total, own) => total + own);
  const span = spanOf(nodes, 0);
  let bits = 4 * SHARED_BITS + 2 * span;
  // A dense polynomial takes about degree² products.
  if (!(degree ** 2 * productCost(2 * bits) < MOST_WORK)) return undefined;
  for (;;) {
    const euclid = new Euclid(bits);
    try {
      const found = basisWith(euclid, factors, Math.max(...unknowns) + 1);
      // A number that is not zero can be as small as a resultant, whose length is about degree·span. So a root is taken
      // as repeated only at that precision. Mignotte's xⁿ − 2·(a·x − 1)² comes close to it.
      const distinct = found?.reduce((count, { base }) => count + base.length - 1, 0);
      if (!found || distinct === degree || bits >= degree * span) return found;
      bits = degree * span;
    } catch (error) {
      if (!(error instanceof Undecided)) throw error;
      if (euclid.work > MOST_WORK) return undefined;
      bits *= 2;
    }
  }
}
