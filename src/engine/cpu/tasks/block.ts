/**
 * The memory in which a branchless routine works on a block of instances. Each sits in a seat: one lane of one vector.
 */
import type { Setting } from "../../../program/branchless.ts";
import { SPECTRUM_TOLERANCE } from "../../tuning.ts";
import { LANES_BYTES } from "../wasm/code.ts";
import { invoke, type Machine } from "./machine.ts";
import type { NewtonTask } from "./runs.ts";

/** The step in either precision, and the spectrum in single precision. */
export type BlockName = "single" | "double" | "spectrum";

/** Each runs on the first `groups` records. */
export type BlockFunctions = Record<BlockName, (groups: number) => void>;

export interface BlockLayout {
  single: boolean;
  /** Byte addresses. A record holds a group: one vector of instances. */
  constants: number;
  settings: number;
  records: number;
  groups: number;
  /** In vectors. The routine's reports come first, and `origin` is x as it was before a step. */
  recordLength: number;
  fields: Record<"x" | "parameters" | "origin", number>;
}

export type BlockLayouts = Partial<Record<BlockName, BlockLayout>>;

/** Repeated here, and checked by the compiler, so that a worker need not carry the assembler. */
const SETTING: typeof Setting = { one: 0, maxStepLength: 1, tolerance: 2 };

/** Stands for no limit on a step, and is finite in single precision. */
export const LONGEST_STEP = 1e30;

export class Block {
  readonly layout: BlockLayout;
  readonly lanes: number;
  readonly memory: Float32Array | Float64Array;
  /** Vector k of a seat's record is at `places[seat] + lanes·k`. */
  readonly places: Int32Array;
  readonly #routine: (groups: number) => void;
  readonly #task: NewtonTask;

  constructor({ functions, memory }: Machine<BlockFunctions>, name: BlockName, layout: BlockLayout, task: NewtonTask) {
    this.layout = layout;
    this.memory = layout.single ? new Float32Array(memory.buffer) : memory;
    const lanes = LANES_BYTES / this.memory.BYTES_PER_ELEMENT;
    const placeOf = (address: number, vector: number): number => lanes * (address / LANES_BYTES + vector);
    const broadcast = (address: number, vector: number, value: number): unknown =>
      this.memory.fill(value, placeOf(address, vector), placeOf(address, vector + 1));
    this.lanes = lanes;
    this.places = Int32Array.from(
      { length: lanes * layout.groups },
      (_, seat) => placeOf(layout.records, Math.floor(seat / lanes) * layout.recordLength) + (seat % lanes),
    );
    this.#routine = functions[name];
    this.#task = task;
    for (const [k, value] of task.constants.entries()) broadcast(layout.constants, k, value);
    broadcast(layout.settings, SETTING.one, 1);
    broadcast(layout.settings, SETTING.maxStepLength, Math.min(task.maxStepLength, LONGEST_STEP));
    broadcast(layout.settings, SETTING.tolerance, SPECTRUM_TOLERANCE);
  }

  /** Runs the routine on at least the first `seats`, and tells on how many. */
  run(seats: number): number {
    const groups = Math.ceil(seats / this.lanes);
    invoke(this.#routine, groups);
    return groups * this.lanes;
  }

  /** Gives a seat an instance's parameters, and its point from `points`. */
  seat(seat: number, instance: number, points: Float64Array): void {
    const { slots, parameters, parameterSlots } = this.#task;
    this.#put(seat, this.layout.fields.x, points, instance * slots, slots);
    if (parameterSlots === 0) return;
    const own = parameters.length > parameterSlots ? instance * parameterSlots : 0;
    this.#put(seat, this.layout.fields.parameters, parameters, own, parameterSlots);
  }

  #put(seat: number, field: number, source: Float64Array, from: number, length: number): void {
    const { memory, lanes } = this;
    const first = this.places[seat] + lanes * field;
    for (let k = 0; k < length; k++) memory[first + lanes * k] = source[from + k];
  }

  /** Copies a point from a field of a seat to an instance's place in `points`. */
  take(seat: number, field: number, instance: number, points: Float64Array): void {
    const { memory, lanes } = this;
    const { slots } = this.#task;
    const first = this.places[seat] + lanes * field;
    for (let k = 0; k < slots; k++) points[instance * slots + k] = memory[first + lanes * k];
  }

  report(seat: number, field: number): number {
    return this.memory[this.places[seat] + this.lanes * field];
  }
}
