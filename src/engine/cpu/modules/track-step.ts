/** Emits the module that repeats a homotopy's branchless step until a path leaves it. */
import type { TrackProgram, TrackStep } from "../../../program/program.ts";
import { State, StepSetting } from "../../../program/track-state.ts";
import type { StepperLayout, StepperName } from "../tasks/stepper.ts";
import { areAllPositive, LANES_BYTES, load, plus, times } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";

export function emitStepper(
  module: ModuleBuilder,
  { parameters: count }: TrackProgram,
  { routine, constants: table }: TrackStep,
  name: StepperName,
): StepperLayout {
  const slots = routine.outputs.length;
  const [state, next] = [module.allocate(slots), module.allocate(slots)];
  const [parameters, constants, settings] = [2 * count, table.length, Object.keys(StepSetting).length].map((size) =>
    module.allocate(size),
  );
  const step = defineRoutine(module, routine, {
    inputs: { unknown: state, parameter: parameters, constant: constants, measured: settings },
    outputs: routine.outputs.map((_, k) => next + k * LANES_BYTES),
    single: name === "singleSteps",
  });
  module.define((body) => {
    body.while(areAllPositive(load(state + State.going * LANES_BYTES), name === "singleSteps"), () => {
      body.run(step());
      body.each(0, slots, (k) =>
        body.store(plus(state, times(k, LANES_BYTES)), load(plus(next, times(k, LANES_BYTES)))),
      );
    });
  }, name);
  return { name, state, slots, parameters, constants, settings };
}
