/** Emits the module that repeats a homotopy's branchless step until a path leaves it. */
import type { TrackProgram, TrackStep } from "../../../program/program.ts";
import { State, StepSetting } from "../../../program/track-state.ts";
import type { StepperFunctions, StepperLayout } from "../tasks/stepper.ts";
import { allLanes, LANES_BYTES, less, load, plus, times, ZERO } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";

export function emitStepper(
  module: ModuleBuilder,
  { parameters: count }: TrackProgram,
  { routine, constants: table }: TrackStep,
): StepperLayout {
  const slots = routine.outputs.length;
  const [state, next] = [module.allocate(slots), module.allocate(slots)];
  const [parameters, constants, settings] = [2 * count, table.length, Object.keys(StepSetting).length].map((size) =>
    module.allocate(size),
  );
  const step = defineRoutine(module, routine, {
    inputs: { unknown: state, parameter: parameters, constant: constants, measured: settings },
    outputs: routine.outputs.map((_, k) => next + k * LANES_BYTES),
  });
  module.define(
    (body) => {
      body.while(allLanes(less(ZERO, load(state + State.going * LANES_BYTES))), () => {
        body.run(step());
        body.each(0, slots, (k) =>
          body.store(plus(state, times(k, LANES_BYTES)), load(plus(next, times(k, LANES_BYTES)))),
        );
      });
    },
    "stride" satisfies keyof StepperFunctions,
  );
  return { state, slots, parameters, constants, settings };
}
