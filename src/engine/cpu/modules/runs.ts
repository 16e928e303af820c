/** Lays out the instances that a Newton module works on, and emits the passes of a bulk job over them. */
import type { NewtonProgram } from "../../../program/program.ts";
import type { BulkRoutines } from "../../bulk-routines.ts";
import { Fate, Setting } from "../../fates.ts";
import type { BulkFunctions, BulkLayout } from "../tasks/bulk.ts";
import type { RunsLayout } from "../tasks/runs.ts";
import { DOUBLE_BYTES, LANES_BYTES } from "../wasm/code.ts";
import { bytesOf, type NumberType } from "../wasm/integers.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { definePass, type Field, type Pass } from "./pass.ts";
import { DRAWING_SLACK, emitStarts } from "./starts.ts";

/** A module holds as many instances as stay in the processor's cache, but enough that the slowest leaves few lanes idle. */
const HELD = { bytes: 2 ** 18, least: 64, most: 4096 };

function newField(module: ModuleBuilder, capacity: number, type: NumberType, length = 1): Field {
  return { address: module.allocate(Math.ceil((capacity * length * bytesOf(type)) / LANES_BYTES)), type, length };
}

export function emitRuns(module: ModuleBuilder, { unknowns, width }: NewtonProgram): RunsLayout {
  const slots = unknowns * width;
  const capacity = Math.max(HELD.least, Math.min(Math.floor(HELD.bytes / DOUBLE_BYTES / slots), HELD.most));
  const [x, spare] = [capacity, 1].map((count) => module.allocate(count * Math.ceil(slots / 2) + DRAWING_SLACK));
  const [steps, outcome, residual, backwardError, condition] = (
    ["double", "byte", "single", "single", "single"] as const
  ).map((type) => newField(module, capacity, type).address);
  const drawing = emitStarts(module, slots, capacity);
  return { capacity, x, spare, steps, outcome, residual, backwardError, condition, drawing };
}

/** Without `singles`, only the steps in double precision. */
export function emitBulk(
  module: ModuleBuilder,
  program: NewtonProgram,
  runs: RunsLayout,
  { search, finish, residuals, accept, constants }: BulkRoutines,
  singles: boolean,
): BulkLayout {
  const scalars = (address: number, type: NumberType = "single"): Field => ({ address, type, length: 1 });
  const x: Field = { address: runs.x, type: "double", length: program.unknowns * program.width };
  const [state, fates] = [[x, scalars(runs.steps, "double")], scalars(runs.outcome, "byte")];
  const parameters = newField(module, runs.capacity, "double", program.parameters * program.width);
  const sizes = newField(module, runs.capacity, "single", program.equations);
  const settingsLength = Object.keys(Setting).length;
  const [single, double] = [0, 1].map(() =>
    module.allocate(settingsLength + program.constants.length + constants.length),
  );
  const dispatched = module.allocate(1);
  const definePasses = (name: keyof BulkFunctions, passes: readonly Pass[]): void => {
    const calls = passes.map((pass) => {
      const settings = { single, double }[pass.type];
      const places = { settings, constants: settings + settingsLength * LANES_BYTES, parameters, fates, dispatched };
      return definePass(module, pass, places);
    });
    module.define((body, count) => body.run(calls.map((call) => call(count)).join("")), name);
  };

  const stepping = { takes: [Fate.moving, Fate.near, Fate.strained], inputs: state, outputs: state };
  const searching: Pass = { ...stepping, routine: search, type: "single", iterates: { carried: 0 } };
  const finishing: Pass = { ...stepping, routine: finish, type: "double", iterates: { carried: 1 } };
  definePasses("iterate", singles ? [searching, finishing] : [finishing]);
  const judging = { takes: [Fate.settled], strict: true };
  const verdict = [scalars(runs.backwardError), scalars(runs.condition), fates];
  definePasses(
    "accept",
    singles && accept
      ? [
          { ...judging, routine: residuals, type: "double", inputs: [x], outputs: [sizes, scalars(runs.residual)] },
          { ...judging, routine: accept, type: "single", inputs: [x, sizes], outputs: verdict },
        ]
      : [],
  );
  return { single, double, constants, parameters: parameters.address, dispatched };
}
