/** Emits the module for a homotopy: one correction with the tangent there, and the condition of a point. */
import type { TrackProgram } from "../../../program/program.ts";
import { defineSingularValues } from "../algebra/bidiagonal.ts";
import { eliminate } from "../algebra/elimination.ts";
import { leastSquares } from "../algebra/gram-schmidt.ts";
import { column, entry, fill, newMatrix, newVector, real, row, slotsOf } from "../algebra/matrix.ts";
import { scaled } from "../algebra/scalar.ts";
import type { TrackFunctions, TrackLayout } from "../tasks/track.ts";
import { div, LANES_BYTES, neg, ONE, splat } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";
import { newMovement, takeStep } from "./step.ts";

/** The condition is only an estimate. */
const CONDITION_TOLERANCE = 0.2;

export function emitTrack(module: ModuleBuilder, program: TrackProgram): TrackLayout {
  const { equations: m, unknowns: n } = program;
  const movement = newMovement(module, n, 2);
  const { step, sizes } = movement;
  const parameters = module.allocate(2 * program.parameters + 1);
  const constants = module.allocate(program.constants.length);
  const [system, tangent] = [newMatrix(module, m, n + 2, 2), newVector(module, n, 2)];
  const layout: TrackLayout = {
    ...movement.reports,
    tangent: tangent.address,
    parameters,
    t: parameters + 2 * program.parameters * LANES_BYTES,
    constants,
    condition: module.allocate(1),
  };

  const rows = Array.from({ length: m }, (_, i) => row(system, i));
  const inputs = { unknown: layout.x, parameter: parameters, constant: constants };
  const linearize = defineRoutine(module, program.linearize, { inputs, outputs: [...rows, sizes].flatMap(slotsOf) });
  const singularValues = defineSingularValues(module, { ...system, columns: n });

  module.define(
    (body) => {
      body.run(linearize());
      takeStep(body, movement, column(system, n), splat(Number.POSITIVE_INFINITY), () =>
        m === n
          ? eliminate(module, body, system, [step, tangent])
          : leastSquares(module, body, system, n, [step, tangent]),
      );
      fill(body, tangent, (j) => scaled(entry(tangent, j), body.let(neg(real(sizes, j)))));
    },
    "correct" satisfies keyof TrackFunctions,
  );
  module.define(
    (body) => {
      body.run(linearize());
      const [first, last] = singularValues(body, [ONE, splat(n)], CONDITION_TOLERANCE);
      body.store(layout.condition, div(first, last));
    },
    "measureCondition" satisfies keyof TrackFunctions,
  );
  return layout;
}
