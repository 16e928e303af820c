/** Runs a share of a tracking job in one thread. Each lane follows a path of its own, at its own pace. */
import type { TrackBatch, TrackJob } from "../../engine.ts";
import { LANES } from "../wasm/code.ts";
import { type Inputs, loadInputs, type Machine } from "./machine.ts";
import { Path, type PathLayout, UNDER_WAY } from "./path.ts";
import type { PredictorFunctions } from "./predictor.ts";

export interface TrackLayout extends PathLayout {
  parameters: number;
  constants: number;
  condition: number;
}

export interface TrackFunctions extends PredictorFunctions {
  correct(): void;
  measureCondition(): void;
}

export interface TrackTask extends Inputs, Omit<TrackJob, "program" | "parameters" | "signal"> {
  /** The time at which each path starts, in place of `from`. */
  resumeAt?: Float64Array;
}

const IDLE = -1;

/** Overwrites the task's starts. */
export function runTrack(machine: Machine<TrackFunctions>, layout: TrackLayout, task: TrackTask): TrackBatch {
  const { count, slots } = task;
  const loadParameters = loadInputs(machine, layout, task);
  const [end, t, condition] = [new Uint8Array(count), new Float64Array(count), new Float32Array(count)];
  const effort = { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 };
  const x = task.starts;
  const paths = Array.from({ length: LANES }, (_, lane) => new Path(machine, layout, task, lane));
  const indices = new Int32Array(LANES).fill(IDLE);
  for (let next = 0, ended = 0; ended < count; effort.dispatchedSteps += LANES) {
    for (let lane = 0; lane < LANES && next < count; lane++) {
      if (indices[lane] !== IDLE) continue;
      indices[lane] = next;
      loadParameters(lane, next);
      paths[lane].start(x.subarray(next * slots, (next + 1) * slots), task.resumeAt?.[next] ?? task.from);
      next++;
    }
    machine.functions.correct();
    for (let lane = 0; lane < LANES; lane++) {
      const index = indices[lane];
      if (index === IDLE) continue;
      effort.usefulSteps++;
      const state = paths[lane].advance();
      if (state === UNDER_WAY) continue;
      end[index] = state;
      t[index] = paths[lane].t;
      x.set(paths[lane].x, index * slots);
      indices[lane] = IDLE;
      ended++;
    }
  }
  for (let first = 0; first < count; first += LANES) {
    const lanes = Math.min(LANES, count - first);
    for (let lane = 0; lane < lanes; lane++) {
      machine.put(layout.x, lane, x, first + lane, slots);
      machine.set(layout.t, lane, t[first + lane]);
      loadParameters(lane, first + lane);
    }
    machine.functions.measureCondition();
    for (let lane = 0; lane < lanes; lane++) condition[first + lane] = machine.get(layout.condition, lane);
  }
  return { end, x, t, condition, effort };
}
