/** Encodes routines for shaders/interpreter.wgsl. */
import { isLoad, operandsOf, ZERO_VALUE } from "../../program/routine.ts";
import { type Layout, placeOf, rowLength, VECTORS } from "./layout.ts";
import type { Wiring } from "./wiring.ts";

/** The two loads come first. */
export const OPERATIONS = [
  ...["table", "parameter", "copy", "add", "sub", "mul", "div", "max", "neg", "abs"],
  ...["sqrt", "exp", "log", "sin", "cos", "atan2"],
];

/** Workspaces come in steps of this many rows, so that programs of one size mostly share their shaders. */
const ROW_STEP = 16;

export interface Bytecode {
  /** Where each routine begins and ends, then the instructions; four words each. */
  words: Uint32Array;
  /** The rows of the workspace, with room for the routines' values. */
  workRows: number;
}

/** Gives each value a place after the vectors, which is free again after the value's last use. */
class Places {
  rows = 0;
  readonly #free: number[] = [];
  readonly #layout: Layout;
  readonly #rowsEach: number;

  constructor(layout: Layout, doubleFloat: boolean) {
    this.#layout = layout;
    this.#rowsEach = doubleFloat ? 2 : 1;
  }

  take(): number {
    if (this.#free.length === 0) {
      const first = placeOf(this.#layout, this.#layout.program.equations + VECTORS.length + this.rows, 0);
      for (let slot = 4 * rowLength(this.#layout) - 1; slot >= 0; slot--) this.#free.push(first + slot);
      this.rows += this.#rowsEach;
    }
    return this.#free.pop() as number;
  }

  release(place: number): void {
    this.#free.push(place);
  }
}

function encode(layout: Layout, { routine, doubleFloat, source, targets }: Wiring): { words: number[]; rows: number } {
  const { code, outputs } = routine;
  const lastUse = code.map((_, k) => k);
  code.forEach((instruction, k) => {
    for (const operand of operandsOf(instruction)) lastUse[operand] = k;
  });
  const copies = code.map((): number[] => []);
  outputs.forEach((value, k) => {
    if (value !== ZERO_VALUE) copies[value].push(...targets[k]);
  });

  const places = new Places(layout, doubleFloat);
  const placeOfValue: number[] = [];
  const borrowed = new Set<number>();
  const words: number[] = [];
  const emit = (op: string, place: number, a: number, b: number): void => {
    words.push(OPERATIONS.indexOf(op), place, a, b);
  };
  code.forEach((instruction, k) => {
    const { op, a, b } = instruction;
    const input = isLoad(op) ? source(op, a) : undefined;
    if (input?.from === "workspace") borrowed.add(k);
    placeOfValue[k] = input?.from === "workspace" ? input.index : places.take();
    if (!input) emit(op, placeOfValue[k], placeOfValue[a], placeOfValue[operandsOf(instruction).length > 1 ? b : a]);
    else if (!borrowed.has(k)) emit(input.from === "table" ? "table" : "parameter", placeOfValue[k], 0, input.index);
    for (const target of copies[k]) emit("copy", target, placeOfValue[k], 0);
    for (const value of new Set([k, ...operandsOf(instruction)])) {
      if (lastUse[value] === k && !borrowed.has(value)) places.release(placeOfValue[value]);
    }
  });
  return { words, rows: places.rows };
}

export function bytecodeOf(layout: Layout, wirings: readonly Wiring[]): Bytecode {
  const routines = wirings.map((wiring) => encode(layout, wiring));
  let end = routines.length;
  const ranges = routines.flatMap(({ words }) => {
    end += words.length / 4;
    return [end - words.length / 4, end, 0, 0];
  });
  const valueRows = ROW_STEP * Math.ceil(Math.max(...routines.map(({ rows }) => rows)) / ROW_STEP);
  return {
    words: Uint32Array.from(ranges.concat(...routines.map(({ words }) => words))),
    workRows: layout.program.equations + VECTORS.length + valueRows,
  };
}
