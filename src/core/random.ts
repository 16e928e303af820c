/** Seeded randomness on the host. The engines draw their starts with the same `mixSeed`. */
import type { Complex } from "./complex.ts";
import { requireInteger } from "./errors.ts";

/** Hashes a 32-bit seed and a 32-bit counter to 32 well-mixed bits. It also derives independent seeds. */
export function mixSeed(seed: number, counter: number): number {
  return bitsAt(streamOf(seed), counter) >>> 0;
}

/** The constants of `mixSeed`, which the engines compute too. */
export const HASH = { first: 0x85ebca6b, second: 0xc2b2ae35, stride: 0x9e3779b9, offset: 0x7f4a7c15 } as const;

/** `mixSeed` in two halves, for many counters with one seed. Both give signed integers. */
export const streamOf = (seed: number): number => (scramble(seed) + HASH.offset) | 0;
export const bitsAt = (stream: number, counter: number): number =>
  scramble((stream + Math.imul(counter, HASH.stride)) | 0);

/** The finalizer of MurmurHash3: a bijection on 32 bits in which every bit moves every other. */
function scramble(bits: number): number {
  const first = Math.imul(bits ^ (bits >>> 16), HASH.first);
  const second = Math.imul(first ^ (first >>> 13), HASH.second);
  return second ^ (second >>> 16);
}

/** The user's seed, checked, or a fresh one that the result must report. */
export function chooseSeed(seed: number | undefined): number {
  if (seed !== undefined) return requireInteger("seed", seed, 0, 2 ** 32 - 1);
  return crypto.getRandomValues(new Uint32Array(1))[0] >>> 1;
}

export class Random {
  #drawn = 0;
  readonly #seed: number;

  constructor(seed: number) {
    this.#seed = seed;
  }

  /** 32 random bits, also good as a new seed. */
  bits(): number {
    return mixSeed(this.#seed, this.#drawn++);
  }

  /** Uniform in the open interval (0, 1). */
  uniform(): number {
    return (this.bits() + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** A complex normal number with E|z|² = 1. */
  complexNormal(): Complex {
    return [this.normal() * Math.SQRT1_2, this.normal() * Math.SQRT1_2];
  }

  /** Uniform on the unit circle. */
  phase(): Complex {
    const angle = 2 * Math.PI * this.uniform();
    return [Math.cos(angle), Math.sin(angle)];
  }
}
