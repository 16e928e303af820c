/** Functions that can only be evaluated. Derivatives come from differences, and the verdict from a local model. */
import { type ComplexLike, deinterleave, EPSILON, interleave, toComplex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { add, constant, dot, mul, sub, sum, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { Equations } from "../iteration/equations.ts";
import { fromColumns, fromRows, type Matrix, rowsOf } from "../linalg/matrix.ts";
import { difference, largestPart, moduli, scaled, type Vector } from "../linalg/vector.ts";
import { graphModel, type Model } from "./model.ts";
import { type Shape, type Solved, unflatten } from "./shape.ts";
import { isList } from "./symbolic/arrays.ts";
import { describe } from "./symbolic/scalar.ts";
import { requireSize } from "./trace.ts";

/** A real function. It receives numbers in the shape of the start, and returns numbers in any shape. */
export interface RealBlackBox<S, D = undefined> {
  complex?: false;
  evaluate(x: S, data: D): unknown;
  /** A row for each value and a column for each unknown. */
  jacobian?(x: S, data: D): readonly ArrayLike<number>[];
}

/** A complex function. It receives `[re, im]` pairs in the shape of the start, and returns a flat list. */
export interface ComplexBlackBox<S, D = undefined> {
  complex: true;
  evaluate(x: Solved<S>, data: D): readonly ComplexLike[];
  jacobian?(x: Solved<S>, data: D): readonly (readonly ComplexLike[])[];
}

export type BlackBox<S, D = undefined> = RealBlackBox<S, D> | ComplexBlackBox<S, D>;

/** Either kind, before anything about it is checked. */
export interface AnyBlackBox {
  complex?: boolean;
  evaluate(x: unknown, data: unknown): unknown;
  jacobian?(x: unknown, data: unknown): unknown;
}

export const isBlackBox = (value: unknown): value is AnyBlackBox =>
  typeof value === "object" && value !== null && "evaluate" in value;

/** The step at which a central difference loses as much to rounding as to truncation, and the error that is left. */
const DIFFERENCE_STEP = Math.cbrt(EPSILON);
const DIFFERENCE_ERROR = 16 * DIFFERENCE_STEP ** 2;

/** Where the function has no value a whole step away, the step is cut by this factor, a few times. */
const STEP_CUTS = [1, 1e-3, 1e-6];

/** Second differences need a longer step than first ones. */
const CURVATURE_STEP = 1e-3;

/** The operations inside a black box cannot be counted, so they are taken to round this many times. */
const UNSEEN_ROUNDINGS = 8;

function realValues(value: unknown): number[] {
  if (typeof value === "number") return [value];
  if (typeof value === "object" && value !== null && !(value instanceof Promise))
    return Object.values(value).flatMap(realValues);
  throw new InputError(`a black box must return numbers, not ${describe(value)}`);
}

function complexValues(value: unknown): ComplexLike[] {
  const isNumber = (z: unknown): z is ComplexLike =>
    typeof z === "number" || (Array.isArray(z) && z.length === 2 && z.every((part) => typeof part === "number"));
  if (isList(value) && Array.from(value).every(isNumber)) return Array.from(value as ComplexLike[], toComplex);
  throw new InputError(`a complex black box must return an array of [re, im] pairs, not ${describe(value)}`);
}

const sizesOf = (x: Vector): Float64Array => moduli(x).map((size) => Math.max(size, 1));

function centralDifferences(residual: Equations["residual"], x: Vector, rows: number): Matrix {
  const columns = Array.from(sizesOf(x), (size, j) => {
    let slope: Vector = new Float64Array(0);
    for (const cut of STEP_CUTS) {
      const [above, below] = [1, -1].map((sign) => x.with(2 * j, x[2 * j] + sign * cut * DIFFERENCE_STEP * size));
      slope = scaled(difference(residual(above), residual(below)), 1 / (above[2 * j] - below[2 * j]));
      if (Number.isFinite(largestPart(slope))) break;
    }
    return slope;
  });
  return fromColumns(columns, rows);
}

/** Quadratic equations with the values, slopes and curvature of the function at x, and with their uncertainty. */
function localModel({ residual, jacobian }: Equations, x: Vector, relative: number, slopeError: number): Problem {
  const sizes = sizesOf(x);
  const f = residual(x);
  const aside = interleave(Array.from(sizes, (size, j) => CURVATURE_STEP * size * Math.cos(j)));
  const [ahead, behind] = [1, -1].map((sign) => residual(difference(x, scaled(aside, sign))));
  const bends = moduli(f.map((value, i) => (ahead[i] - 2 * value + behind[i]) / (2 * CURVATURE_STEP ** 2) || 0));
  const offsets = deinterleave(x).map((value, j) => sub(unknown(j), constant(value)));
  const squares = sum(
    offsets.map((offset, j) => mul(constant(1 / (sizes.length * sizes[j] ** 2)), mul(offset, offset))),
  );
  const equations = rowsOf(jacobian(x)).map((row, i) => {
    const terms = moduli(row).reduce((total, slope, j) => total + slope * sizes[j], bends[i]);
    const slopes = deinterleave(row).map((slope, j) => constant(slope, ((relative + slopeError) * terms) / sizes[j]));
    const value = constant([f[2 * i], f[2 * i + 1]], (relative + UNSEEN_ROUNDINGS * EPSILON) * terms);
    return add(add(value, dot(slopes, offsets)), mul(constant(bends[i]), squares));
  });
  return { equations, unknowns: sizes.length, parameters: 0 };
}

/** `relative` is the data error of the function's terms. */
export function blackBoxModel(box: AnyBlackBox, shape: Shape, start: Vector, data: unknown, relative: number): Model {
  if (typeof box.evaluate !== "function" || !["function", "undefined"].includes(typeof box.jacobian))
    throw new InputError("evaluate and jacobian must be functions");
  if (!box.complex && start.some((part, slot) => slot % 2 === 1 && part !== 0))
    throw new InputError("a complex start needs a black box with complex: true");
  const read = (value: unknown): Vector => interleave(box.complex ? complexValues(value) : realValues(value));
  const evaluate = (x: Vector): Vector => read(box.evaluate(unflatten(shape, x, !box.complex), data));
  const [rows, columns] = [evaluate(start).length / 2, start.length / 2];
  requireSize(rows, columns);
  const residual = (x: Vector): Vector => {
    const f = evaluate(x);
    if (f.length !== 2 * rows)
      throw new InputError(`the black box returned ${rows} values at first, then ${f.length / 2}`);
    return f;
  };
  const jacobian = (x: Vector): Matrix => {
    if (!box.jacobian) return centralDifferences(residual, x, rows);
    const given: unknown = box.jacobian(unflatten(shape, x, !box.complex), data);
    const lines = isList(given) ? Array.from(given, read) : [];
    if (lines.length !== rows || lines.some((line) => line.length !== 2 * columns))
      throw new InputError(`the Jacobian must have ${rows} rows of ${columns} entries`);
    return fromRows(lines, columns);
  };
  const equations = { residual, jacobian };
  return {
    equations,
    rows,
    assess(x, rank) {
      const local = localModel(equations, x, relative, box.jacobian ? 0 : DIFFERENCE_ERROR);
      const assessment = graphModel(local, new Array<number>(columns).fill(1)).assess(x, rank);
      return relative === 0 && assessment.status === "withinDataError" ? { ...assessment, status: "zero" } : assessment;
    },
  };
}
