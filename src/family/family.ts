/** A system some of whose parameters vary, with its solutions at general values of them. */

import { InputError } from "../core/errors.ts";
import { mixSeed, Random } from "../core/random.ts";
import { withSettledNumbers } from "../exact/number.ts";
import { type Constant, type Expression, parameter } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { System } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import { defaultOf } from "../input/system.ts";
import { type Lift, lift } from "../solve/lift.ts";
import { onCharts } from "../solve/question.ts";
import { checkSize } from "../solve/solve.ts";
import type { Fibre } from "../solve/start/monodromy.ts";
import type { SquareFamily } from "../solve/start/square-family.ts";

/** How the number of solutions at general parameters is known. With "not for certain", no row is complete. */
export type KnownBy = "start system" | "trace test" | "given" | "not for certain";

/** The equations of a family, before anything is solved. */
export interface Shape {
  readonly system: System;
  readonly varying: readonly string[];
  readonly seed: number;
  /** For each parameter that varies, its place among the system's. */
  readonly places: readonly number[];
  /** Its parameters are those that vary. The others have their values, and each projective group has a chart. */
  readonly problem: Problem;
  readonly lift: Lift;
}

/** The solutions from which every row starts. */
export interface Starts {
  readonly square: SquareFamily;
  readonly fibre: Fibre;
  /** About how far each parameter of the fibre is from that of a row. */
  readonly spreads: readonly number[];
}

export interface Generic {
  /** Isolated solutions at general parameters, on all branches of any square roots. */
  readonly genericCount: number;
  readonly knownBy: KnownBy;
  /** Whether a start system showed components of positive dimension there. */
  readonly hasComponents: boolean;
  /** There are none where general solutions are multiple or not isolated. Then each row is solved by itself. */
  readonly starts?: Starts;
}

export type Family = Shape & Generic;

/** The streams of random numbers that a seed gives. */
export const Stream = { charts: 0, generic: 1, routes: 2, rows: 3 } as const;

export function shapeOf(system: System, varying: readonly string[], seed: number): Shape {
  checkSize(system.variables.length);
  const names = system.parameters.map(({ name }) => name);
  const places = varying.map((name) => names.indexOf(name));
  const leaves = names.map((name, place): Expression => {
    const leaf = places.includes(place) ? parameter(places.indexOf(place)) : defaultOf(system, place)?.number;
    if (leaf) return leaf;
    throw new InputError(`the parameter ${name} has no value`);
  });
  const equations = withSettledNumbers(
    substitute(system.equations, (leaf) => (leaf.op === "parameter" ? leaves[leaf.index] : undefined)),
  );
  const own = { equations, unknowns: system.variables.length, parameters: places.length };
  const problem = onCharts(own, system.projective, new Random(mixSeed(seed, Stream.charts)));
  const lifted = lift(problem, system.variables);
  checkSize(lifted.problem.unknowns, problem.unknowns);
  return { system, varying, seed, places, problem, lift: lifted };
}

/** The problem with these numbers for its parameters. */
export function withNumbers(problem: Problem, numbers: readonly Constant[]): Problem {
  const equations = substitute(problem.equations, (leaf) =>
    leaf.op === "parameter" ? numbers[leaf.index] : undefined,
  );
  return { equations: withSettledNumbers(equations), unknowns: problem.unknowns, parameters: 0 };
}
