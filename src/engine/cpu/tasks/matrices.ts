/** Runs a share of a matrix job in one thread, passing the matrices through the module a group at a time. */
import type { Machine } from "./machine.ts";

/** Where a group of matrices lies in memory, one after another as the caller has them, and the numbers in each. */
export interface Port {
  address: number;
  length: number;
}

export interface MatricesLayout {
  /** The most matrices in one call. */
  group: number;
  /** For `a`, and then for `b`. */
  inputs: Port[];
  outputs: Record<string, Port>;
}

export interface MatricesFunctions {
  run(count: number): void;
}

/** An operand that holds a single matrix serves all instances. */
export interface MatricesTask {
  count: number;
  a: Float32Array | Float64Array;
  b?: Float32Array | Float64Array;
}

export function runMatrices(
  machine: Machine<MatricesFunctions>,
  { group, inputs, outputs }: MatricesLayout,
  { count, a, b }: MatricesTask,
): Record<string, Float64Array> {
  const { memory } = machine;
  const results: Record<string, Float64Array> = {};
  for (const name in outputs) results[name] = new Float64Array(count * outputs[name].length);
  for (let first = 0; first < count; first += group) {
    const size = Math.min(group, count - first);
    for (const [k, operand] of (b ? [a, b] : [a]).entries()) {
      const { address, length } = inputs[k];
      const from = operand.length > length ? first * length : 0;
      memory.set(operand.subarray(from, from + size * length), address >> 3);
    }
    machine.functions.run(size);
    for (const name in outputs) {
      const { address, length } = outputs[name];
      results[name].set(memory.subarray(address >> 3, (address >> 3) + size * length), first * length);
    }
  }
  return results;
}
