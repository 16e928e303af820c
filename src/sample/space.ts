/** A system made ready for multi-start: its scales, its program, and where to draw starts. */

import { deinterleave } from "../core/complex.ts";
import type { Engine, NewtonBatch, RandomStarts } from "../engine/engine.ts";
import { anglesOf } from "../graph/angles.ts";
import { apply, type Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { fold } from "../graph/traverse.ts";
import { conditionsWithValues, withParameterValues } from "../input/system.ts";
import { realParts } from "../linalg/vector.ts";
import { compileNewton } from "../program/compile.ts";
import type { NewtonProgram } from "../program/program.ts";
import { type SlotBounds, tightened } from "./box.ts";
import { type Rows, rowsAt, type SampleRequest } from "./options.ts";

/** Nearly all starts that converge at all do so within this; the rest are cheaper to replace than to wait for. */
export const MAX_STEPS = 40;

/** In balanced units: about the size of the point. */
export const MAX_STEP_LENGTH = 1;

const TYPICAL_STEPS = 15;

/** Roughly the arithmetic in the factorizations of one start at full rank, which is known before compiling. */
export const factoringOperations = (equations: number, unknowns: number, width: number): number =>
  TYPICAL_STEPS * 2 * width ** 2 * equations * unknowns * Math.min(equations, unknowns);

/** Standard deviation of a start's slots, in units of the unknown's scale. */
const SPREAD = { real: 1.5, complex: 0.8 };

export const TURN = 2 * Math.PI;

/** Where starts are drawn: `RandomStarts` before it has a place in a run. */
export type Distribution = Omit<RandomStarts, "seed" | "first">;

export interface SpaceSettings {
  real: boolean;
  scales: readonly number[];
  instances: Rows;
  box?: SlotBounds;
  /** Where to draw starts, if that is less than the box. */
  startBox?: SlotBounds;
  /** Measure each unknown by its own size rather than by the largest. */
  componentwise?: boolean;
}

export interface Launch {
  rank: number;
  count: number;
  starts: RandomStarts | Float64Array;
  /** The instance of start i, taken modulo the number of instances. */
  instanceOf: (i: number) => number;
  keep: "accepted" | "all";
  ignoreBox?: boolean;
  bulk?: boolean;
  resultBuffer?: ArrayBuffer;
}

export interface Runner {
  engine: Engine;
  signal?: AbortSignal;
  /** Collects the walks that tests of points make. */
  walks?: Walk[];
}

/** What the walkers from one point found. */
export interface Walk {
  /** The semiregular points that they reached. */
  trail: Float64Array[];
  passed: boolean;
  /** Whether one came to the end of a valley. */
  ended: boolean;
  /** Whether they made fewer strides than they set out to. */
  isCutShort: boolean;
}

export class Space {
  readonly problem: Problem;
  readonly settings: SpaceSettings;
  readonly width: 1 | 2;
  readonly slots: number;
  /** The highest rank that the Jacobian can have. */
  readonly fullRank: number;
  /** The scale of each real slot. */
  readonly slotScales: readonly number[];
  #program?: NewtonProgram;
  #periodic?: number[];

  constructor(problem: Problem, settings: SpaceSettings) {
    this.problem = problem;
    this.settings = settings;
    this.width = settings.real ? 1 : 2;
    this.slots = problem.unknowns * this.width;
    this.fullRank = Math.min(problem.unknowns, problem.equations.length);
    this.slotScales = settings.scales.flatMap((scale) => (settings.real ? [scale] : [scale, scale]));
  }

  get program(): NewtonProgram {
    const { real, scales, componentwise } = this.settings;
    this.#program ??= compileNewton(this.problem, { real, balance: { scales, isotropic: !componentwise } });
    return this.#program;
  }

  /** Roughly the arithmetic that one start costs. */
  operations(rank: number): number {
    const { equations, unknowns, linearize } = this.program;
    const factoring = factoringOperations(equations, unknowns, this.width) * (rank < this.fullRank ? 8 : 1);
    return TYPICAL_STEPS * linearize.code.length + factoring;
  }

  /** Uniform in the box if it is bounded; otherwise normal, with sizes spread over `octaves` each way. */
  distribution(octaves: number): Distribution {
    const { real, startBox: box = this.settings.box } = this.settings;
    const center = new Float64Array(this.slots);
    const spread = Float64Array.from(this.slotScales, (scale) => scale * SPREAD[real ? "real" : "complex"]);
    let bounded = 0;
    box?.lower.forEach((low, j) => {
      const high = box.upper[j];
      if (Number.isFinite(high - low)) {
        [center[j], spread[j]] = [(low + high) / 2, (high - low) / 2];
        bounded++;
      } else center[j] = Math.min(Math.max(0, low + spread[j]), high - spread[j]);
    });
    return bounded === this.slots
      ? { shape: "uniform", center, spread, octaves: 0 }
      : { shape: "normal", center, spread, octaves };
  }

  run({ engine, signal }: Runner, { instanceOf, ignoreBox, ...launch }: Launch): Promise<NewtonBatch> {
    const { instances, box } = this.settings;
    const places = instances.count > 1 ? Array.from({ length: launch.count }, (_, i) => instanceOf(i)) : [0];
    return engine.newton({
      ...launch,
      program: this.program,
      parameters: rowsAt(instances, places),
      maxSteps: MAX_STEPS,
      maxStepLength: MAX_STEP_LENGTH,
      box: ignoreBox ? undefined : box,
      signal,
    });
  }

  /** The slots in which the equations, as they are written, have the period 2π. */
  get periodic(): readonly number[] {
    const { equations, unknowns } = this.problem;
    this.#periodic ??= anglesOf(equations, unknowns).flatMap((is, j) => (is ? [j * this.width] : []));
    return this.#periodic;
  }

  /** Of the copies of `x` that differ by whole turns, the one nearest to `other`. */
  copyNear(x: Float64Array, other: Float64Array): Float64Array {
    if (this.periodic.length === 0) return x;
    const copy = x.slice();
    for (const j of this.periodic) copy[j] += TURN * Math.round((other[j] - x[j]) / TURN);
    return copy;
  }

  /** The largest difference between two points in any slot, whole turns aside, relative to the size of the first. */
  distance(a: Float64Array, b: Float64Array): number {
    const near = this.copyNear(b, a);
    return (
      this.slotScales.reduce((most, scale, j) => Math.max(most, Math.abs(a[j] - near[j]) / scale), 0) / this.radius(a)
    );
  }

  /** The size of a point in units of the scales, and at least 1. Angles have no say. */
  radius(x: Float64Array): number {
    const { slotScales, periodic } = this;
    return slotScales.reduce(
      (most, scale, j) => (periodic.includes(j) ? most : Math.max(most, Math.abs(x[j]) / scale)),
      1,
    );
  }
}

/** Real slots as `re, im` pairs. */
export function widen(values: Float64Array, real: boolean): Float64Array {
  return real ? Float64Array.from({ length: 2 * values.length }, (_, k) => (k % 2 === 0 ? values[k / 2] : 0)) : values;
}

/** The inverse of `widen`. */
export function narrow(pairs: Float64Array, real: boolean): Float64Array {
  return real ? realParts(pairs) : pairs;
}

/** At a real point, an equation with complex coefficients is two real equations. */
function realEquations(equations: readonly Expression[]): Expression[] {
  const isComplex = fold<boolean>(equations, (node, of) =>
    "a" in node ? of(node.a) || ("b" in node && of(node.b)) : node.op === "constant" && node.value[1] !== 0,
  );
  return equations.flatMap((equation, i) =>
    isComplex[i] ? [apply("re", equation), apply("im", equation)] : [equation],
  );
}

/** The request's system, and the same with the first instance's parameters as constants, which deflation needs. */
export function spacesOf({ system, real, instances, box }: SampleRequest): { space: Space; fixed: Problem } {
  const first = deinterleave(widen(rowsAt(instances, [0]), real));
  const values = Object.fromEntries(system.parameters.map(({ name }, j) => [name, first[j]]));
  const constants = withParameterValues(system, values);
  const { unknowns } = constants;
  const split = (equations: readonly Expression[]): readonly Expression[] =>
    real ? realEquations(equations) : equations;
  const problem = { equations: split(system.equations), unknowns, parameters: first.length };
  const scales = naturalScales(constants.equations, unknowns);
  const conditions = instances.count > 1 ? system.conditions : conditionsWithValues(system, values);
  return {
    space: new Space(problem, { real, scales, instances, box, startBox: tightened(box, conditions, unknowns) }),
    fixed: { ...constants, equations: split(constants.equations) },
  };
}
