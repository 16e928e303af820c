/** Builds one WebAssembly function from statements. Loops whose bounds are known can be unrolled as they are built. */
import { below, type Code, type Index, indexCode, type Lanes, plus, storeCode, unsigned } from "./code.ts";

export const I32 = 0x7f;
const V128 = 0x7b;
const [BLOCK, LOOP, IF, END] = [[0x02, 0x40], [0x03, 0x40], [0x04, 0x40], [0x0b]];

/** Longer loops gain nothing from unrolling, and their code would take long to compile. */
const LONGEST_UNROLLED = 16;

/** Turns of a long loop that share one test of its counter. */
const TURNS_PER_TEST = 4;

/** A local that `Body.set` can change. It is also the expression that reads it. */
export type Variable = readonly [read: 0x20, local: Code];

export class Body {
  readonly #statements: Code[] = [];
  readonly #locals: number[] = [];
  readonly parameters: readonly Index[];

  constructor(parameters: number) {
    this.parameters = Array.from({ length: parameters }, (_, k) => ({ code: [0x20, k], offset: 0 }));
  }

  #declare(type: number, value: Code): Variable {
    const variable: Variable = [0x20, unsigned(this.parameters.length + this.#locals.push(type) - 1)];
    this.set(variable, value);
    return variable;
  }

  /** Evaluates `value` here. */
  let(value: Lanes): Variable {
    return this.#declare(V128, value);
  }

  /** Evaluates `index` here. */
  letIndex(index: Index): Index {
    return typeof index === "number" ? index : { code: this.#declare(I32, index.code), offset: index.offset };
  }

  set(variable: Variable, value: Code): void {
    this.run([value, 0x21, variable[1]]);
  }

  store(address: Index, value: Lanes): void {
    this.run(storeCode(address, value));
  }

  run(statement: Code): void {
    this.#statements.push(statement);
  }

  if(condition: Code, block: () => void): void {
    this.run([condition, IF]);
    block();
    this.run(END);
  }

  while(condition: Code, block: () => void): void {
    this.run([BLOCK, LOOP, condition, 0x45, 0x0d, 1]);
    block();
    this.run([0x0c, 0, END, END]);
  }

  /** Counts from `from` up to, but not including, `to`. */
  for(from: Index, to: Index, block: (i: Index) => void, step = 1): void {
    if (typeof from === "number" && typeof to === "number" && to - from <= step) {
      if (from < to) block(from);
      return;
    }
    const counter = this.#declare(I32, indexCode(from));
    const i = { code: counter, offset: 0 };
    this.while(below(i, to), () => {
      block(i);
      this.set(counter, indexCode(plus(i, step)));
    });
  }

  /** Visits the same values as `for`, last first. */
  forDown(from: Index, to: Index, block: (i: Index) => void): void {
    const counter = this.#declare(I32, indexCode(to));
    const i = { code: counter, offset: 0 };
    this.while(below(from, i), () => {
      this.set(counter, indexCode(plus(i, -1)));
      block(i);
    });
  }

  /** Like `for`, but a short loop with known bounds is written out, so that `block` sees plain numbers. */
  unroll(from: Index, to: Index, block: (i: Index) => void): void {
    if (typeof from !== "number" || typeof to !== "number" || to - from > LONGEST_UNROLLED) this.for(from, to, block);
    else for (let i = from; i < to; i++) block(i);
  }

  /** Visits the same values as `unroll`, last first. */
  unrollDown(from: number, to: number, block: (i: Index) => void): void {
    if (to - from > LONGEST_UNROLLED) this.forDown(from, to, block);
    else for (let i = to - 1; i >= from; i--) block(i);
  }

  /** Like `unroll`, for an innermost loop: a long one is written out in part. */
  each(from: Index, to: Index, block: (i: Index) => void): void {
    if (typeof from !== "number" || typeof to !== "number" || to - from <= LONGEST_UNROLLED) {
      this.unroll(from, to, block);
      return;
    }
    const rest = to - ((to - from) % TURNS_PER_TEST);
    this.for(from, rest, (i) => this.unroll(0, TURNS_PER_TEST, (turn) => block(plus(i, turn))), TURNS_PER_TEST);
    this.unroll(rest, to, block);
  }

  encode(): Code {
    return [unsigned(this.#locals.length), this.#locals.map((type) => [1, type]), this.#statements, END];
  }
}
