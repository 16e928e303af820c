/** Builds one WebAssembly function from statements. Loops whose bounds are known can be unrolled as they are built. */
import { below, bytes, type Code, type Index, indexCode, type Lanes, Op, plus, storeLanes, unsigned } from "./code.ts";

export const I32 = bytes(0x7f);
const V128 = bytes(0x7b);
const IF = bytes(0x04, 0x40);
const END = bytes(0x0b);

/** A loop is `block loop <condition> eqz br_if(out) <body> br(back) end end`. */
const LOOP_START = bytes(0x02, 0x40, 0x03, 0x40);
const LOOP_EXIT = bytes(0x45, 0x0d, 1);
const LOOP_END = bytes(0x0c, 0) + END + END;

/** Longer loops gain nothing from unrolling, and their code would take long to compile. */
const LONGEST_UNROLLED = 16;

/** Turns of a long loop that share one test of its counter. */
const TURNS_PER_TEST = 4;

/** A local that `Body.set` can change. It is also the expression that reads it. */
export type Variable = Code & { readonly local: true };

export class Body {
  #statements: Code = "";
  #declarations: Code = "";
  #locals = 0;
  readonly parameters: readonly Index[];

  constructor(parameters: number) {
    this.parameters = Array.from({ length: parameters }, (_, k) => ({ code: Op.localGet + unsigned(k), offset: 0 }));
  }

  #declare(type: Code, value: Code): Variable {
    const local = unsigned(this.parameters.length + this.#locals++);
    this.#declarations += unsigned(1) + type;
    this.run(value + Op.localSet + local);
    return (Op.localGet + local) as Variable;
  }

  /** Evaluates `value` here. */
  let(value: Lanes): Variable {
    return this.#declare(V128, value);
  }

  /** The same for an `i32`. */
  letInteger(value: Code): Variable {
    return this.#declare(I32, value);
  }

  /** Evaluates `index` here. */
  letIndex(index: Index): Index {
    return typeof index === "number" ? index : { code: this.#declare(I32, index.code), offset: index.offset };
  }

  set(variable: Variable, value: Code): void {
    this.run(value + Op.localSet + variable.slice(Op.localGet.length));
  }

  store(address: Index, value: Lanes): void {
    this.run(storeLanes(address, value));
  }

  run(statement: Code): void {
    this.#statements += statement;
  }

  if(condition: Code, block: () => void): void {
    this.run(condition + IF);
    block();
    this.run(END);
  }

  while(condition: Code, block: () => void): void {
    this.run(LOOP_START + condition + LOOP_EXIT);
    block();
    this.run(LOOP_END);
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
    return unsigned(this.#locals) + this.#declarations + this.#statements + END;
  }
}
