/**
 * Finds a point on every arc of an algebraic curve, after Lu, Bates, Sommese and Wampler, Finding All Real Points of a
 * Complex Curve. Take a generic height function. An arc between singular points and faces either has a critical point
 * of the height, or ends on a face, or rises from one singular point to another and so meets a level between theirs.
 */
import { interleave } from "../core/complex.ts";
import { ComputationError, InputError } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import type { EngineOptions } from "../engine/select.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { add, apply, constant, type Expression, mul, power, sub, sum, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { System } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import { withoutDataError } from "../iteration/equations.ts";
import type { Deadline } from "../solve/deadline.ts";
import type { SolveResult } from "../solve/result.ts";
import { solve } from "../solve/solve.ts";
import { domainEdges } from "./domain.ts";
import { criticalEquation, genericNumber, genericSize } from "./minors.ts";

/** What the stages of one call share. */
export interface Setting {
  readonly system: System;
  readonly problem: Problem;
  readonly isAngle: readonly boolean[];
  /** The typical size of each unknown. */
  readonly scales: readonly number[];
  readonly random: Random;
  readonly engine: EngineOptions;
  readonly signal: AbortSignal;
  /** Ends the search for critical points in time for random starts to take its place. */
  readonly patience: Deadline;
}

/** The most paths in one search for critical points. They take some tens of seconds. */
const MOST_PATHS = 5000;

/** Beside a surface most paths end on it, and such an end costs about twenty times as much. */
export const MOST_PATHS_BESIDE_SURFACE = MOST_PATHS / 20;

/** The user's system with other equations, and no inequalities. */
export const restated = ({ system }: Setting, equations: readonly Expression[]): System => ({
  ...system,
  equations,
  parameters: [],
  conditions: [],
});

/** The real isolated points, or only the simple or the multiple ones. */
export function realPoints({ isolated }: SolveResult, only?: "simple" | "multiple"): number[][] {
  return isolated
    .filter(({ real, multiplicity }) => real && (!only || (only === "simple") === (multiplicity === 1)))
    .map(({ x }) => x.map(([re]) => re));
}

export class CriticalPoints {
  /** Whether every search so far accounted for all its paths. */
  isComplete = true;
  /** The point from which the height is a squared distance. */
  readonly centre: readonly number[];
  readonly #height: Expression;
  readonly #evaluate: Evaluator;

  /** A distance has a least value on every piece, even on a line, and its greatest values bound all closed pieces. */
  constructor(readonly setting: Setting) {
    const { scales, isAngle, random } = setting;
    this.centre = scales.map((scale) => scale * genericNumber(random));
    const generic = (): Expression => constant(genericNumber(random));
    this.#height = sum(
      scales.map((scale, j) =>
        isAngle[j]
          ? add(mul(generic(), apply("cos", unknown(j))), mul(generic(), apply("sin", unknown(j))))
          : mul(constant(genericSize(random) / scale ** 2), power(sub(unknown(j), constant(this.centre[j])), 2)),
      ),
    );
    this.#evaluate = evaluator([this.#height]);
  }

  heightAt(x: readonly number[]): number {
    return this.#evaluate(interleave(x.map((part) => [part, 0])))[0];
  }

  /** Throws a `ComputationError` that says why, if `solve` cannot take the equations or would take too long. */
  async solve(equations: readonly Expression[], mostPaths = MOST_PATHS): Promise<SolveResult> {
    const { problem, random, engine, signal, patience } = this.setting;
    const tooLong = new AbortController();
    const attempt = (roots: readonly Expression[]): Promise<SolveResult> =>
      solve(restated(this.setting, roots), {
        ...engine,
        seed: random.bits(),
        signal: AbortSignal.any([signal, tooLong.signal, patience.signal]),
        onProgress: ({ total }) => total > mostPaths && tooLong.abort(),
      });
    try {
      const first = await attempt(equations);
      // The curve of n − 1 equations survives rounding, so the numbers as they stand give a point on each of its arcs.
      // With more equations, those numbers have lost the curve, and would vouch for an answer without it.
      const isLiteral = problem.equations.length < problem.unknowns && equations.length === problem.unknowns;
      const result = first.complete ? first : await attempt(isLiteral ? withoutDataError(equations) : equations);
      this.isComplete &&= result.complete;
      return result;
    } catch (error) {
      signal.throwIfAborted();
      if (tooLong.signal.aborted) throw new ComputationError(`its critical points take over ${mostPaths} paths`);
      if (patience.signal.aborted) throw new ComputationError("its critical points take over half the time limit");
      throw error instanceof InputError
        ? new ComputationError("it is not algebraic, or is too large for `solve`")
        : error;
    }
  }

  /** The singular points are the multiple solutions among these. */
  critical(problem: Problem, mostPaths?: number): Promise<SolveResult> {
    return this.solve([...problem.equations, criticalEquation(problem, this.#height, this.setting.random)], mostPaths);
  }

  /** Where a curve can end, at a zero of a radicand or of a divisor. */
  async edges(problem: Problem): Promise<SolveResult[]> {
    const results: SolveResult[] = [];
    for (const equations of domainEdges(problem.equations)) results.push(await this.solve(equations));
    return results;
  }

  async onFace({ equations }: Problem, index: number, at: number): Promise<SolveResult> {
    const fixed = substitute(equations, (leaf) =>
      leaf.op === "unknown" && leaf.index === index ? constant(at) : undefined,
    );
    return this.solve([...fixed, sub(unknown(index), constant(at))]);
  }

  /** The points on one level between each two neighbours among the heights of the singular points. */
  async between({ equations }: Problem, singular: readonly (readonly number[])[]): Promise<SolveResult[]> {
    const heights = singular.map((x) => this.heightAt(x)).sort((a, b) => a - b);
    const levels: SolveResult[] = [];
    for (let k = 1; k < heights.length; k++) {
      const gap = heights[k] - heights[k - 1];
      // Heights that are the same to rounding are those of one point, or of its copies a turn apart.
      if (!(gap > 2 ** 8 * Number.EPSILON * Math.max(1, Math.abs(heights[k])))) continue;
      const grain = 2 ** Math.floor(Math.log2(gap) - 4);
      const level = Math.round((heights[k - 1] + gap / 2) / grain) * grain;
      levels.push(await this.solve([...equations, sub(this.#height, constant(level))]));
    }
    return levels;
  }
}
