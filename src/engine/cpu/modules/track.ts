/** Emits the module for a homotopy: one correction with the tangent there, and the condition of a point. */
import type { TrackProgram } from "../../../program/program.ts";
import { singularValues } from "../algebra/bidiagonal.ts";
import { eliminate } from "../algebra/elimination.ts";
import { leastSquares } from "../algebra/gram-schmidt.ts";
import { entry, fill, newMatrix, newVector, real, row, slotsOf } from "../algebra/matrix.ts";
import { scaled } from "../algebra/scalar.ts";
import type { TrackFunctions, TrackLayout } from "../tasks/track.ts";
import { div, LANES_BYTES, neg, ONE, splat } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { move } from "./move.ts";
import { defineRoutine } from "./routine.ts";

/** The condition is only an estimate. */
const CONDITION_TOLERANCE = 0.2;

export function emitTrack(module: ModuleBuilder, program: TrackProgram): TrackLayout {
  const { equations: m, unknowns: n } = program;
  const [x, step, tangent] = [newVector(module, n, 2), newVector(module, n, 2), newVector(module, n, 2)];
  const parameters = module.allocate(2 * program.parameters + 1);
  const constants = module.allocate(program.constants.length);
  const [system, sizes] = [newMatrix(module, m, n + 2, 2), newVector(module, n)];
  const layout: TrackLayout = {
    x: x.address,
    tangent: tangent.address,
    sizes: sizes.address,
    parameters,
    t: parameters + 2 * program.parameters * LANES_BYTES,
    constants,
    stepSize: module.allocate(1),
    condition: module.allocate(1),
  };

  const rows = Array.from({ length: m }, (_, i) => row(system, i));
  const inputs = { unknown: x.address, parameter: parameters, constant: constants };
  const linearize = defineRoutine(module, program.linearize, { inputs, outputs: [...rows, sizes].flatMap(slotsOf) });

  module.define(
    (body) => {
      body.run(linearize());
      if (m === n) eliminate(module, body, system, [step, tangent]);
      else leastSquares(module, body, system, n, [step, tangent]);
      fill(body, tangent, (j) => scaled(entry(tangent, j), body.let(neg(real(sizes, j)))));
      body.store(layout.stepSize, move(body, { x, step, sizes }, splat(Number.POSITIVE_INFINITY)));
    },
    "correct" satisfies keyof TrackFunctions,
  );
  module.define(
    (body) => {
      body.run(linearize());
      const jacobian = { ...system, columns: n };
      const [first, last] = singularValues(module, body, jacobian, [ONE, splat(n)], CONDITION_TOLERANCE);
      body.store(layout.condition, div(first, last));
    },
    "measureCondition" satisfies keyof TrackFunctions,
  );
  return layout;
}
