/** Emits the module for a Newton program: one step of the iteration, and the verdict on an end point. */
import { Measured } from "../../../graph/verdict.ts";
import type { NewtonProgram } from "../../../program/program.ts";
import { defineSingularValues } from "../algebra/bidiagonal.ts";
import { eliminate } from "../algebra/elimination.ts";
import { leastSquares, minimumNorm, NEGLIGIBLE, truncated } from "../algebra/gram-schmidt.ts";
import { exactStep } from "../algebra/jacobi.ts";
import {
  column,
  entry,
  fill,
  type Matrix,
  newMatrix,
  newVector,
  read,
  real,
  row,
  slotsOf,
  squaredNorm,
  type Vector,
  write,
} from "../algebra/matrix.ts";
import { bind, scaled, squaredModulus } from "../algebra/scalar.ts";
import type { NewtonFunctions, NewtonLayout } from "../tasks/newton.ts";
import type { Body } from "../wasm/body.ts";
import {
  add,
  and,
  div,
  type Index,
  indexToLanes,
  type Lanes,
  less,
  load,
  max,
  mul,
  ONE,
  select,
  splat,
  sqrt,
  strictMax,
  ZERO,
} from "../wasm/code.ts";
import type { Call, ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";
import { emitRuns } from "./runs.ts";
import { type Movement, newMovement, takeStep } from "./step.ts";

/** The verdict needs its singular values within a factor of 3, and users are told the condition to three digits. */
const VERDICT_TOLERANCE = 0.2;
const CONDITION_TOLERANCE = 4e-4;

/** Without balancing, a program asks for the paper's iteration exactly. */
export const isPlain = (program: NewtonProgram): boolean => program.residualCeiling === Number.POSITIVE_INFINITY;

interface Workspace extends Movement {
  module: ModuleBuilder;
  layout: NewtonLayout;
  /** [A | g], and its two parts. */
  system: Matrix;
  a: Matrix;
  g: Vector;
  /** The diagonal of W. */
  weights: Vector;
  measured: Vector;
}

/** A module for full rank serves only that; the other serves every lower rank. */
export function emitNewton(module: ModuleBuilder, program: NewtonProgram, fullRank: boolean): NewtonLayout {
  const { equations: m, unknowns: n, width } = program;
  const movement = newMovement(module, n, width);
  const parameters = module.allocate(program.parameters * width);
  const constants = module.allocate(program.constants.length);
  const system = newMatrix(module, m, n + 1, width);
  const weights = newVector(module, m);
  const [measured, scores] = [newVector(module, Measured.rows + 2 * m), newVector(module, 4)];
  const [maxStepLength, residual, condition] = [0, 1, 2].map(() => module.allocate(1));
  const layout = {
    ...movement.reports,
    parameters,
    constants,
    runs: emitRuns(module, program),
    scores: scores.address,
    maxStepLength,
    residual,
    condition,
  };
  const [a, g] = [{ ...system, columns: n }, column(system, n)];
  const space: Workspace = { ...movement, module, layout, system, a, g, weights, measured };

  const inputs = { unknown: layout.x, parameter: parameters, constant: constants, measured: measured.address };
  const rows = Array.from({ length: m }, (_, i) => row(system, i));
  const outputs = [...rows, weights, movement.sizes].flatMap(slotsOf);
  const linearize = defineRoutine(module, program.linearize, { inputs, outputs });
  const verdict = defineRoutine(module, program.verdict, { inputs, outputs: slotsOf(scores), strict: true });
  defineStep(space, linearize, isPlain(program), fullRank);
  defineJudge(space, linearize, verdict);
  return layout;
}

function defineStep(space: Workspace, linearize: Call, plain: boolean, fullRank: boolean): void {
  const { module, system, a, step } = space;
  const solve = (body: Body, rank: Index): Lanes | undefined => {
    if (plain || !fullRank) return (plain ? exactStep : truncated)(module, body, system, rank, step);
    if (a.rows > a.columns) return leastSquares(module, body, system, a.columns, [step]);
    return a.rows < a.columns ? minimumNorm(module, body, system, step) : eliminate(module, body, system, [step]);
  };
  module.define(
    (body, rank) => {
      body.run(linearize());
      takeStep(body, space, space.g, load(space.layout.maxStepLength), () => solve(body, rank));
    },
    "step" satisfies keyof NewtonFunctions,
  );
}

function defineJudge(space: Workspace, linearize: Call, verdict: Call): void {
  const { module, layout, a, weights, sizes, measured } = space;
  const copy = newMatrix(module, a.rows, a.columns, a.width);
  const singularValues = defineSingularValues(module, copy);
  const measure = module.define((body, rank) => {
    const longestRow = measureRows(body, space);
    body.for(0, a.rows, (i) => fill(body, row(copy, i), (j) => entry(row(a, i), j)));
    const r = body.let(indexToLanes(rank));
    const values = singularValues(body, [r, add(r, ONE)], VERDICT_TOLERANCE);
    const [kept, dropped] = bind(body, values);
    write(body, measured, Measured.sigmaKept, [select(less(ZERO, r), kept, ONE)]);
    write(body, measured, Measured.sigmaDropped, [and(less(mul(longestRow, splat(NEGLIGIBLE)), dropped), dropped)]);
  });
  module.define(
    (body, rank) => {
      for (const statement of [linearize(), measure(rank), verdict()]) body.run(statement);
    },
    "judge" satisfies keyof NewtonFunctions,
  );
  module.define(
    (body, rank) => {
      body.for(0, a.rows, (i) =>
        fill(body, row(copy, i), (j) =>
          scaled(entry(row(a, i), j), body.let(div(ONE, mul(real(weights, i), real(sizes, j))))),
        ),
      );
      const [first, last] = singularValues(body, [ONE, indexToLanes(rank)], CONDITION_TOLERANCE);
      body.store(layout.condition, div(first, last));
    },
    "measureCondition" satisfies keyof NewtonFunctions,
  );
}

/** Fills in `Measured` but for the singular values, reports ‖f‖∞, and returns the length of the longest row of A. */
function measureRows(body: Body, { a, g, weights, measured, layout }: Workspace): Lanes {
  const [longest, residual] = [body.let(ZERO), body.let(ZERO)];
  const from = (first: number): Vector => ({ ...measured, address: slotsOf(measured)[first] });
  body.for(0, a.rows, (i) => {
    const size = body.let(sqrt(squaredModulus(read(body, g, i))));
    const length = body.let(sqrt(squaredNorm(body, row(a, i))));
    write(body, from(Measured.rows), i, [size]);
    write(body, from(Measured.rows + a.rows), i, [length]);
    body.set(residual, strictMax(residual, body.let(div(size, real(weights, i)))));
    body.set(longest, max(longest, length));
  });
  write(body, measured, Measured.precision, [splat(Number.EPSILON)]);
  body.store(layout.residual, residual);
  return longest;
}
