/** Reads the three ways to state equations, and the options that `newton` and its batch form share. */

import type { ComplexLike } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { System } from "../graph/system.ts";
import { assess, statesAccuracy } from "../input/accuracy.ts";
import { checkedParameters } from "../input/arguments.ts";
import { refuseConditions } from "../input/no-conditions.ts";
import { parsePoint } from "../input/points.ts";
import { type SystemInput, toSystem, withParameterValues } from "../input/system.ts";
import { moduli, type Vector } from "../linalg/vector.ts";
import { type AnyBlackBox, blackBoxModel, isBlackBox } from "./black-box.ts";
import { graphModel, type Model } from "./model.ts";
import { flatten, inPart, type Shape, shapeOf } from "./shape.ts";
import { isList, type VectorLike, vector } from "./symbolic/arrays.ts";
import { describe, NotTraceable } from "./symbolic/scalar.ts";
import { trace } from "./trace.ts";

export interface IterationOptions {
  /** How many singular values each step keeps. It is found if neither this nor `corank` is given. */
  rank?: number;
  /** The number of unknowns minus the rank: the dimension of the solution set. */
  corank?: number;
  /** 100 by default. */
  maxSteps?: number;
}

export interface StatementOptions extends AccuracyOptions {
  /** Names and order of a system's unknowns, or of the variables of a mapping's polynomials. */
  variables?: readonly string[];
  /** Values of a system's parameters. */
  parameters?: Readonly<Record<string, ComplexLike>>;
}

export interface Statement {
  shape: Shape;
  start: Vector;
  model: Model;
  /** Absent for a black box. */
  problem?: Problem;
  /** The equations of `problem` with the true value of every number, if there is no data error. */
  exact?(): readonly Expression[] | undefined;
  system?: System;
  /** Whether it is a black box that works on real numbers. */
  takesReals?: boolean;
  dataError: DataError;
  notes: string[];
}

export type AnyMapping = (x: unknown, data: unknown) => unknown;

/** The rank that the options ask for, if any. */
export function askedRank({ rank, corank }: IterationOptions, rows: number, columns: number): number | undefined {
  const most = Math.min(rows, columns);
  if (rank !== undefined && corank !== undefined) throw new InputError("give only one of rank and corank");
  const size = `for ${rows} equation${rows === 1 ? "" : "s"} in ${columns} unknown${columns === 1 ? "" : "s"},`;
  if (corank !== undefined) return columns - requireInteger(`${size} corank`, corank, columns - most, columns);
  return rank === undefined ? undefined : requireInteger(`${size} rank`, rank, 0, most);
}

/** The step table of a longer run would take more memory than it is worth. */
const MAX_STEPS = 100_000;

export function askedSteps({ maxSteps }: IterationOptions): number | undefined {
  return maxSteps === undefined ? undefined : requireInteger("maxSteps", maxSteps, 1, MAX_STEPS);
}

/** The start of a system, as text or as a list of coordinates. */
function pointOf(start: unknown, { variables }: System): Shape {
  const coordinates =
    typeof start === "string" ? parsePoint(start, variables) : typeof start === "number" ? [start] : start;
  if (!isList(coordinates)) throw new InputError(`the start must be an array of coordinates, not ${describe(start)}`);
  if (coordinates.length !== variables.length)
    throw new InputError(`the start has length ${coordinates.length}, but the unknowns are ${variables.join(", ")}`);
  return inPart("start", () => vector(coordinates as VectorLike));
}

function ofBlackBox(box: AnyBlackBox, shape: Shape, data: unknown, options: AccuracyOptions): Statement {
  const reason = "The black box is taken as exact, since its numbers cannot be seen.";
  const exact: DataError = { relative: 0, source: "inferred", reason };
  const dataError = statesAccuracy(options) ? assess([], options).dataError : exact;
  const start = flatten(shape);
  const notes = box.jacobian
    ? []
    : ["The function works on plain numbers, so its Jacobian comes from finite differences."];
  const model = blackBoxModel(box, shape, start, data, dataError.relative);
  return { shape, start, model, takesReals: !box.complex, dataError, notes };
}

function ofFunction(mapping: AnyMapping, shape: Shape, data: unknown, options: StatementOptions): Statement {
  try {
    const traced = data === undefined ? undefined : inPart("data", () => shapeOf(data, options.variables));
    const { problem, dataError, exact } = trace((x) => mapping(x, traced), shape, options);
    return { shape, start: flatten(shape), model: graphModel(problem), problem, exact, dataError, notes: [] };
  } catch (error) {
    if (!(error instanceof NotTraceable)) throw error;
    try {
      return ofBlackBox({ evaluate: mapping }, shape, data, options);
    } catch (second) {
      // A function that mixes methods with operators works neither way, and the first error says why.
      throw second instanceof TypeError ? error : second;
    }
  }
}

export function statementOf(equations: unknown, start: unknown, data: unknown, options: StatementOptions): Statement {
  if (start === undefined) throw new InputError("a start is needed, as in { start: [2, 1] }");
  if (typeof equations === "function" || isBlackBox(equations)) {
    const shape = inPart("start", () => shapeOf(start, options.variables));
    if (isBlackBox(equations)) return ofBlackBox(equations, shape, data, options);
    return ofFunction(equations as AnyMapping, shape, data, options);
  }
  const system = toSystem(equations as SystemInput, options);
  refuseConditions(system, "newton");
  const shape = pointOf(start, system);
  const values = checkedParameters(data);
  const stray = [...values.keys()].find((name) => !system.parameters.some((known) => known.name === name));
  if (stray !== undefined) throw new InputError(`the data has ${stray}, which is not a parameter of the system`);
  const problem = withParameterValues(system, Object.fromEntries(values));
  const { dataError, notes } = system;
  const exact = (): readonly Expression[] => problem.equations;
  return {
    shape,
    start: flatten(shape),
    model: graphModel(problem),
    problem,
    exact,
    system,
    dataError,
    notes: [...notes],
  };
}

export function requireFiniteStart({ model, start }: Statement): void {
  const broken = moduli(model.equations.residual(start)).findIndex((value) => !Number.isFinite(value));
  if (broken >= 0) throw new InputError(`equation ${broken + 1} has no finite value at the start`);
}
