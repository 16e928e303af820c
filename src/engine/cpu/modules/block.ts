/** Emits a program's branchless routines, each to be run on a block of instances with one call. */

import { type BranchlessRoutines, Report, Setting, Spectrum } from "../../../program/branchless.ts";
import type { NewtonProgram } from "../../../program/program.ts";
import type { Routine } from "../../../program/routine.ts";
import type { BlockLayout, BlockLayouts, BlockName } from "../tasks/block.ts";
import type { Body } from "../wasm/body.ts";
import { type Index, LANES_BYTES, load, plus, times } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";

/** Vectors of instances in a block. They are independent, so the processor overlaps one's work with the next one's. */
const GROUPS = 8;

function copy(body: Body, from: Index, to: Index, length: number): void {
  body.each(0, length, (k) => body.store(plus(to, times(k, LANES_BYTES)), load(plus(from, times(k, LANES_BYTES)))));
}

/** Outputs past the `reports` are the new point. */
function emitBlock(
  module: ModuleBuilder,
  program: NewtonProgram,
  name: BlockName,
  routine: Routine,
  reports: number,
): BlockLayout {
  const [slots, parameterSlots] = [program.unknowns * program.width, program.parameters * program.width];
  const constants = module.allocate(program.constants.length);
  const settings = module.allocate(Object.keys(Setting).length);
  const [inputs, outputs] = [module.allocate(slots + parameterSlots), module.allocate(routine.outputs.length)];
  const single = name !== "double";
  const run = defineRoutine(module, routine, {
    inputs: { unknown: inputs, parameter: inputs + slots * LANES_BYTES, constant: constants, measured: settings },
    outputs: routine.outputs.map((_, k) => outputs + k * LANES_BYTES),
    single,
  });
  const fields = { x: reports, parameters: reports + slots, origin: reports + slots + parameterSlots };
  const recordLength = fields.origin + slots;
  const records = module.allocate(GROUPS * recordLength);
  module.define((body, groups) => {
    body.for(0, groups, (group) => {
      const record = body.letIndex(plus(records, times(group, recordLength * LANES_BYTES)));
      const at = (field: number): Index => plus(record, field * LANES_BYTES);
      copy(body, at(fields.x), inputs, slots + parameterSlots);
      copy(body, inputs, at(fields.origin), routine.outputs.length - reports);
      body.run(run());
      copy(body, outputs, record, routine.outputs.length);
    });
  }, name);
  return { single, constants, settings, records, groups: GROUPS, recordLength, fields };
}

/** Without `singles`, only the step in double precision. */
export function emitBlocks(
  module: ModuleBuilder,
  program: NewtonProgram,
  { step, spectrum }: BranchlessRoutines,
  singles: boolean,
): BlockLayouts {
  const emit = (name: BlockName, routine: Routine | undefined, reports: object): BlockLayout | undefined =>
    routine && (singles || name === "double")
      ? emitBlock(module, program, name, routine, Object.keys(reports).length)
      : undefined;
  return {
    single: emit("single", step, Report),
    double: emit("double", step, Report),
    spectrum: emit("spectrum", spectrum, Spectrum),
  };
}
