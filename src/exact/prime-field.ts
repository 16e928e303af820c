/** The integers modulo a random prime that has a square root of −1, so that every fraction has an image. */
import { bySquaring } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import type { RingTerm } from "../graph/expand.ts";
import type { Fraction } from "../graph/expression.ts";

/** Primes lie between this and twice this, so doubles hold their products exactly. About 900,000 of them qualify. */
const LEAST_PRIME = 2 ** 25;

function isPrime(odd: number): boolean {
  for (let divisor = 3; divisor * divisor <= odd; divisor += 2) if (odd % divisor === 0) return false;
  return true;
}

export class PrimeField {
  readonly prime: number;
  readonly #imaginaryUnit: number;

  constructor(random: Random) {
    do this.prime = LEAST_PRIME + 4 * (random.bits() % (LEAST_PRIME / 4)) + 1;
    while (!isPrime(this.prime));
    // Euler's criterion finds a number that is no square.
    let base = 2;
    while (this.#power(base, (this.prime - 1) / 2) === 1) base++;
    this.#imaginaryUnit = this.#power(base, (this.prime - 1) / 4);
  }

  isZero = (a: number): boolean => a === 0;
  neg = (a: number): number => (this.prime - a) % this.prime;
  add = (a: number, b: number): number => (a + b) % this.prime;
  mul = (a: number, b: number): number => (a * b) % this.prime;
  div = (a: number, b: number): number => this.mul(a, this.#power(b, this.prime - 2));

  #power(base: number, exponent: number): number {
    return bySquaring(base, exponent, this.mul) ?? 1;
  }

  /** Undefined if the prime divides a denominator. */
  images(terms: readonly RingTerm<Fraction>[]): RingTerm<number>[] | undefined {
    const of = (whole: bigint): number => (Number(whole % BigInt(this.prime)) + this.prime) % this.prime;
    if (terms.some(({ coefficient }) => of(coefficient.denominator) === 0)) return undefined;
    return terms.map(({ coefficient: { re, im, denominator }, exponents }) => {
      const numerator = this.add(of(re), this.mul(of(im), this.#imaginaryUnit));
      return { coefficient: denominator === 1n ? numerator : this.div(numerator, of(denominator)), exponents };
    });
  }
}
