/**
 * Decides which values of a routine stay in registers, by Belady's rule: the one that is needed last gives way. Left to
 * itself V8 would first reorder the code, and then move far more values to and from memory.
 *
 * This runs before V8 has optimized it, in every short run, so it keeps to plain loops on typed arrays.
 */
import { operandCount, type Routine } from "../../../program/routine.ts";

/** Of the 15 that V8 has on x86. It needs the others for the order in which it puts the arithmetic. */
const REGISTERS = 12;

/** Operand `side` of instruction k has the place 2k + side. */
export interface Allocation {
  /** For each place: its value, or −1, and whether that must be loaded first. */
  operands: Int32Array;
  loads: Uint8Array;
  /** For each value: how often it is used, and the last instruction that loads it, or 0. */
  uses: Uint32Array;
  lastLoad: Uint32Array;
}

/** No register is kept from one `piece` of that many instructions to the next. */
export function allocateRegisters(code: Routine["code"], piece: number): Allocation {
  const { length } = code;
  const [operands, loads] = [new Int32Array(2 * length).fill(-1), new Uint8Array(2 * length)];
  const [uses, lastLoad] = [new Uint32Array(length), new Uint32Array(length)];
  // The next place that uses each value, and the one after each place. 0 is none.
  const [next, after] = [new Uint32Array(length), new Uint32Array(2 * length)];
  for (let k = length - 1; k >= 0; k--) {
    const { op, a, b } = code[k];
    for (let side = operandCount(op) - 1; side >= 0; side--) {
      const value = side === 0 ? a : b;
      operands[2 * k + side] = value;
      after[2 * k + side] = next[value];
      next[value] = 2 * k + side;
      uses[value]++;
    }
  }
  let held: number[] = [];
  const hold = (value: number): void => {
    let last = held.length;
    if (last === REGISTERS) {
      last = 0;
      for (let place = 1; place < REGISTERS; place++) if (next[held[place]] > next[held[last]]) last = place;
    }
    held[last] = value;
  };
  for (let k = 0; k < length; k++) {
    if (k % piece === 0) held = [];
    for (let place = 2 * k; place < 2 * k + 2 && operands[place] >= 0; place++) {
      const value = operands[place];
      const register = held.indexOf(value);
      next[value] = after[place];
      if (register < 0) {
        loads[place] = 1;
        lastLoad[value] = k;
        if (next[value] > 0) hold(value);
      } else if (next[value] === 0) {
        held[register] = held[held.length - 1];
        held.pop();
      }
    }
    if (operands[2 * k] >= 0 && next[k] > 0) hold(k);
  }
  return { operands, loads, uses, lastLoad };
}
