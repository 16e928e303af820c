/** Builds a routine from real operations, merging repeated ones and dropping zeros and dead code. */
import {
  type BinaryInstruction,
  type Instruction,
  isLoad,
  type Load,
  operandsOf,
  type Routine,
  type UnaryInstruction,
  ZERO_VALUE,
} from "./routine.ts";

/** The constants of all the routines of one program. */
export class ConstantTable {
  readonly #slots = new Map<number, number>();
  readonly #first: number;

  /** Slots before `first` belong to another table. */
  constructor(first = 0) {
    this.#first = first;
  }

  slotOf(value: number): number {
    if (!this.#slots.has(value)) this.#slots.set(value, this.#first + this.#slots.size);
    return this.#slots.get(value) as number;
  }

  toArray(): Float64Array {
    return Float64Array.from(this.#slots.keys());
  }
}

/** Every method takes and returns value numbers, among them `ZERO_VALUE`. */
export class Assembler {
  readonly #code: Instruction[] = [];
  readonly #known: Record<string, Map<number, number>> = {};
  readonly #constants: ConstantTable;

  constructor(constants: ConstantTable) {
    this.#constants = constants;
  }

  #emit(op: Instruction["op"], a: number, b = 0): number {
    this.#known[op] ??= new Map();
    const key = a * 2 ** 26 + b;
    const known = this.#known[op].get(key);
    if (known !== undefined) return known;
    this.#known[op].set(key, this.#code.length);
    return this.#code.push({ op, a, b }) - 1;
  }

  #operand(value: number): number {
    return value === ZERO_VALUE ? this.#emit("constant", this.#constants.slotOf(0)) : value;
  }

  load(op: Load, slot: number): number {
    return this.#emit(op, slot);
  }

  constant(value: number): number {
    return value === 0 ? ZERO_VALUE : this.#emit("constant", this.#constants.slotOf(value));
  }

  unary(op: UnaryInstruction, a: number): number {
    if (a === ZERO_VALUE && op !== "cos" && op !== "exp" && op !== "log") return ZERO_VALUE;
    if (op === "abs" && this.#code[a].op === "abs") return a;
    return this.#emit(op, this.#operand(a));
  }

  binary(op: BinaryInstruction, a: number, b: number): number {
    const commutes = op === "add" || op === "mul" || op === "max";
    if (commutes && b < a) return this.binary(op, b, a);
    if (a === ZERO_VALUE && (op === "mul" || op === "div")) return ZERO_VALUE;
    if (a === ZERO_VALUE && op === "add") return b;
    if (op === "sub" && b === ZERO_VALUE) return a;
    if (op === "sub" && a === ZERO_VALUE) return this.unary("neg", b);
    return this.#emit(op, this.#operand(a), this.#operand(b));
  }

  add(a: number, b: number): number {
    return this.binary("add", a, b);
  }

  sub(a: number, b: number): number {
    return this.binary("sub", a, b);
  }

  mul(a: number, b: number): number {
    return this.binary("mul", a, b);
  }

  div(a: number, b: number): number {
    return this.binary("div", a, b);
  }

  largest(values: readonly number[]): number {
    return values.reduce((a, b) => this.binary("max", a, b));
  }

  /** Adds a finished routine, and gives the values of its outputs. `input` may give a value in place of a load. */
  include({ code, outputs }: Routine, input?: (op: Load, slot: number) => number | undefined): number[] {
    const values: number[] = [];
    for (const instruction of code) {
      const [a, b] = isLoad(instruction.op) ? [instruction.a] : operandsOf(instruction).map((k) => values[k]);
      const given = isLoad(instruction.op) ? input?.(instruction.op, a) : undefined;
      values.push(given === undefined ? this.#emit(instruction.op, a, b) : this.#operand(given));
    }
    return outputs.map((output) => (output === ZERO_VALUE ? output : values[output]));
  }

  finish(outputs: readonly number[]): Routine {
    const live = new Uint8Array(this.#code.length);
    for (const output of outputs) if (output !== ZERO_VALUE) live[output] = 1;
    for (let k = live.length - 1; k >= 0; k--) {
      if (live[k]) for (const operand of operandsOf(this.#code[k])) live[operand] = 1;
    }
    const renumbered = new Int32Array(live.length);
    const code: Instruction[] = [];
    this.#code.forEach((instruction, k) => {
      if (!live[k]) return;
      const [a, b = 0] = operandsOf(instruction).map((operand) => renumbered[operand]);
      renumbered[k] = code.push(isLoad(instruction.op) ? instruction : { op: instruction.op, a, b }) - 1;
    });
    return { code, outputs: outputs.map((output) => (output === ZERO_VALUE ? output : renumbered[output])) };
  }
}
