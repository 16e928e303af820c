/** Emits a routine as WebAssembly. Constants stay in memory, so new data needs no new code. */
import { type Instruction, isLoad, type Load, operandsOf, type Routine, ZERO_VALUE } from "../../../program/routine.ts";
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

const BINARY = { add, sub, mul, div, max };
const UNARY = { neg, abs, sqrt };

export interface RoutinePlaces {
  /** The address of each array that the routine loads from. */
  inputs: Partial<Record<Load, number>>;
  /** The address of each output. */
  outputs: readonly number[];
  /** Whether `max` must pass a NaN on, which is slower. */
  strict?: boolean;
}

const pieceOf = (value: number): number => Math.floor(value / PIECE);

interface Plan extends RoutinePlaces {
  code: Routine["code"];
  /** How many times each value is used. */
  uses: Uint32Array;
  /** Where a value is stored: at its outputs, or in a place of its own if only a later piece needs it. */
  stores: Map<number, number[]>;
}

function plan(module: ModuleBuilder, { code, outputs }: Routine, places: RoutinePlaces): Plan {
  const stores = new Map<number, number[]>();
  const uses = new Uint32Array(code.length);
  outputs.forEach((value, k) => {
    if (!stores.has(value)) stores.set(value, []);
    stores.get(value)?.push(places.outputs[k]);
  });
  code.forEach((instruction, k) => {
    for (const value of operandsOf(instruction)) {
      uses[value]++;
      const crosses = pieceOf(value) !== pieceOf(k) && !isLoad(code[value].op);
      if (crosses && !stores.has(value)) stores.set(value, [module.allocate(1)]);
    }
  });
  return { ...places, code, uses, stores };
}

function emitPiece(body: Body, { code, uses, stores, inputs, strict }: Plan, first: number): void {
  const values: Lanes[] = [];
  const operand = (k: number): Lanes => (k < first ? fetch(k) : values[k - first]);
  const fetch = (k: number): Lanes => {
    const { op, a } = code[k];
    return load(isLoad(op) ? (inputs[op] as number) + a * LANES_BYTES : (stores.get(k) as number[])[0]);
  };
  const compute = (op: Exclude<Instruction["op"], Load>, a: number, b: number): Lanes => {
    if (op === "max" && strict) return strictMax(operand(a), body.let(operand(b)));
    if (op in BINARY) return BINARY[op as keyof typeof BINARY](operand(a), operand(b));
    if (op in UNARY) return UNARY[op as keyof typeof UNARY](operand(a));
    const operands = (op === "atan2" ? [a, b] : [a]).map((k) => body.let(operand(k)));
    return laneByLane(callImport(op as Imported), operands);
  };
  for (let k = first; k < Math.min(code.length, first + PIECE); k++) {
    const { op, a, b } = code[k];
    const addresses = stores.get(k);
    const value = isLoad(op) ? fetch(k) : compute(op, a, b);
    values.push(!isLoad(op) && (uses[k] > 1 || addresses) ? body.let(value) : value);
    if (addresses) for (const address of addresses) body.store(address, operand(k));
  }
}

export function defineRoutine(module: ModuleBuilder, routine: Routine, places: RoutinePlaces): Call {
  const planned = plan(module, routine, places);
  const pieces = Array.from({ length: Math.ceil(routine.code.length / PIECE) }, (_, k) =>
    module.define((body) => emitPiece(body, planned, k * PIECE)),
  );
  const zeros = planned.stores.get(ZERO_VALUE) ?? [];
  return module.define((body) => {
    for (const piece of pieces) body.run(piece());
    for (const [from, to] of runsOf(zeros)) body.for(from, to, (address) => body.store(address, ZERO), LANES_BYTES);
  });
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
