/** Decisions as straight-line code: the arithmetic of flags, which are 0 or 1. */
import type { Assembler } from "./assembler.ts";

export class Logic {
  readonly one: number;

  constructor(readonly code: Assembler) {
    this.one = code.constant(1);
  }

  not(flag: number): number {
    return this.code.sub(this.one, flag);
  }

  all(...flags: number[]): number {
    return flags.reduce((a, b) => this.code.mul(a, b));
  }

  /** 0 if either value is not a number. */
  above(a: number, b: number): number {
    return this.code.binary("above", a, b);
  }

  /** For a value that is not negative. It is 0 for one that is not finite, even where a compiler assumes there is none. */
  below(value: number, bound: number): number {
    return this.code.binary("below", value, this.code.constant(bound));
  }

  /** Exact as long as both values are finite. */
  choose(flag: number, a: number, b: number): number {
    return this.code.add(this.code.mul(flag, a), this.code.mul(this.not(flag), b));
  }

  /** The whole number of the first case whose flag is set. */
  first(cases: readonly (readonly [flag: number, whole: number])[], otherwise: number): number {
    const { code } = this;
    return cases.reduceRight(
      (rest, [flag, whole]) => code.add(rest, code.mul(flag, code.sub(code.constant(whole), rest))),
      code.constant(otherwise),
    );
  }

  least(a: number, b: number): number {
    return this.choose(this.above(a, b), b, a);
  }
}
