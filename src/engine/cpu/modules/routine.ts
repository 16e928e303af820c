/** Emits a routine as WebAssembly. Constants stay in memory, so new data needs no new code. */
import { isLoad, type Load, operandsOf, type Routine, ZERO_VALUE } from "../../../program/routine.ts";
import type { Body } from "../wasm/body.ts";
import {
  abs,
  add,
  div,
  LANES_BYTES,
  type Lanes,
  laneByLane,
  load,
  max,
  mul,
  neg,
  sqrt,
  strictMax,
  sub,
  ZERO,
} from "../wasm/code.ts";
import { type Call, callImport, type Imported, type ModuleBuilder } from "../wasm/module.ts";

/** The optimizer's time grows faster than the length of a function, so a routine is cut into pieces of this many. */
const PIECE = 1000;

type Operation = (a: Lanes, b: Lanes) => Lanes;

const imported =
  (name: Imported): Operation =>
  (a, b) =>
    laneByLane(callImport(name), name === "atan2" ? [a, b] : [a]);

const OPERATIONS = {
  add,
  sub,
  mul,
  div,
  max,
  neg: (a) => neg(a),
  abs: (a) => abs(a),
  sqrt: (a) => sqrt(a),
  sin: imported("sin"),
  cos: imported("cos"),
  exp: imported("exp"),
  log: imported("log"),
  atan2: imported("atan2"),
} satisfies Record<string, Operation>;

export interface RoutinePlaces {
  /** The address of each array that the routine loads from. */
  inputs: Partial<Record<Load, number>>;
  /** The address of each output. */
  outputs: readonly number[];
  /** Whether `max` must pass a NaN on, which is slower. */
  strict?: boolean;
}

const pieceOf = (value: number): number => Math.floor(value / PIECE);

/** Where each value is stored: at its outputs, or in a place of its own if only a later piece needs it. */
function planStores(module: ModuleBuilder, { code, outputs }: Routine, places: RoutinePlaces): Map<number, number[]> {
  const stores = new Map<number, number[]>([[ZERO_VALUE, []]]);
  for (const [k, value] of outputs.entries()) {
    if (!stores.has(value)) stores.set(value, []);
    stores.get(value)?.push(places.outputs[k]);
  }
  for (const [k, instruction] of code.entries()) {
    for (const value of operandsOf(instruction)) {
      const crosses = pieceOf(value) !== pieceOf(k) && !isLoad(code[value].op);
      if (crosses && !stores.has(value)) stores.set(value, [module.allocate(1)]);
    }
  }
  return stores;
}

export function defineRoutine(module: ModuleBuilder, routine: Routine, places: RoutinePlaces, name?: string): Call {
  const { code } = routine;
  const stores = planStores(module, routine, places);
  const operations = places.strict ? { ...OPERATIONS, max: strictMax } : OPERATIONS;

  const emitPiece = (body: Body, first: number): void => {
    const locals = new Map<number, Lanes>();
    const operand = (value: number): Lanes => {
      const { op, a } = code[value];
      const address = isLoad(op) ? (places.inputs[op] as number) + a * LANES_BYTES : stores.get(value)?.[0];
      if (!locals.has(value)) locals.set(value, body.let(load(address as number)));
      return locals.get(value) as Lanes;
    };
    for (let k = first; k < Math.min(code.length, first + PIECE); k++) {
      const { op } = code[k];
      if (!isLoad(op)) {
        const [a, b] = operandsOf(code[k]).map(operand);
        locals.set(k, body.let(operations[op](a, b)));
      }
      for (const address of stores.get(k) ?? []) body.store(address, operand(k));
    }
  };

  const pieces: Call[] = [];
  for (let first = 0; first < code.length; first += PIECE) pieces.push(module.define((body) => emitPiece(body, first)));
  const zeros = stores.get(ZERO_VALUE) ?? [];
  return module.define((body) => {
    for (const piece of pieces) body.run(piece());
    for (const [from, to] of runsOf(zeros)) body.for(from, to, (address) => body.store(address, ZERO), LANES_BYTES);
  }, name);
}

/** Groups addresses into ranges of neighbours, since most of a large Jacobian is zero. */
function runsOf(addresses: readonly number[]): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (const address of addresses) {
    const last = runs.at(-1);
    if (last?.[1] === address) last[1] += LANES_BYTES;
    else runs.push([address, address + LANES_BYTES]);
  }
  return runs;
}
