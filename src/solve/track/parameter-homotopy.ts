/** Follows the solutions of a system as its parameters move (Morgan and Sommese's coefficient-parameter homotopy). */
import { interleave } from "../../core/complex.ts";
import type { Steps } from "../../core/steps.ts";
import type { TrackBatch } from "../../engine/engine.ts";
import { type PreciseEvaluator, preciseEvaluator } from "../../exact/evaluate.ts";
import { PreciseSystem, type Values } from "../../exact/newton.ts";
import { Arithmetic, rounded } from "../../exact/precise.ts";
import { differentiate } from "../../graph/derivative.ts";
import { add, type Expression, type Leaf, mul, ONE, parameter, sub, unknown } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { substitute } from "../../graph/traverse.ts";
import { concatenate, difference, moduli, norm, type Vector, weighted } from "../../linalg/vector.ts";
import { compileTrack } from "../../program/compile.ts";
import type { TrackProgram, TrackStep } from "../../program/program.ts";
import { LEAST_DEPTH } from "../model.ts";
import type { Run } from "../run.ts";
import { Parameter } from "./homotopy.ts";
import { PreciseHomotopy, PrecisePath } from "./precise-path.ts";
import { planSteps, type StepPlan, stepOf } from "./stepping.ts";

/** The parameters are `to + t·(from − to) + t·(1 − t)·bend` as t falls from 1 to 0. */
export interface Route {
  from: Vector;
  to: Vector;
  bend?: Vector;
}

/** An ordinary path takes some tens of steps, and one that passes close to infinity some hundreds. */
const LIMITS = { maxSteps: 1000, minStep: 1e-9 };

/** A simple solution to the last digit of a double. */
export interface Refined {
  x: Vector;
  /** As in a `TrackBatch`. */
  speed: number;
}

/** Of a double, and some to round them right. */
const REFINED_BITS = 64;

/** A path that grows beyond this many times its natural size is not followed to its end. */
const HORIZON = 1e14;

export class ParameterHomotopy {
  readonly #programs: TrackProgram[] = [];
  readonly #steps: TrackStep[] = [];
  #plan?: StepPlan;
  #precise?: { system: PreciseSystem; rate: PreciseEvaluator };

  /** The unknowns of `problem` are of order one. Each is measured by itself down to its floor, and absolutely below. */
  constructor(
    readonly problem: Problem,
    readonly floors: readonly number[],
  ) {}

  /** The equations along a route, whose parts are the parameters from `first` on. */
  #along(t: Expression, first: number, isBent: boolean): Expression[] {
    const { equations, parameters: size } = this.problem;
    return substitute(equations, (leaf) => {
      if (leaf.op !== "parameter") return undefined;
      const [to, change, bend] = [0, 1, 2].map((part) => parameter(first + part * size + leaf.index));
      return add(to, mul(t, isBent ? add(change, mul(sub(ONE, t), bend)) : change));
    });
  }

  /** The first tries take the branchless step, once that is planned. */
  #program(isBent: boolean, strictness: number): TrackProgram {
    const parameters = (isBent ? 3 : 2) * this.problem.parameters;
    const along = (): Problem => ({
      ...this.problem,
      equations: this.#along(parameter(parameters), 0, isBent),
      parameters,
    });
    const options = { scales: this.floors };
    const place = Number(isBent);
    this.#programs[place] ??= compileTrack(along(), options);
    if (!this.#plan || strictness > 0) return this.#programs[place];
    this.#steps[place] ??= stepOf(along(), options, this.#plan);
    return { ...this.#programs[place], step: this.#steps[place] };
  }

  /** Readies the homotopy for many paths, given some typical solutions at one set of parameters. */
  expect(points: readonly Vector[], parameters: Vector): void {
    this.#plan ??= planSteps(this.problem, points, parameters, this.floors);
  }

  /** The simple solution next to `x` at the end of a route, by Newton's method in high precision. `seen` is what the tracker measured there, and `exact` has the parameters of the end in more digits. */
  *refine(
    x: Vector,
    { from, to }: Route,
    seen: { condition: number; speed: number },
    exact: Values = to,
  ): Steps<Refined | undefined> {
    const { equations, parameters } = this.problem;
    const change = (leaf: Leaf): Expression | undefined =>
      leaf.op === "parameter" ? parameter(parameters + leaf.index) : undefined;
    this.#precise ??= {
      system: new PreciseSystem(this.problem),
      rate: preciseEvaluator(differentiate(equations, change)),
    };
    try {
      const polished = this.#precise.system.polished(x, exact, seen.condition);
      if (polished) return { x: polished, speed: seen.speed };
      const zero = yield* this.#precise.system.refine(x, REFINED_BITS, exact);
      if (!zero) return undefined;
      const arithmetic = new Arithmetic(zero.bits);
      const rates = this.#precise.rate(
        arithmetic,
        zero.entries,
        arithmetic.of(concatenate([to, difference(from, to)])),
      );
      const [refined, tangent] = [zero, { ...zero, entries: zero.factors.solve(rates) }].map(rounded);
      return {
        x: refined,
        speed: norm(
          weighted(
            tangent,
            moduli(refined).map((size, j) => 1 / Math.max(this.floors[j], size)),
          ),
        ),
      };
    } catch (error) {
      // A divisor of the parameters is zero.
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  /** Follows one path of the straight route in high precision, from `x` at `t`. Undefined unless it ends at a simple solution. */
  *followPrecisely(x: Vector, t: number, { from, to }: Route): Steps<Vector | undefined> {
    const { unknowns, parameters } = this.problem;
    // The precise tracker takes homogeneous coordinates, so the last one is held at 1.
    const equations = [...this.#along(parameter(Parameter.end), 1, false), sub(unknown(unknowns), ONE)];
    const problem = { equations, unknowns: unknowns + 1, parameters: 1 + 2 * parameters };
    const values = concatenate([interleave([0]), to, difference(from, to)]);
    const homotopy = new PreciseHomotopy({ problem, forms: [] }, values, LEAST_DEPTH, HORIZON);
    const limit = yield* new PrecisePath(homotopy, concatenate([x, interleave([1])]), -Math.log(t), 0).limit(
      REFINED_BITS,
    );
    return limit?.isRegular ? rounded(limit).subarray(0, -2) : undefined;
  }

  #track(
    run: Run,
    job: { starts: Float64Array; count: number; parameters: Float64Array; group?: number },
    isBent: boolean,
    strictness: number,
  ): Promise<TrackBatch> {
    const limits = { ...LIMITS, maxNorm: HORIZON, maxSteps: LIMITS.maxSteps * 4 ** Math.ceil(strictness) };
    return run.engine.track({
      ...job,
      ...limits,
      program: this.#program(isBent, strictness),
      from: 1,
      to: 0,
      strictness,
      signal: run.signal,
    });
  }

  /** Along one route for all the packed points, or along one for each. */
  follow(run: Run, starts: Float64Array, routes: readonly Route[], strictness = 0): Promise<TrackBatch> {
    const isBent = routes[0].bend !== undefined;
    const parameters = concatenate(
      routes.flatMap(({ from, to, bend }) => [to, difference(from, to), ...(bend ? [bend] : [])]),
    );
    return this.#track(
      run,
      { starts, count: starts.length / (2 * this.problem.unknowns), parameters },
      isBent,
      strictness,
    );
  }

  /** All the packed points, along the straight line to each of the packed rows of parameters in turn. */
  toRows(run: Run, starts: Float64Array, from: Vector, rows: Float64Array, strictness = 0): Promise<TrackBatch> {
    const slots = from.length;
    const parameters = new Float64Array(2 * rows.length);
    for (let at = 0; at < rows.length; at += slots) {
      for (let j = 0; j < slots; j++) {
        parameters[2 * at + j] = rows[at + j];
        parameters[2 * at + slots + j] = from[j] - rows[at + j];
      }
    }
    const group = starts.length / (2 * this.problem.unknowns);
    return this.#track(run, { starts, count: (group * rows.length) / slots, parameters, group }, false, strictness);
  }
}
