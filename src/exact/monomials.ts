/** Monomials stored once each and known by their numbers, with the count of work and memory that their users share. */
import { mixSeed } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";

/** Thrown where a computation outgrows its memory or the range of its exponents. */
export class TooLarge extends Error {}

/** The work between two pauses, which takes a few milliseconds before the code is optimised. */
const WORK_PER_STEP = 100_000;

/** Counts the work of a computation, which pauses whenever it is due. */
export class Meter {
  /** Inner operations since the last pause. */
  work = 0;
  /** The memory in use, apart from the table of monomials. */
  bytes = 0;

  isDue(): boolean {
    return this.work >= WORK_PER_STEP;
  }
}

/** The largest exponent that the table can hold. */
export const MAX_DEGREE = 0xffff;

/** The table cannot pause while it doubles, so it gets only this part of the memory. */
const MAX_TABLE_BYTES = 32e6;

/** A hash table with open addressing. The hash is linear in the exponents, so that of a product is a sum. */
export class Monomials {
  readonly unknowns: number;
  readonly meter = new Meter();
  #count = 0;
  /** The row after the last monomial holds the one that is being looked up. */
  #exponents = new Uint16Array(0);
  #degrees = new Int32Array(0);
  #hashes = new Int32Array(0);
  /** A divisor's bits are among those of its multiple, which settles most tests of divisibility. */
  #masks = new Int32Array(0);
  /** One more than a monomial's number, or zero where the slot is free. */
  #slots = new Int32Array(0);
  readonly #weights: Int32Array;

  constructor(unknowns: number) {
    this.unknowns = unknowns;
    this.#weights = Int32Array.from({ length: unknowns }, (_, j) => mixSeed(0, j));
    this.#resize(1024);
  }

  degree(a: number): number {
    return this.#degrees[a];
  }

  exponent(a: number, j: number): number {
    return this.#exponents[a * this.unknowns + j];
  }

  of(exponents: readonly number[]): number {
    const n = this.unknowns;
    for (let j = 0; j < n; j++) {
      if (exponents[j] > MAX_DEGREE) throw new TooLarge();
      this.#exponents[this.#count * n + j] = exponents[j];
    }
    return this.#find(this.#hash());
  }

  /** The caller sees to it that the exponents stay in range. */
  product(a: number, b: number): number {
    const n = this.unknowns;
    const e = this.#exponents;
    for (let j = 0, next = this.#count * n; j < n; j++) e[next + j] = e[a * n + j] + e[b * n + j];
    return this.#find((this.#hashes[a] + this.#hashes[b]) | 0);
  }

  /** lcm(a, b)/b, which is a/b if b divides a. */
  quotient(a: number, b: number): number {
    const n = this.unknowns;
    const e = this.#exponents;
    for (let j = 0, next = this.#count * n; j < n; j++) e[next + j] = Math.max(e[a * n + j] - e[b * n + j], 0);
    return this.#find(this.#hash());
  }

  divides(a: number, b: number): boolean {
    this.meter.work += 2;
    if (this.#masks[a] & ~this.#masks[b]) return false;
    const n = this.unknowns;
    const e = this.#exponents;
    this.meter.work += n;
    for (let j = 0; j < n; j++) if (e[a * n + j] > e[b * n + j]) return false;
    return true;
  }

  /** Whether a is greater than b in the graded reverse lexicographic order. */
  exceeds(a: number, b: number): boolean {
    const n = this.unknowns;
    const e = this.#exponents;
    this.meter.work += 8 + n;
    if (this.#degrees[a] !== this.#degrees[b]) return this.#degrees[a] > this.#degrees[b];
    for (let j = n - 1; j >= 0; j--) if (e[a * n + j] !== e[b * n + j]) return e[a * n + j] < e[b * n + j];
    return false;
  }

  /** The minimal generators of the ideal that these monomials generate. */
  *minimal(generators: readonly number[]): Steps<number[]> {
    const kept: number[] = [];
    for (const a of [...new Set(generators)].sort((a, b) => this.#degrees[a] - this.#degrees[b])) {
      this.meter.work += 100;
      if (!kept.some((b) => this.divides(b, a))) kept.push(a);
      if (this.meter.isDue()) yield;
    }
    return kept;
  }

  #hash(): number {
    const n = this.unknowns;
    let hash = 0;
    for (let j = 0; j < n; j++) hash = (hash + Math.imul(this.#weights[j], this.#exponents[this.#count * n + j])) | 0;
    this.meter.work += n;
    return hash;
  }

  #find(hash: number): number {
    const n = this.unknowns;
    const e = this.#exponents;
    const next = this.#count * n;
    const last = this.#slots.length - 1;
    this.meter.work += 8 + 3 * n;
    for (let slot = hash & last; ; slot = (slot + 1) & last) {
      const a = this.#slots[slot] - 1;
      if (a < 0) return this.#add(hash, slot);
      if (this.#hashes[a] !== hash) continue;
      let j = 0;
      while (j < n && e[a * n + j] === e[next + j]) j++;
      if (j === n) return a;
    }
  }

  #add(hash: number, slot: number): number {
    const n = this.unknowns;
    const a = this.#count++;
    for (let j = 0; j < n; j++) {
      const exponent = this.exponent(a, j);
      this.#degrees[a] += exponent;
      for (let k = 0; k < exponent && (k === 0 || k * n + j < 32); k++) this.#masks[a] |= 1 << ((k * n + j) % 32);
    }
    this.#hashes[a] = hash;
    this.#slots[slot] = a + 1;
    this.meter.work += 50 + 4 * n;
    if (this.#count === this.#hashes.length) this.#resize(2 * this.#count);
    return a;
  }

  #resize(capacity: number): void {
    if (capacity * (2 * this.unknowns + 20) > MAX_TABLE_BYTES) throw new TooLarge();
    const exponents = new Uint16Array(capacity * this.unknowns);
    exponents.set(this.#exponents);
    this.#exponents = exponents;
    [this.#degrees, this.#hashes, this.#masks] = [this.#degrees, this.#hashes, this.#masks].map((old) => {
      const longer = new Int32Array(capacity);
      longer.set(old);
      return longer;
    });
    const slots = new Int32Array(2 * capacity);
    for (let a = 0, last = slots.length - 1; a < this.#count; a++) {
      let slot = this.#hashes[a] & last;
      while (slots[slot] !== 0) slot = (slot + 1) & last;
      slots[slot] = a + 1;
    }
    this.#slots = slots;
  }
}
