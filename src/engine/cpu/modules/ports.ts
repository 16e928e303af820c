/** Memory through which groups of matrices enter and leave a module. */
import type { Port } from "../tasks/matrices.ts";
import { DOUBLE_BYTES, type Index, LANES, plus, times } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";

/** A group of about this many numbers stays in the nearest cache between JavaScript's copy and the module's use. */
const GROUP_NUMBERS = 2048;

export const COMPLEX_BYTES = 2 * DOUBLE_BYTES;

/** The matrices in a group, in whole sets of lanes, when each takes this many numbers. */
export const groupSize = (numbers: number): number => LANES * Math.ceil(GROUP_NUMBERS / numbers / LANES);

export function newPort(module: ModuleBuilder, group: number, length: number): Port {
  return { address: module.allocate(Math.ceil((group * length) / LANES)), length };
}

export const addressIn = (port: Port, matrix: Index): Index =>
  plus(port.address, times(matrix, port.length * DOUBLE_BYTES));
