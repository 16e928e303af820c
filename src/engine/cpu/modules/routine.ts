/** Emits a routine as WebAssembly. Constants stay in memory, so new data needs no new code. */
import { isLoad, type Load, operandsOf, type Routine, ZERO_VALUE } from "../../../program/routine.ts";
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
import { type Call, callImport, type Imported, isImported, type ModuleBuilder } from "../wasm/module.ts";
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
  /** For each value: its latest local, its place in memory if it has one, and the operands that it waits on. */
  readonly #locals: Lanes[];
  readonly #homes: Index[];
  readonly #waiting: Uint32Array;
  /** Places of values that are not needed any more. Using them again keeps a long routine in the nearest cache. */
  readonly #free: Index[] = [];
  readonly #dummy: number;

  constructor(module: ModuleBuilder, { code, outputs }: Routine, places: RoutinePlaces) {
    [this.#module, this.#code, this.#places] = [module, code, places];
    this.#allocation = allocateRegisters(code, PIECE);
    this.#locals = new Array(code.length);
    this.#homes = new Array(code.length);
    this.#waiting = new Uint32Array(code.length);
    this.#dummy = module.allocate(1);
    for (const [k, value] of outputs.entries())
      if (value !== ZERO_VALUE) this.#outputs.set(value, [...(this.#outputs.get(value) ?? []), places.outputs[k]]);
  }

  piece(body: Body, first: number): void {
    const { single, strict, inputs } = this.#places;
    const arithmetic = single ? IN_SINGLES : IN_DOUBLES;
    for (let k = first; k < Math.min(this.#code.length, first + PIECE); k++) {
      const { op, a: slot } = this.#code[k];
      if (isLoad(op)) {
        this.#homes[k] = plus(inputs[op] as Index, slot * LANES_BYTES);
        for (const address of this.#outputs.get(k) ?? []) body.store(address, load(this.#homes[k]));
        continue;
      }
      const [a, b] = operandsOf(this.#code[k]).map((value, side) => this.#operand(body, k, value, side));
      const name = op === "max" && strict ? "strictMax" : op;
      const result = isImported(name)
        ? laneByLane(callImport(name as Imported), b ? [a, b] : [a])
        : arithmetic[name as keyof typeof arithmetic](a, b);
      this.#locals[k] = body.let(result);
      this.#store(body, k);
    }
  }

  #operand(body: Body, k: number, value: number, side: number): Lanes {
    const { loads, lastLoad } = this.#allocation;
    if (loads[k] & (1 << side)) {
      this.#locals[value] = body.let(load(this.#homes[value]));
      this.#waiting[value] = 0;
      const isOwn = !isLoad(this.#code[value].op) && !this.#outputs.has(value);
      if (lastLoad[value] === k && isOwn) this.#free.push(this.#homes[value]);
    }
    this.#waiting[k] += Math.max(1, this.#waiting[value]);
    return this.#locals[value];
  }

  #store(body: Body, k: number): void {
    const { op } = this.#code[k];
    let addresses = this.#outputs.get(k);
    if (!addresses && this.#allocation.lastLoad[k] > 0) addresses = [this.#free.pop() ?? this.#module.allocate(1)];
    if (!addresses && this.#waiting[k] >= MOST_WAITING && (op === "add" || op === "sub")) addresses = [this.#dummy];
    if (!addresses) return;
    for (const address of addresses) body.store(address, this.#locals[k]);
    this.#homes[k] = addresses[0];
    this.#waiting[k] = 0;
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
