/** With more equations than unknowns: which ends of the squared-up system solve them all. */
import { EPSILON } from "../core/complex.ts";
import { Outcome } from "../engine/engine.ts";
import { noiseBounds } from "../graph/bounds.ts";
import type { Evaluator } from "../graph/evaluate.ts";
import { abs, constant, max, measured, mul, unknown } from "../graph/expression.ts";
import { lazyEvaluator } from "../iteration/equations.ts";
import { concatenate, type Vector } from "../linalg/vector.ts";
import { separation } from "../local/distance.ts";
import { compileNewton } from "../program/compile.ts";
import type { NewtonProgram } from "../program/program.ts";
import { type Run, splitPoints } from "../solve/run.ts";
import type { SquareFamily } from "../solve/start/square-family.ts";
import { POLISH } from "../solve/witness/section.ts";
import type { Rows } from "./carry.ts";
import type { Ends } from "./ends.ts";
import { valuesAndErrors, withRowErrors } from "./row-errors.ts";

/** Below this radius an end is as good as least squares on all the equations could make it. */
const FINE_RADIUS = Math.sqrt(EPSILON);

/** `evaluate` gives some equations, and then how far each can be from zero in a ball of the measured radius. */
function maySolve(evaluate: Evaluator, x: Vector, parameters: Vector, radius: number): boolean {
  const found = evaluate(x, parameters, [radius]);
  const half = found.length / 2;
  for (let at = 0; at < half; at += 2) if (Math.hypot(found[at], found[at + 1]) > found[half + at]) return false;
  return true;
}

export class Sieve {
  /** Of the equations that were left out, and of all. */
  readonly #others: Evaluator;
  readonly #all: Evaluator;
  #program?: NewtonProgram;

  /** `genericCount` of the ends solve all the equations whatever the row is. */
  constructor(
    readonly square: SquareFamily,
    readonly genericCount: number,
  ) {
    const reach = square.floors.map((floor, j) => mul(measured(0), max(constant(floor), abs(unknown(j)))));
    [this.#others, this.#all] = [square.others, square.all].map((given) => {
      const equations = withRowErrors(given, square.problem.parameters);
      return lazyEvaluator(() => [...equations, ...noiseBounds(equations, reach)]);
    });
  }

  #newton(): NewtonProgram {
    const { problem, all, floors } = this.square;
    const equations = withRowErrors(all, problem.parameters);
    this.#program ??= compileNewton(
      { ...problem, equations, parameters: 2 * problem.parameters },
      { balance: { scales: floors } },
    );
    return this.#program;
  }

  /**
   * Empties the places of the extraneous ends in the rows that are full, and fits the others to all the equations. Returns
   * the rows that need a closer look. An exact row is one of those if it seems to have more solutions than a general one.
   */
  async sift(run: Run, ends: Ends, rows: Rows): Promise<Set<number>> {
    const { group, slots, radius } = ends;
    const pointAt = (place: number): Vector => ends.x.subarray(place * slots, (place + 1) * slots);
    const doubtful = new Set<number>();
    const fitted: { place: number; parameters: Vector }[] = [];
    for (let row = 0; row < rows.count; row++) {
      if (!ends.isFull(row)) continue;
      const parameters = valuesAndErrors(rows, row);
      const kept: number[] = [];
      for (let place = row * group; place < (row + 1) * group; place++) {
        if (maySolve(this.#others, pointAt(place), parameters, radius[place])) kept.push(place);
        else radius[place] = 0;
      }
      const isGeneral = kept.length === this.genericCount;
      if (kept.length < this.genericCount || (!isGeneral && rows.isExact(row))) doubtful.add(row);
      else
        fitted.push(
          ...kept.filter((place) => !isGeneral || radius[place] > FINE_RADIUS).map((place) => ({ place, parameters })),
        );
    }
    if (fitted.length === 0) return doubtful;
    const { x, outcome } = await run.engine.newton({
      ...POLISH,
      program: this.#newton(),
      rank: slots / 2,
      count: fitted.length,
      starts: concatenate(fitted.map(({ place }) => pointAt(place))),
      parameters: concatenate(fitted.map(({ parameters }) => parameters)),
      signal: run.signal,
    });
    splitPoints(x, fitted.length).forEach((point, k) => {
      const { place } = fitted[k];
      const hasStayed = separation(pointAt(place), point) <= Math.max(2 * radius[place], FINE_RADIUS);
      const fits = maySolve(this.#all, point, fitted[k].parameters, ends.rounding[place]);
      if (hasStayed && outcome[k] === Outcome.accepted && fits) pointAt(place).set(point);
      else if (hasStayed && outcome[k] === Outcome.stationary) radius[place] = 0;
      else doubtful.add(Math.floor(place / group));
    });
    return doubtful;
  }
}
