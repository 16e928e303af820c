/** Seeded random choices. Like all of the generator, they share no code with the solver. */
import { UNKNOWNS } from "./polynomial.ts";

/** The choices so far gave a system whose answer is not the intended one, so it must be drawn again. */
export class Degenerate extends Error {}

export function requireGeneric(holds: boolean, what: string): void {
  if (!holds) throw new Degenerate(what);
}

export const times = <T>(count: number, make: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));

/** The exponents of all monomials up to a degree. */
function monomials(unknowns: number, degree: number): number[][] {
  if (unknowns === 0) return [[]];
  return times(degree + 1, (e) => monomials(unknowns - 1, degree - e).map((rest) => [e, ...rest])).flat();
}

export class Draw {
  #state: number;

  /** The stream is a hash (FNV-1a) of `label`. */
  constructor(label: string) {
    this.#state = [...label].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 0x01000193), 0x811c9dc5);
  }

  /** Uniform in [0, 1), by Mulberry32. */
  uniform(): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    const a = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    const b = a ^ (a + Math.imul(a ^ (a >>> 7), a | 61));
    return ((b ^ (b >>> 14)) >>> 0) / 2 ** 32;
  }

  /** Both ends are included. */
  integer(low: number, high: number): number {
    return low + Math.floor(this.uniform() * (high - low + 1));
  }

  nonzero(largest: number): number {
    return this.integer(1, largest) * this.pick([-1, 1]);
  }

  coin(): boolean {
    return this.uniform() < 0.5;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)];
  }

  /** As many different choices as asked for and available, in random order. */
  several<T>(choices: readonly T[], count: number): T[] {
    const left = [...choices];
    return times(Math.min(count, left.length), () => left.splice(this.integer(0, left.length - 1), 1)[0]);
  }

  /** A polynomial in the first `unknowns` unknowns, in brackets, with small integer coefficients. It is dense by default. */
  polynomial(unknowns: number, degree: number, terms = Number.POSITIVE_INFINITY): string {
    const term = (exponents: number[]): string =>
      [this.nonzero(5), ...exponents.map((e, j) => `${UNKNOWNS[j]}^${e}`)].join("*");
    return `(${this.several(monomials(unknowns, degree), terms).map(term).join(" + ")})`;
  }
}
