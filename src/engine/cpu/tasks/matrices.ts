/** Runs a share of a matrix job in one thread, passing the matrices through the module a group at a time. */
import type { Machine } from "./machine.ts";

/** Where a group of matrices lies in memory, one after another as the caller has them, and the numbers in each. */
export interface Port {
  address: number;
  length: number;
  /** One matrix serves all instances. */
  single?: boolean;
}

export interface MatricesLayout {
  /** The most matrices in one call. */
  group: number;
  inputs: Port[];
  outputs: Port[];
}

export interface MatricesFunctions {
  run(count: number): void;
}

/** Operands and results share one array, which goes to the worker and comes back. */
export interface MatricesTask {
  count: number;
  numbers: Float64Array;
}

/** The numbers that belong to a range of instances, in an array with those of all instances. */
export function rangeOf<Numbers extends { subarray(from: number, to: number): Numbers }>(
  numbers: Numbers,
  { length, single }: Port,
  first: number,
  count: number,
): Numbers {
  return single ? numbers.subarray(0, length) : numbers.subarray(first * length, (first + count) * length);
}

/** The part of a task's array for each input and each output. */
export function partsOf(
  layout: MatricesLayout,
  { count, numbers }: MatricesTask,
): Record<"inputs" | "outputs", Float64Array[]> {
  let used = 0;
  const next = (port: Port): Float64Array => {
    const part = rangeOf(numbers.subarray(used), port, 0, count);
    used += part.length;
    return part;
  };
  return { inputs: layout.inputs.map(next), outputs: layout.outputs.map(next) };
}

export function runMatrices(
  machine: Machine<MatricesFunctions>,
  layout: MatricesLayout,
  task: MatricesTask,
): MatricesTask {
  const { inputs, outputs } = partsOf(layout, task);
  const { memory } = machine;
  for (let first = 0; first < task.count; first += layout.group) {
    const count = Math.min(layout.group, task.count - first);
    for (const [k, port] of layout.inputs.entries())
      memory.set(rangeOf(inputs[k], port, first, count), port.address >> 3);
    machine.functions.run(count);
    for (const [k, { address, length }] of layout.outputs.entries()) {
      outputs[k].set(memory.subarray(address >> 3, (address >> 3) + count * length), first * length);
    }
  }
  return task;
}
