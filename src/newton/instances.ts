/** The starts and data sets of a batch, and the graph that takes the data as parameters. */
import { abs, type ComplexLike, deinterleave } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { constant, type Expression, parameter } from "../graph/expression.ts";
import type { System } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import { assessNumbers } from "../input/accuracy.ts";
import { largestPart, type Vector } from "../linalg/vector.ts";
import { entriesOf, flatten, flattenLike, inPart, type Shape, shapeOf } from "./shape.ts";
import type { AnyMapping, StatementOptions } from "./statement.ts";
import { leastAccurate } from "./symbolic/datum.ts";
import { describe, scalar } from "./symbolic/scalar.ts";
import { numbered, type Tracing, trace } from "./trace.ts";

/** Values of one shape, packed one after another. A single one serves every instance. */
export interface Packed {
  shape: Shape;
  count: number;
  /** Slots in one value. */
  width: number;
  numbers: Float64Array;
}

/** Reading digits is slow, so the accuracy of a batch is inferred from this many data sets, spread evenly. */
const ASSESSED_SETS = 64;

/** The first of many values, which gives their shape unless `single` does. */
export function firstOf(name: string, single: unknown, many: unknown): unknown {
  if (single !== undefined || many === undefined) return single;
  if (!Array.isArray(many))
    throw new InputError(`${name} must be an array, or a Float64Array beside one value for its shape`);
  if (many.length === 0) throw new InputError(`${name} is empty`);
  return many[0];
}

export function pack(name: string, shape: Shape, many: unknown): Packed {
  const width = 2 * entriesOf(shape).length;
  if (many === undefined) return { shape, count: 1, width, numbers: flatten(shape) };
  if (many instanceof Float64Array) {
    if (many.length === 0 || many.length % width !== 0)
      throw new InputError(
        `${name} must hold ${width} numbers for each instance, as re, im pairs, but has ${many.length}`,
      );
    if (!Number.isFinite(largestPart(many))) throw new InputError(`${name} must hold only finite numbers`);
    return { shape, count: many.length / width, width, numbers: many };
  }
  if (!Array.isArray(many) || many.length === 0)
    throw new InputError(`${name} must be an array of values or a Float64Array, not ${describe(many)}`);
  const numbers = new Float64Array(many.length * width);
  for (const [k, value] of many.entries())
    numbers.set(
      inPart(`${name}[${k}]`, () => flattenLike(shape, value)),
      k * width,
    );
  return { shape, count: many.length, width, numbers };
}

export function valueAt({ count, width, numbers }: Packed, k: number): Vector {
  return count === 1 ? numbers : numbers.subarray(k * width, (k + 1) * width);
}

/** The shape of a data set. That of a system is a record of its parameters. */
export function dataShape(data: unknown, system: System | undefined, { variables }: StatementOptions): Shape {
  if (!system) return inPart("data", () => shapeOf(data, variables));
  const entries = Object.entries(data as Record<string, ComplexLike>);
  return Object.fromEntries(entries.map(([name, value]) => [name, scalar(value)]));
}

/** A parameter for each entry of the data, with the largest error that the entry has in any data set. */
function dataParameters(data: Packed, options: AccuracyOptions): { nodes: Expression[]; dataError: DataError } {
  const size = data.width / 2;
  const sampled = Math.min(data.count, ASSESSED_SETS);
  const sets = Array.from({ length: sampled }, (_, k) => valueAt(data, Math.floor((k * data.count) / sampled)));
  const values = sets.flatMap((set) => deinterleave(set));
  const { errors, dataError } = assessNumbers(values, options);
  const isAbsolute = dataError.source === "inferred" && dataError.digits === undefined;
  const worst = new Float64Array(size);
  for (const [k, error] of errors.entries())
    if (error > 0) worst[k % size] = Math.max(worst[k % size], isAbsolute ? error : error / abs(values[k]));
  const nodes = Array.from(worst, (error, k) => (isAbsolute ? parameter(k, error) : parameter(k, 0, error)));
  return { nodes, dataError };
}

/** The equations of a mapping or a system, with the entries of `data` as their parameters. */
export function withDataParameters(
  equations: AnyMapping | System,
  domain: Shape,
  data: Packed,
  options: AccuracyOptions,
): Tracing {
  const { nodes, dataError } = dataParameters(data, options);
  const traced = numbered(data.shape, (k) => nodes[k]);
  const { problem, dataError: own } =
    typeof equations === "function"
      ? trace((x) => equations(x, traced), domain, options)
      : bind(equations, traced, nodes);
  return { problem: { ...problem, parameters: nodes.length }, dataError: leastAccurate(own, dataError) };
}

function bind(system: System, data: Shape, nodes: readonly Expression[]): Tracing {
  const names = Object.keys(data);
  const equations = substitute(system.equations, (leaf) => {
    if (leaf.op !== "parameter") return undefined;
    const { name, value = [0, 0] } = system.parameters[leaf.index];
    return nodes[names.indexOf(name)] ?? constant(value, leaf.error + leaf.relativeError * abs(value));
  });
  return { problem: { equations, unknowns: system.variables.length, parameters: 0 }, dataError: system.dataError };
}
