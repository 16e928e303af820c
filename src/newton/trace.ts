/** Runs a mapping once on symbolic arguments, which records it as an expression graph. */
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { type Expression, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { MAX_EQUATIONS, MAX_UNKNOWNS, pastLimit } from "../input/limits.ts";
import { entriesOf, inPart, mapEntries, type Shape, shapeOf, type Traced } from "./shape.ts";
import { withDataError, withExactData } from "./symbolic/datum.ts";

/** Returns the values that must vanish, in any shape. `data` is the option of that name. */
export type Mapping<S, D = undefined> = (x: Traced<S>, data: Traced<D>) => unknown;

export interface Tracing {
  problem: Problem;
  dataError: DataError;
}

interface MappingTracing extends Tracing {
  /** The equations with their numbers taken as exact decimals, if they look like such. */
  exact(): Expression[] | undefined;
}

export function requireSize(equations: number, unknowns: number): void {
  if (unknowns === 0) throw new InputError("there are no unknowns");
  if (equations === 0) throw new InputError("the mapping returned no values");
  if (unknowns > MAX_UNKNOWNS) throw new InputError(pastLimit("too many unknowns", MAX_UNKNOWNS));
  if (equations > MAX_EQUATIONS) throw new InputError(pastLimit("too many equations", MAX_EQUATIONS));
}

/** The shape with `leaf(k)` as its entry k. */
export function numbered(shape: Shape, leaf: (index: number) => Expression): Shape {
  let index = 0;
  return mapEntries(shape, () => leaf(index++));
}

/** `equationsOf` turns the mapping's value into equations; by default, each entry must vanish. */
export function trace(
  mapping: (x: Shape) => unknown,
  domain: Shape,
  options: AccuracyOptions,
  equationsOf: (value: Shape) => Expression[] = entriesOf,
): MappingTracing {
  const unknowns = entriesOf(domain).length;
  requireSize(1, unknowns);
  const returned = mapping(numbered(domain, unknown));
  const roots = equationsOf(inPart("the mapping's value", () => shapeOf(returned)));
  requireSize(roots.length, unknowns);
  const { equations, dataError } = withDataError(roots, options);
  return { problem: { equations, unknowns, parameters: 0 }, dataError, exact: () => withExactData(roots) };
}
