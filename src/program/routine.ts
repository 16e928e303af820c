/**
 * Straight-line code over real numbers: the only form in which an engine sees a system.
 * Complex arithmetic is already spelled out, so real problems cost real arithmetic and an engine needs few operations.
 */

/**
 * Loads read slot `a` of their array. A complex unknown or parameter j has slots 2j and 2j + 1, a real one slot j.
 * `measured` is what the engine supplies to a verdict or to a routine with no branch.
 */
export type Load = "unknown" | "parameter" | "constant" | "measured";
export type UnaryInstruction = "neg" | "abs" | "sqrt" | "sin" | "cos" | "exp" | "log";
/** `atan2` takes y in `a` and x in `b`. `above` and `below` give the flags of logic.ts, and are never interpreted. */
export type BinaryInstruction = "add" | "sub" | "mul" | "div" | "max" | "atan2" | "above" | "below";

/** Instruction k defines value k. Except in a load, `a` and `b` number earlier values; an unused `b` is 0. */
export interface Instruction {
  readonly op: Load | UnaryInstruction | BinaryInstruction;
  readonly a: number;
  readonly b: number;
}

/** Stands in `outputs` for a value that is identically zero. It is never an operand. */
export const ZERO_VALUE = -1;

export interface Routine {
  readonly code: readonly Instruction[];
  /** The value numbers of the results, in the layout that the program states. */
  readonly outputs: readonly number[];
}

const LOADS: ReadonlySet<string> = new Set<Load>(["unknown", "parameter", "constant", "measured"]);
const BINARIES: ReadonlySet<string> = new Set<BinaryInstruction>([
  "add",
  "sub",
  "mul",
  "div",
  "max",
  "atan2",
  "above",
  "below",
]);

export const isLoad = (op: Instruction["op"]): op is Load => LOADS.has(op);

export const operandCount = (op: Instruction["op"]): number => (BINARIES.has(op) ? 2 : LOADS.has(op) ? 0 : 1);

/** The values that an instruction reads. */
export function operandsOf({ op, a, b }: Instruction): number[] {
  if (isLoad(op)) return [];
  return BINARIES.has(op) ? [a, b] : [a];
}

const ALGEBRAIC: readonly string[] = ["neg", "add", "sub", "mul", "div", "sqrt"];

/** Whether equations need no elementary function, so that they can be evaluated in any precision. */
export const isAlgebraic = ({ code }: Routine): boolean => code.every(({ op }) => isLoad(op) || ALGEBRAIC.includes(op));
