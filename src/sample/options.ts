/** The options of `sample`, and their translation into a checked request. */

import { type ComplexLike, interleave } from "../core/complex.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed } from "../core/random.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { checkBatchOptions, type EngineOptions } from "../engine/select.ts";
import type { System } from "../graph/system.ts";
import { checkedComplex } from "../input/arguments.ts";
import type { ParseOptions } from "../input/system.ts";
import { isReal, realParts } from "../linalg/vector.ts";
import { type Box, type SlotBounds, slotBounds } from "./box.ts";
import type { StoredRows } from "./instances.ts";
import { type PointBatch, type PointLayout, slotsOf } from "./points.ts";

export interface SampleProgress {
  /** Points accepted so far. */
  count: number;
  starts: number;
  outcomes: Record<string, number>;
  backend: BackendInfo;
  /** From 0 to 1. */
  fraction: number;
}

export interface SampleOptions extends ParseOptions, EngineOptions {
  /** Stop at this many accepted points; 10,000 unless `starts` or `start` is given. */
  count?: number;
  /** Run exactly this many starts. */
  starts?: number;
  /** Your own start points, as lists of coordinates or packed like the result's `x`. Each gives at most one point. */
  start?: readonly (readonly ComplexLike[])[] | Float64Array;
  /** Only this dimension. */
  dimension?: number;
  /** Inequalities imply it. */
  real?: boolean;
  box?: Box;
  /** Real points that are uniform by length, area or volume, on the set of the highest dimension or of `dimension`. */
  uniform?: boolean;
  /** Seek the ultrasingular points. Implies `distinct`. */
  singular?: boolean;
  /** Give each isolated point once, however many starts reach it, and its angles in one turn. */
  distinct?: boolean;
  /** Parameters that differ by instance: a list of values for each name. Starts take the instances in turn. */
  instances?: Readonly<Record<string, ArrayLike<ComplexLike>>>;
  /** Instances with evenly spaced values, as in "k=0.1:10:200". Several names make a grid. */
  sweep?: string;
  /**
   * Instances that the command has read from a file.
   * @internal
   */
  rows?: StoredRows;
  seed?: number;
  signal?: AbortSignal;
  onProgress?: (progress: SampleProgress) => void;
  /** Receives the points in order as they arrive. The run waits for a promise that it returns. */
  onPoints?: (points: PointBatch & PointLayout) => unknown;
  /** With `false` the result's arrays stay empty, so a run that streams through `onPoints` needs little memory. */
  collect?: boolean;
}

/** Equally long rows of numbers: start points, or sets of parameter values. */
export interface Rows {
  count: number;
  values: Float64Array;
}

export interface SampleRequest extends PointLayout {
  system: System;
  seed: number;
  /** What ends the run. With given starts it is their number. */
  goal: { count: number } | { starts: number };
  given?: Rows;
  instances: Rows;
  /** Whether the user gave instances, be it only one. */
  byInstance: boolean;
  dimension?: number;
  box?: SlotBounds;
  uniform: boolean;
  singular: boolean;
  distinct: boolean;
}

/** Enough for a picture, and for a component that draws one start in a thousand to show. */
const DEFAULT_COUNT = 10_000;

/** With `distinct` a run should end when new points dry up, and not at a count that leaves instances out. */
const DISTINCT_PER_INSTANCE = 100;

/** Past this the dense Jacobian of a single start takes seconds to factor. */
const MAX_JACOBIAN_ENTRIES = 250_000;

const NOT_WITH_UNIFORM = ["starts", "start", "singular", "distinct", "instances"] as const;

function pack(what: string, numbers: readonly ComplexLike[], real: boolean): Float64Array {
  const packed = interleave(numbers.map((value) => checkedComplex(value, `each number of ${what}`)));
  if (!real) return packed;
  if (!isReal(packed)) throw new InputError(`${what} must be real for real points`);
  return realParts(packed);
}

function givenStarts(start: NonNullable<SampleOptions["start"]>, layout: PointLayout): Rows {
  const slots = slotsOf(layout);
  if (start instanceof Float64Array) {
    if (start.length > 0 && start.length % slots === 0 && start.every(Number.isFinite)) {
      return { count: start.length / slots, values: start };
    }
    throw new InputError(`start must hold ${slots} finite numbers for each point, but has ${start.length} entries`);
  }
  if (!Array.isArray(start) || start.length === 0) throw new InputError("start must be a list of at least one point");
  const values = new Float64Array(start.length * slots);
  start.forEach((point, i) => {
    if (!Array.isArray(point) || point.length !== layout.variables.length) {
      throw new InputError(`start point ${i + 1} must list a coordinate for each of ${layout.variables.join(", ")}`);
    }
    values.set(pack(`start point ${i + 1}`, point, layout.real), i * slots);
  });
  return { count: start.length, values };
}

function parameterSets(system: System, varying: NonNullable<SampleOptions["instances"]>, real: boolean): Rows {
  const lengths = Object.values(varying).map((values) => values?.length);
  const count = lengths.length === 0 ? 1 : lengths[0];
  if (!(count > 0) || lengths.some((length) => length !== count)) {
    throw new InputError(`instances needs equally long lists that are not empty, but their lengths are ${lengths}`);
  }
  const width = real ? 1 : 2;
  const stride = system.parameters.length * width;
  const values = new Float64Array(count * stride);
  system.parameters.forEach(({ name, value }, j) => {
    if (!value && !Object.hasOwn(varying, name)) throw new InputError(`the parameter ${name} has no value`);
    const column = Object.hasOwn(varying, name) ? Array.from(varying[name]) : new Array(count).fill(value);
    pack(`the parameter ${name}`, column, real).forEach((part, k) => {
      values[Math.floor(k / width) * stride + j * width + (k % width)] = part;
    });
  });
  return { count, values };
}

function goalOf(
  { count, starts, distinct }: SampleOptions,
  given: Rows | undefined,
  instances: Rows,
): SampleRequest["goal"] {
  if ([count, starts, given].filter((choice) => choice !== undefined).length > 1) {
    throw new InputError("give only one of a count of points, a number of starts, and start points");
  }
  if (given && given.count > 1 && instances.count > 1 && given.count !== instances.count) {
    throw new InputError(`${given.count} start points do not match ${instances.count} instances`);
  }
  if (given) return { starts: Math.max(given.count, instances.count) };
  if (starts !== undefined) return { starts: requireInteger("the number of starts", starts, 1) };
  const usual = Math.max(DEFAULT_COUNT, instances.count * (distinct ? DISTINCT_PER_INSTANCE : 1));
  return { count: requireInteger("the count of points", count ?? usual, 1) };
}

export function toRequest(system: System, options: SampleOptions): SampleRequest {
  const { variables, equations } = system;
  if (variables.length === 0) throw new InputError("the system has no unknowns, so there is nothing to sample");
  if (variables.length * equations.length > MAX_JACOBIAN_ENTRIES) {
    const size = `${equations.length} equations in ${variables.length} unknowns`;
    throw new InputError(`${size} are too many to sample: their product may be at most ${MAX_JACOBIAN_ENTRIES}`);
  }
  checkBatchOptions(options);
  const uniform = Boolean(options.uniform);
  const clash = NOT_WITH_UNIFORM.find((name) => uniform && options[name] !== undefined && options[name] !== false);
  if (clash) throw new InputError(`a uniform sample cannot have the option "${clash}"`);
  const layout = { variables, real: Boolean(options.real) || uniform || system.conditions.length > 0 };
  const given = options.start === undefined ? undefined : givenStarts(options.start, layout);
  const instances = parameterSets(system, options.instances ?? {}, layout.real);
  const singular = Boolean(options.singular);
  if (singular && instances.count > 1) throw new InputError("ultrasingular points can be sought for one instance only");
  const { dimension } = options;
  return {
    ...layout,
    system,
    seed: chooseSeed(options.seed),
    goal: goalOf(options, given, instances),
    given,
    instances,
    byInstance: Object.keys(options.instances ?? {}).length > 0,
    dimension: dimension === undefined ? undefined : requireInteger("the dimension", dimension, 0, variables.length),
    box: options.box === undefined ? undefined : slotBounds(options.box, layout),
    uniform,
    singular,
    distinct: singular || Boolean(options.distinct),
  };
}

/** The rows at `places`, each taken modulo the number of rows. */
export function rowsAt({ count, values }: Rows, places: ArrayLike<number>): Float64Array {
  const stride = values.length / count;
  const picked = new Float64Array(places.length * stride);
  for (let i = 0; i < places.length; i++) {
    for (let j = 0, from = (places[i] % count) * stride; j < stride; j++) picked[i * stride + j] = values[from + j];
  }
  return picked;
}
