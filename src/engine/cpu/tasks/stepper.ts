/** Takes paths as far as the branchless step can: first in single precision, with twice the lanes, and then in double. */
import { NODES, State, StepSetting } from "../../../program/track-state.ts";
import type { TrackBatch } from "../../engine.ts";
import {
  FIRST_MOVE,
  LEAST_GROWTH,
  MOST_GROWTH,
  SETTLED_CORRECTION,
  SLOPE_ERROR,
  STEP_SAFETY,
  stepControl,
} from "../../tuning.ts";
import { LANES_BYTES } from "../wasm/code.ts";
import { invoke, type Machine } from "./machine.ts";
import type { Course } from "./path.ts";

export type StepperName = "singleSteps" | "doubleSteps";

/** Each takes steps in all its lanes until a path is no longer going. */
export type StepperFunctions = Record<StepperName, () => void>;

export interface StepperLayout {
  name: StepperName;
  /** Byte addresses, but for the number of slots in the state. */
  state: number;
  slots: number;
  parameters: number;
  constants: number;
  settings: number;
}

export interface StepperInputs extends Course {
  constants: Float64Array;
  parameters: Float64Array;
  parameterSlots: number;
  /** The place of a path's parameters among the sets. */
  setOf(path: number): number;
}

/**
 * A path that needs a step below `shortest`, relative to |t|, is better off in the next precision or with pivoting. A
 * correction below `settled` is rounding. Parameters must be zero or within a factor `range` of 1, so that products keep their digits.
 */
const LIMITS = {
  singleSteps: { shortest: 2e-3, settled: 2e-5, range: 2 ** 24 },
  doubleSteps: { shortest: 1e-4, settled: SETTLED_CORRECTION, range: Number.POSITIVE_INFINITY },
};

/** Several times what an easy path takes. */
const MOST_STEPS = 250;

function settingsOf(
  name: StepperName,
  { from, to, strictness, minStep, maxSteps, maxNorm }: Course,
): Record<keyof typeof StepSetting, number> {
  const { contraction, predictorError, longestStep } = stepControl(strictness);
  return {
    to,
    direction: Math.sign(to - from),
    longest: longestStep * Math.abs(to - from),
    shortest: Math.max(minStep, LIMITS[name].shortest),
    mostSteps: Math.min(maxSteps, MOST_STEPS),
    firstMove: FIRST_MOVE,
    mostGrowth: MOST_GROWTH,
    leastGrowth: LEAST_GROWTH,
    contraction: contraction ** 2,
    settled: LIMITS[name].settled ** 2,
    safety: STEP_SAFETY ** 2,
    missWeight: predictorError ** -2,
    slopeWeight: SLOPE_ERROR ** -2,
    largest: maxNorm ** 2,
    least: (LIMITS[name].settled / 2 ** 20) ** 2,
  };
}

const IDLE = -1;

export class Stepper {
  readonly #memory: Float32Array | Float64Array;
  readonly #lanes: number;
  /** The place in memory of the first lane's state. Slot k of lane i is `lanes·k + i` further on. */
  readonly #state: number;
  /** For each lane, its path and the set of parameters that it holds. */
  readonly #paths: Int32Array;
  readonly #sets: Int32Array;
  /** The end of the paths, as this precision holds it. */
  readonly #to: number;
  #next = 0;

  constructor(
    readonly machine: Machine<StepperFunctions>,
    readonly layout: StepperLayout,
    readonly inputs: StepperInputs,
    readonly batch: TrackBatch,
  ) {
    const isSingle = layout.name === "singleSteps";
    this.#memory = isSingle ? new Float32Array(machine.memory.buffer) : machine.memory;
    this.#lanes = LANES_BYTES / this.#memory.BYTES_PER_ELEMENT;
    this.#state = layout.state / this.#memory.BYTES_PER_ELEMENT;
    this.#paths = new Int32Array(this.#lanes).fill(IDLE);
    this.#sets = this.#paths.slice();
    this.#to = isSingle ? Math.fround(inputs.to) : inputs.to;
    const broadcast = (address: number, slot: number, value: number): void => {
      const first = (address / LANES_BYTES + slot) * this.#lanes;
      this.#memory.fill(value, first, first + this.#lanes);
    };
    for (const [slot, value] of inputs.constants.entries()) broadcast(layout.constants, slot, value);
    for (const [name, value] of Object.entries(settingsOf(layout.name, inputs)))
      broadcast(layout.settings, StepSetting[name as keyof typeof StepSetting], value);
  }

  /** Says whether this precision can hold the parameters. */
  #load(lane: number, path: number): boolean {
    const { parameters, parameterSlots, setOf } = this.inputs;
    const set = setOf(path);
    if (set === this.#sets[lane]) return true;
    const { range } = LIMITS[this.layout.name];
    const first = (this.layout.parameters / LANES_BYTES) * this.#lanes + lane;
    this.#sets[lane] = IDLE;
    for (let k = 0; k < parameterSlots; k++) {
      const value = parameters[set * parameterSlots + k];
      if (Math.abs(value) > range || (value !== 0 && Math.abs(value) * range < 1)) return false;
      this.#memory[first + this.#lanes * k] = value;
    }
    this.#sets[lane] = set;
    return true;
  }

  #seatNext(lane: number): void {
    const { x, t } = this.batch;
    const { slots, to } = this.inputs;
    const memory = this.#memory;
    const lanes = this.#lanes;
    const first = this.#state + lane;
    while (this.#next < t.length && (t[this.#next] === to || !this.#load(lane, this.#next))) this.#next++;
    const path = this.#next < t.length ? this.#next++ : IDLE;
    this.#paths[lane] = path;
    if (path === IDLE) return;
    for (let k = 0; k < this.layout.slots; k++) memory[first + lanes * k] = 0;
    for (let k = 0; k < NODES; k++) memory[first + lanes * (State.times + k)] = t[path];
    for (let k = 0; k < slots; k++) memory[first + lanes * (State.differences + k)] = x[path * slots + k];
    memory[first + lanes * State.going] = 1;
  }

  #leave(lane: number): void {
    const { x, t, effort } = this.batch;
    const { slots, to } = this.inputs;
    const memory = this.#memory;
    const lanes = this.#lanes;
    const first = this.#state + lane;
    const path = this.#paths[lane];
    const time = memory[first + lanes * State.times];
    let total = time;
    for (let k = 0; k < slots; k++) total += memory[first + lanes * (State.differences + k)];
    effort.usefulSteps += memory[first + lanes * State.steps];
    effort.dispatchedSteps += memory[first + lanes * State.steps];
    // A path that has not moved keeps its digits, and one whose state a vanishing pivot has spoilt begins again.
    if (memory[first + lanes * (State.known + 1)] === 0 || !Number.isFinite(total)) return;
    t[path] = time === this.#to ? to : time;
    for (let k = 0; k < slots; k++) x[path * slots + k] = memory[first + lanes * (State.differences + k)];
  }

  /** A lane with no path of its own follows another's, so that it stops nothing. */
  #shadow(lane: number, leader: number): void {
    for (let k = 0, at = this.#state; k < this.layout.slots; k++, at += this.#lanes)
      this.#memory[at + lane] = this.#memory[at + leader];
    this.#load(lane, this.#paths[leader]);
  }

  /** Moves the points and times of the batch. */
  run(): void {
    const paths = this.#paths;
    const steps = this.machine.functions[this.layout.name];
    for (;;) {
      let leader = IDLE;
      for (let lane = 0; lane < this.#lanes; lane++) {
        if (paths[lane] === IDLE || !(this.#memory[this.#state + lane + this.#lanes * State.going] > 0)) {
          if (paths[lane] !== IDLE) this.#leave(lane);
          this.#seatNext(lane);
        }
        if (paths[lane] !== IDLE) leader = lane;
      }
      if (leader === IDLE) return;
      for (let lane = 0; lane < this.#lanes; lane++) if (paths[lane] === IDLE) this.#shadow(lane, leader);
      invoke(steps);
    }
  }
}
