/** Emits a routine as WebAssembly. Constants stay in memory, so new data needs no new code. */
import { type Load, type Routine, ZERO_VALUE } from "../../../program/routine.ts";
import type { Body } from "../wasm/body.ts";
import {
  IN_DOUBLES,
  IN_SINGLES,
  type Index,
  LANES_BYTES,
  type Lanes,
  laneByLane,
  load,
  plus,
  ZERO,
} from "../wasm/code.ts";
import { type Call, callImport, type Imported, type ModuleBuilder } from "../wasm/module.ts";
import { type Allocation, allocateRegisters } from "./registers.ts";

/** The optimizer's time grows faster than the length of a function, so a routine is cut into pieces of this many. */
const PIECE = 1000;

/**
 * V8 does arithmetic as late as it can but loads where they stand. A sum that waits on this many operands is stored to
 * a dummy place, which holds the order.
 */
const MOST_WAITING = 8;

/** With more outputs than this that are always zero, as in a large sparse Jacobian, all outputs are cleared first. */
const MOST_SINGLE_ZEROS = 1000;

/** Addresses may count from the two parameters of a function. The routine then takes those. */
export interface RoutinePlaces {
  /** The address of each array that the routine loads from. */
  inputs: Partial<Record<Load, Index>>;
  /** The address of each output. */
  outputs: readonly Index[];
  /** Whether `max` must pass a NaN on, which is slower. */
  strict?: boolean;
  /** Whether each value is four floats. The routine must then be algebraic. */
  single?: boolean;
}

class Emitter {
  readonly #module: ModuleBuilder;
  readonly #code: Routine["code"];
  readonly #places: RoutinePlaces;
  readonly #allocation: Allocation;
  readonly #outputs = new Map<number, Index[]>();
  /** For each value: its code, its place in memory if it has one, and the operands that it waits on. */
  readonly #values: Lanes[];
  readonly #homes: Index[];
  readonly #waiting: Uint32Array;
  /** Places of values that are not needed any more. Using them again keeps a long routine in the nearest cache. */
  readonly #free: Index[] = [];
  readonly #dummy: number;

  constructor(module: ModuleBuilder, { code, outputs }: Routine, places: RoutinePlaces) {
    [this.#module, this.#code, this.#places] = [module, code, places];
    this.#allocation = allocateRegisters(code, PIECE);
    this.#values = new Array(code.length).fill("");
    this.#homes = new Array(code.length);
    this.#waiting = new Uint32Array(code.length);
    this.#dummy = module.allocate(1);
    for (const [k, value] of outputs.entries())
      if (value !== ZERO_VALUE) this.#outputs.set(value, [...(this.#outputs.get(value) ?? []), places.outputs[k]]);
  }

  piece(body: Body, first: number): void {
    const { single, strict, inputs } = this.#places;
    const { operands, uses } = this.#allocation;
    const arithmetic: Record<string, (a: Lanes, b: Lanes) => Lanes> = single ? IN_SINGLES : IN_DOUBLES;
    for (let k = first, end = Math.min(this.#code.length, first + PIECE); k < end; k++) {
      const { op, a: slot } = this.#code[k];
      if (operands[2 * k] < 0) {
        this.#homes[k] = plus(inputs[op as Load] as Index, slot * LANES_BYTES);
        for (const address of this.#outputs.get(k) ?? []) body.store(address, load(this.#homes[k]));
        continue;
      }
      const a = this.#operand(body, k, 2 * k);
      const b = operands[2 * k + 1] < 0 ? "" : this.#operand(body, k, 2 * k + 1);
      let result: Lanes;
      if (op === "max" && strict) result = arithmetic.strictMax(a, body.let(b));
      else if (op in arithmetic) result = arithmetic[op](a, b);
      else
        result = laneByLane(
          callImport(op as Imported),
          (b ? [a, b] : [a]).map((operand) => body.let(operand)),
        );
      const addresses = this.#placesFor(k);
      this.#values[k] = addresses || uses[k] > 1 ? body.let(result) : result;
      if (!addresses) continue;
      for (const address of addresses) body.store(address, this.#values[k]);
      this.#homes[k] = addresses[0];
      this.#waiting[k] = 0;
    }
  }

  #operand(body: Body, k: number, place: number): Lanes {
    const { operands, loads, lastLoad } = this.#allocation;
    const value = operands[place];
    if (loads[place]) {
      this.#values[value] = body.let(load(this.#homes[value]));
      this.#waiting[value] = 0;
      const isOwn = lastLoad[value] === k && operands[2 * value] >= 0 && !this.#outputs.has(value);
      if (isOwn) this.#free.push(this.#homes[value]);
    }
    this.#waiting[k] += this.#waiting[value] || 1;
    return this.#values[value];
  }

  /** Where a new value is to be stored, if anywhere. */
  #placesFor(k: number): Index[] | undefined {
    const { op } = this.#code[k];
    if (this.#outputs.has(k)) return this.#outputs.get(k);
    if (this.#allocation.lastLoad[k] > 0) return [this.#free.pop() ?? this.#module.allocate(1)];
    return this.#waiting[k] >= MOST_WAITING && (op === "add" || op === "sub") ? [this.#dummy] : undefined;
  }
}

export function defineRoutine(module: ModuleBuilder, routine: Routine, places: RoutinePlaces): Call {
  const emitter = new Emitter(module, routine, places);
  const define = (build: (body: Body) => void): Call =>
    module.define(places.outputs.every(isFixed) ? build : (body, _first, _second) => build(body));
  const pieces = Array.from({ length: Math.ceil(routine.code.length / PIECE) }, (_, k) =>
    define((body) => emitter.piece(body, k * PIECE)),
  );
  const zeros = places.outputs.filter((_, k) => routine.outputs[k] === ZERO_VALUE);
  if (pieces.length === 1 && zeros.length === 0) return pieces[0];
  return define((body) => {
    const ranges = runsOf((zeros.length > MOST_SINGLE_ZEROS ? places.outputs : zeros).filter(isFixed));
    for (const [from, to] of ranges) body.for(from, to, (address) => body.store(address, ZERO), LANES_BYTES);
    for (const address of zeros) if (!isFixed(address)) body.store(address, ZERO);
    for (const piece of pieces) body.run(piece(...body.parameters));
  });
}

const isFixed = (address: Index): address is number => typeof address === "number";

/** Groups addresses into ranges of neighbours. */
function runsOf(addresses: readonly number[]): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (const address of addresses) {
    const last = runs.at(-1);
    if (last?.[1] === address) last[1] += LANES_BYTES;
    else runs.push([address, address + LANES_BYTES]);
  }
  return runs;
}
