/** Emits the module for a homotopy: one correction with the tangent there, and the condition of a point. */
import type { TrackProgram } from "../../../program/program.ts";
import { defineSingularValues } from "../algebra/bidiagonal.ts";
import { eliminate } from "../algebra/elimination.ts";
import { leastSquares } from "../algebra/gram-schmidt.ts";
import {
  column,
  entry,
  newMatrix,
  newVector,
  read,
  real,
  row,
  slotsOf,
  total,
  type Vector,
  write,
} from "../algebra/matrix.ts";
import { bind, difference, scaled, squaredModulus } from "../algebra/scalar.ts";
import type { TrackFunctions, TrackLayout } from "../tasks/track.ts";
import type { Body } from "../wasm/body.ts";
import { div, LANES_BYTES, max, neg, ONE, splat, sqrt, ZERO } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { definePredictor } from "./predictor.ts";
import { defineRoutine } from "./routine.ts";
import { type Movement, newMovement, takeStep } from "./step.ts";

/** The condition is only an estimate. */
const CONDITION_TOLERANCE = 0.2;

/** Turns the solution for Hₜ into dx/dt, and reports on it and on the point. */
function finishTangent(
  body: Body,
  { x, sizes, ratios }: Movement,
  tangent: Vector,
  expected: Vector,
  layout: TrackLayout,
): void {
  const largest = body.let(ZERO);
  const [speed, miss] = total(body, tangent, 2, (j) => {
    const slope = bind(body, scaled(entry(tangent, j), body.let(neg(real(sizes, j)))));
    const unit = body.let(div(real(ratios, j), real(sizes, j)));
    write(body, tangent, j, slope);
    body.set(largest, max(largest, squaredModulus(read(body, x, j))));
    return [slope, difference(slope, entry(expected, j))].map((z) => squaredModulus(bind(body, scaled(z, unit))));
  });
  body.store(layout.speed, sqrt(speed));
  body.store(layout.slopeMiss, sqrt(miss));
  body.store(layout.norm, sqrt(largest));
}

export function emitTrack(module: ModuleBuilder, program: TrackProgram): TrackLayout {
  const { equations: m, unknowns: n } = program;
  const movement = newMovement(module, n, 2);
  const { step, sizes } = movement;
  const parameters = module.allocate(2 * program.parameters + 1);
  const constants = module.allocate(program.constants.length);
  const system = newMatrix(module, m, n + 2, 2);
  const [tangent, expected] = [newVector(module, n, 2), newVector(module, n, 2)];
  const [speed, slopeMiss, norm, condition] = [0, 1, 2, 3].map(() => module.allocate(1));
  const layout: TrackLayout = {
    ...movement.reports,
    ...definePredictor(module, movement.x, tangent, expected),
    parameters,
    t: parameters + 2 * program.parameters * LANES_BYTES,
    constants,
    speed,
    slopeMiss,
    norm,
    condition,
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
      finishTangent(body, movement, tangent, expected, layout);
    },
    "correct" satisfies keyof TrackFunctions,
  );
  module.define(
    (body) => {
      body.run(linearize());
      const [first, last] = singularValues(body, [ONE, splat(n)], CONDITION_TOLERANCE);
      body.store(layout.condition, div(max(first, ONE), last));
    },
    "measureCondition" satisfies keyof TrackFunctions,
  );
  return layout;
}
