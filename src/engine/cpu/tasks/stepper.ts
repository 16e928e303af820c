/** Takes paths as far as the branchless step can, before the general tracker goes on with each. */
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
import { LANES } from "../wasm/code.ts";
import { invoke, type Machine } from "./machine.ts";
import type { Course } from "./path.ts";

export interface StepperLayout {
  /** Byte addresses, but for the number of slots in the state. */
  state: number;
  slots: number;
  parameters: number;
  constants: number;
  settings: number;
}

export interface StepperFunctions {
  /** Takes steps in all lanes until a path is no longer going. */
  stride(): void;
}

/** A path that needs a shorter step, relative to |t|, or more of them, is better off with pivoting and a measure of its noise. */
const EASY = { shortest: 1e-4, steps: 250 };

function settingsOf({
  from,
  to,
  strictness,
  minStep,
  maxSteps,
  maxNorm,
}: Course): Record<keyof typeof StepSetting, number> {
  const { contraction, predictorError, longestStep } = stepControl(strictness);
  return {
    to,
    direction: Math.sign(to - from),
    longest: longestStep * Math.abs(to - from),
    shortest: Math.max(minStep, EASY.shortest),
    mostSteps: Math.min(maxSteps, EASY.steps),
    firstMove: FIRST_MOVE,
    mostGrowth: MOST_GROWTH,
    leastGrowth: LEAST_GROWTH,
    contraction: contraction ** 2,
    settled: SETTLED_CORRECTION ** 2,
    safety: STEP_SAFETY ** 2,
    missWeight: predictorError ** -2,
    slopeWeight: SLOPE_ERROR ** -2,
    largest: maxNorm ** 2,
    least: Number.EPSILON ** 2,
  };
}

/** Moves the points and times of `batch`. `loadParameters` puts those of a path into a lane. */
export function takeEasySteps(
  machine: Machine<StepperFunctions>,
  layout: StepperLayout,
  course: Course,
  { x, t, effort }: TrackBatch,
  loadParameters: (lane: number, path: number) => void,
): void {
  const { memory } = machine;
  const { slots, to } = course;
  const state = layout.state >> 3;
  for (const [name, value] of Object.entries(settingsOf(course)))
    for (let lane = 0; lane < LANES; lane++)
      machine.set(layout.settings, lane, value, StepSetting[name as keyof typeof StepSetting]);
  const paths = new Int32Array(LANES);
  const seat = (lane: number, path: number): void => {
    const first = state + lane;
    paths[lane] = path;
    for (let k = 0; k < layout.slots; k++) memory[first + LANES * k] = 0;
    for (let k = 0; k < NODES; k++) memory[first + LANES * (State.times + k)] = t[path];
    for (let k = 0; k < slots; k++) memory[first + LANES * (State.differences + k)] = x[path * slots + k];
    memory[first + LANES * State.going] = 1;
    loadParameters(lane, path);
  };
  const leave = (lane: number, path: number): void => {
    const first = state + lane;
    let total = memory[first + LANES * State.times];
    for (let k = 0; k < slots; k++) total += memory[first + LANES * (State.differences + k)];
    effort.usefulSteps += memory[first + LANES * State.steps];
    // A pivot that vanished has spoilt the state, and the path begins again.
    if (!Number.isFinite(total)) return;
    t[path] = memory[first + LANES * State.times];
    for (let k = 0; k < slots; k++) x[path * slots + k] = memory[first + LANES * (State.differences + k)];
  };

  let next = 0;
  const take = (): number => {
    while (next < t.length && t[next] === to) next++;
    return next < t.length ? next++ : -1;
  };
  const before = effort.usefulSteps;
  paths.fill(-1);
  for (let busy = true; busy; ) {
    for (let lane = 0; lane < LANES; lane++) {
      if (paths[lane] >= 0 && memory[state + lane + LANES * State.going] > 0) continue;
      if (paths[lane] >= 0) leave(lane, paths[lane]);
      paths[lane] = take();
      if (paths[lane] >= 0) seat(lane, paths[lane]);
    }
    const leader = paths.findIndex((path) => path >= 0);
    busy = leader >= 0;
    // A lane with no path of its own follows another's, so that it stops nothing.
    for (let lane = 0; busy && lane < LANES; lane++) {
      if (paths[lane] >= 0) continue;
      for (let k = 0; k < layout.slots; k++) memory[state + lane + LANES * k] = memory[state + leader + LANES * k];
      loadParameters(lane, paths[leader]);
    }
    if (busy) invoke(machine.functions.stride);
  }
  effort.dispatchedSteps += effort.usefulSteps - before;
}
