/** Gives the passes of a bulk job their data. Whatever they leave in doubt goes on with the general step and verdict. */
import { Setting } from "../../fates.ts";
import { toSingleRange } from "../../single-precision.ts";
import { FAR } from "../../tuning.ts";
import { invoke, type Machine } from "./machine.ts";
import type { NewtonTask, Runs } from "./runs.ts";

/** Each takes the number of instances. */
export type BulkFunctions = Record<"iterate" | "accept", (count: number) => void>;

export interface BulkLayout {
  /** Byte addresses. In each precision there is a table of the settings, the program's constants and `constants`. */
  single: number;
  double: number;
  parameters: number;
  dispatched: number;
  constants: Float64Array;
}

/** After a step this short, two in double precision reach the last digit. */
const SHORT_STEP = 2 ** -9;

export function loadBulkTables(machine: Machine<BulkFunctions>, layout: BulkLayout, task: NewtonTask): void {
  const settings: number[] = [];
  settings[Setting.maxStepLength] = Math.min(task.maxStepLength, FAR);
  settings[Setting.maxSteps] = task.maxSteps;
  settings[Setting.residualCeiling] = task.residualCeiling;
  settings[Setting.shortStep] = SHORT_STEP;
  settings[Setting.precision] = Number.EPSILON;
  const table = Float64Array.from([...settings, ...task.constants, ...layout.constants]);
  machine.putInAllLanes(layout.double, table);
  const singles = new Float32Array(machine.memory.buffer, layout.single);
  for (const [k, value] of table.entries()) singles.fill(toSingleRange(value), 4 * k, 4 * k + 4);
}

export function iterateInBulk(machine: Machine<BulkFunctions>, layout: BulkLayout, task: NewtonTask, runs: Runs): void {
  const { parameters, parameterSlots: slots } = task;
  const own = new Float64Array(machine.memory.buffer, layout.parameters, runs.count * slots);
  if (parameters.length > slots) own.set(parameters.subarray(runs.first * slots, (runs.first + runs.count) * slots));
  else if (runs.first === 0) for (let at = 0; at < own.length; at += slots) own.set(parameters, at);
  const dispatched = new Uint32Array(machine.memory.buffer, layout.dispatched, 1).fill(0);
  invoke(machine.functions.iterate, runs.count);
  runs.effort.dispatchedSteps += dispatched[0];
}
