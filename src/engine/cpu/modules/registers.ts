/**
 * Decides which values of a routine stay in registers, by Belady's rule: the one that is needed last gives way. Left to
 * itself V8 would first reorder the code, and then move far more values to and from memory.
 */
import { isLoad, operandsOf, type Routine } from "../../../program/routine.ts";

/** Of the 15 that V8 has on x86. It needs the others for the order in which it puts the arithmetic. */
const REGISTERS = 12;

export interface Allocation {
  /** For each instruction, a bit for each operand that must be loaded first. */
  loads: Uint8Array;
  /** For each value, the last instruction that loads it, or 0. */
  lastLoad: Uint32Array;
}

/** No register is kept from one `piece` of that many instructions to the next. */
export function allocateRegisters(code: Routine["code"], piece: number): Allocation {
  const [loads, lastLoad] = [new Uint8Array(code.length), new Uint32Array(code.length)];
  const operands = code.map(operandsOf);
  // The next instruction that uses each value, at first from its definition, and after each use of it as an operand.
  const [next, after] = [new Uint32Array(code.length), new Uint32Array(2 * code.length)];
  for (let k = code.length - 1; k >= 0; k--) {
    for (let side = 0; side < operands[k].length; side++) after[2 * k + side] = next[operands[k][side]];
    for (const value of operands[k]) next[value] = k;
  }
  const held: number[] = [];
  const hold = (value: number): void => {
    let last = held.length;
    if (last === REGISTERS) {
      last = 0;
      for (let place = 1; place < REGISTERS; place++) if (next[held[place]] > next[held[last]]) last = place;
    }
    held[last] = value;
  };
  for (let k = 0; k < code.length; k++) {
    if (k % piece === 0) held.length = 0;
    operands[k].forEach((value, side) => {
      if (held.includes(value)) return;
      loads[k] |= 1 << side;
      lastLoad[value] = k;
      hold(value);
    });
    operands[k].forEach((value, side) => {
      next[value] = after[2 * k + side] || code.length;
    });
    if (next[k] > 0 && !isLoad(code[k].op)) hold(k);
  }
  return { loads, lastLoad };
}
