/** Spells routines out as WGSL, in single precision or in double-float. No text of the user's ever reaches a shader. */
import {
  type BinaryInstruction,
  type Instruction,
  isLoad,
  type Load,
  type Routine,
  type UnaryInstruction,
  ZERO_VALUE,
} from "../../program/routine.ts";

/** Gives the expression that reads a slot. */
export type Loader = (op: Load, slot: number) => string;

/** A statement that uses some of a routine's outputs. It is placed as soon as they exist, which frees registers. */
export interface Sink {
  outputs: readonly number[];
  statement(values: string[]): string;
}

interface Arithmetic {
  zero: string;
  operations: Partial<Record<UnaryInstruction | BinaryInstruction, (a: string, b: string) => string>>;
}

export const SINGLE: Arithmetic = {
  zero: "0f",
  operations: {
    neg: (a) => `-${a}`,
    add: (a, b) => `${a} + ${b}`,
    sub: (a, b) => `${a} - ${b}`,
    mul: (a, b) => `${a} * ${b}`,
    div: (a, b) => `${a} / ${b}`,
    max: (a, b) => `max(${a}, ${b})`,
    atan2: (a, b) => `atan2(${a}, ${b})`,
    abs: (a) => `abs(${a})`,
    sqrt: (a) => `sqrt(${a})`,
    exp: (a) => `exp(${a})`,
    log: (a) => `log(${a})`,
    sin: (a) => `sin(principal_angle(${a}))`,
    cos: (a) => `cos(principal_angle(${a}))`,
  },
};

export const DOUBLE_FLOAT: Arithmetic = {
  zero: "vec2f()",
  operations: {
    neg: (a) => `-${a}`,
    add: (a, b) => `df_add(${a}, ${b})`,
    sub: (a, b) => `df_add(${a}, -${b})`,
    mul: (a, b) => `df_mul(${a}, ${b})`,
    div: (a, b) => `df_div(${a}, ${b})`,
    sqrt: (a) => `df_sqrt(${a})`,
  },
};

export function canExpress(arithmetic: Arithmetic, { code }: Routine): boolean {
  return code.every(({ op }) => isLoad(op) || op in arithmetic.operations);
}

/** The body of a WGSL function that runs the routine. */
export function routineSource(routine: Routine, arithmetic: Arithmetic, load: Loader, sinks: readonly Sink[]): string {
  const name = (value: number): string => (value === ZERO_VALUE ? arithmetic.zero : `v${value}`);
  const due = new Map<number, string[]>();
  for (const { outputs, statement } of sinks) {
    const values = outputs.map((output) => routine.outputs[output]);
    const last = Math.max(ZERO_VALUE, ...values);
    due.set(last, [...(due.get(last) ?? []), statement(values.map(name))]);
  }
  const expression = ({ op, a, b }: Instruction): string | undefined =>
    isLoad(op) ? load(op, a) : arithmetic.operations[op]?.(name(a), name(b));
  const lines = routine.code.flatMap((instruction, k) => [
    `let ${name(k)} = ${expression(instruction)};`,
    ...(due.get(k) ?? []),
  ]);
  return [...(due.get(ZERO_VALUE) ?? []), ...lines].join("\n");
}

/** `length` numbers from `first` up. */
export const span = (first: number, length: number): number[] => Array.from({ length }, (_, k) => first + k);

/** A `Vector` of these slots. */
export function vectorSource(slots: readonly string[], padding: string): string {
  const quads = span(0, Math.ceil(slots.length / 4)).map((q) => span(4 * q, 4).map((slot) => slots[slot] ?? padding));
  return `Vector(${quads.map((quad) => `vec4f(${quad.join(", ")})`).join(", ")})`;
}

/** Slot `slot` of an array of quads. */
export const slotSource = (array: string, slot: number): string => `${array}[${slot >> 2}].${"xyzw"[slot & 3]}`;
