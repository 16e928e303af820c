/** With more equations than unknowns: which ends of the squared-up system solve them all. */
import { EPSILON } from "../core/complex.ts";
import { Outcome } from "../engine/engine.ts";
import { noiseBounds } from "../graph/bounds.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { abs, constant, max, measured, mul, unknown } from "../graph/expression.ts";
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

export class Sieve {
  /** The other equations, and then how far they can be from zero in a ball of the measured radius. */
  readonly #evaluate: Evaluator;
  #program?: NewtonProgram;

  /** `genericCount` of the ends solve all the equations whatever the row is. */
  constructor(
    readonly square: SquareFamily,
    readonly genericCount: number,
  ) {
    const others = withRowErrors(square.others, square.problem.parameters);
    const reach = square.floors.map((floor, j) => mul(measured(0), max(constant(floor), abs(unknown(j)))));
    this.#evaluate = evaluator([...others, ...noiseBounds(others, reach)]);
  }

  #maySolve(x: Vector, parameters: Vector, radius: number): boolean {
    const found = this.#evaluate(x, parameters, [radius]);
    const { length } = this.square.others;
    for (let i = 0; i < length; i++)
      if (Math.hypot(found[2 * i], found[2 * i + 1]) > found[2 * (length + i)]) return false;
    return true;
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
        if (this.#maySolve(pointAt(place), parameters, radius[place])) kept.push(place);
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
      if (hasStayed && outcome[k] === Outcome.accepted) pointAt(place).set(point);
      else if (hasStayed && outcome[k] === Outcome.stationary) radius[place] = 0;
      else doubtful.add(Math.floor(place / group));
    });
    return doubtful;
  }
}
