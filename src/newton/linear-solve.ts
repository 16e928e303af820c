/** Singular linear systems: one step of rank-r Newton, from the origin or from a given point. */
import type { Complex } from "../core/complex.ts";
import { interleave } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { jacobian } from "../graph/derivative.ts";
import { degrees } from "../graph/expand.ts";
import { type Constant, type Expression, neg, ZERO } from "../graph/expression.ts";
import { substitute } from "../graph/traverse.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type MatrixInput, toMatrix, toVector, type VectorInput } from "../input/matrix.ts";
import { times } from "../linalg/matrix.ts";
import { difference, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { generalSolution, type LinearData, type RankRule } from "./general-solution.ts";
import { boundedSolution } from "./linear-bounds.ts";
import { conditioning } from "./result.ts";
import {
  alongShape,
  entriesOf,
  flattenLike,
  inPart,
  type Shape,
  type Solved,
  shapeOf,
  type Traced,
  unflatten,
} from "./shape.ts";
import { vector } from "./symbolic/arrays.ts";
import { leastAccurate } from "./symbolic/datum.ts";
import type { ScalarLike } from "./symbolic/scalar.ts";
import { trace } from "./trace.ts";

export interface LinearOptions<X> extends AccuracyOptions {
  /** How many singular values to keep. Without it, those that the data error cannot explain are kept. */
  rank?: number;
  /** Keep the singular values above this. Unlike `tolerance`, it is absolute. */
  threshold?: number;
  /** Return the solution nearest to this point, in place of the shortest. */
  near?: X;
}

export interface LinearMapOptions<S> extends LinearOptions<unknown> {
  /** Any value of the shape of the unknowns. */
  domain: S;
  /** Names and order of the variables of polynomials. */
  variables?: readonly string[];
}

export interface LinearResult<X> {
  /** A solution, or a least-squares solution if there is none. All others are `x` plus a combination of `kernel`. */
  x: X;
  rank: number;
  /** Orthonormal. */
  kernel: X[];
  /** For each number of `x` in turn, how far the data error and rounding can have moved it while the rank stays. */
  errorBound: number[];
  /** The same for each direction of the kernel. */
  kernelErrorBound: number[][];
  /** Whether data error and rounding explain the residual. */
  consistent: boolean;
  /** ‖A·x − b‖∞. */
  residual: number;
  /** σ₁/σᵣ. */
  condition: number;
  /** 1/σᵣ. */
  sensitivity: number;
  /** σᵣ and σᵣ₊₁; 0 where there is none. */
  gap: { kept: number; dropped: number };
  dataError: DataError;
  notes: string[];
}

interface LinearStatement {
  data: LinearData;
  shape: Shape;
  near?: Vector;
  dataError: DataError;
  notes: readonly string[];
}

type AnyOptions = Partial<LinearMapOptions<unknown>>;

/** JSON has no infinity. */
const finiteBound = (bound: number): number => (bound < Infinity ? bound : Number.MAX_VALUE);

/** A rank is in doubt unless the singular values fall by this factor after it. */
const NARROW_GAP = 10;

function ofMatrix(matrix: MatrixInput, right: unknown, options: AnyOptions): LinearStatement {
  const a = toMatrix(matrix, options);
  const b = inPart("the right side", () =>
    toVector(right === 0 ? new Float64Array(a.rows) : (right as VectorInput), options),
  );
  if (b.rows !== a.rows)
    throw new InputError(`the matrix has ${a.rows} rows, but the right side has ${b.rows} entries`);
  const near = options.near === undefined ? undefined : inPart("near", () => toVector(options.near as VectorInput));
  if (near && near.rows !== a.columns)
    throw new InputError(`the matrix has ${a.columns} columns, but the point to be near has ${near.rows} entries`);
  return {
    data: {
      a,
      b: b.data,
      aErrors: a.errors,
      bErrors: b.errors,
      hasOwnErrors: [a, b].some(({ dataError }) => dataError.stated),
    },
    shape: vector(a.columns),
    near: near?.data,
    dataError: leastAccurate(a.dataError, b.dataError),
    notes: [...a.notes, ...b.notes],
  };
}

function ofMap(map: (x: Shape) => unknown, right: unknown, options: AnyOptions): LinearStatement {
  if (options.domain === undefined) throw new InputError("a linear map needs a domain, as in { domain: matrix(8, 2) }");
  const shape = inPart("domain", () => shapeOf(options.domain, options.variables));
  const minusRight = (value: Shape): Expression[] =>
    right === 0
      ? entriesOf(value)
      : inPart("the right side", () => alongShape(value, right, (part, given) => part.sub(given as ScalarLike)));
  const { problem, dataError } = trace(map, shape, options, minusRight);
  const { equations, unknowns } = problem;
  if (degrees(equations).some((degree) => degree > 1)) throw new InputError("the map is not linear: use newton");
  // The derivatives of a linear map fold to constants, and carry their errors with them.
  const entries = jacobian(equations, unknowns).flat() as Constant[];
  const constants = substitute(equations, (leaf) => (leaf.op === "unknown" ? ZERO : undefined)).map(neg) as Constant[];
  const [a, b] = [entries, constants].map((list) => interleave(list.map(({ value }) => value)));
  const [aErrors, bErrors] = [entries, constants].map((list) => Float64Array.from(list, ({ error }) => error));
  if (!Number.isFinite(largestPart(a) + largestPart(b))) throw new InputError("the map has a value that is not finite");
  const near = options.near === undefined ? undefined : inPart("near", () => flattenLike(shape, options.near));
  const data = { a: { rows: equations.length, columns: unknowns, data: a }, b, aErrors, bErrors };
  return { data, shape, near, dataError, notes: [] };
}

function ruleOf({ rank, threshold, tolerance }: AnyOptions, { a }: LinearData): RankRule {
  if (rank !== undefined && threshold !== undefined) throw new InputError("give only one of rank and threshold");
  if (rank !== undefined)
    return {
      rank: requireInteger(`the rank of a ${a.rows}×${a.columns} matrix`, rank, 0, Math.min(a.rows, a.columns)),
    };
  if (threshold === undefined) return { tolerance: tolerance || undefined };
  if (Number.isFinite(threshold) && threshold >= 0) return { threshold };
  throw new InputError(`threshold must be a finite number that is not negative, not ${String(threshold)}`);
}

/**
 * The general solution of A·x = b, where A is a matrix or a linear map written as a function, and b may be 0.
 * A is first replaced by the matrix of least rank that its data error allows.
 */
export function linearSolve(
  a: MatrixInput,
  b: VectorInput | 0,
  options?: LinearOptions<VectorInput>,
): LinearResult<Complex[]>;
export function linearSolve<S>(
  map: (x: Traced<S>) => unknown,
  b: unknown,
  options: LinearMapOptions<S>,
): LinearResult<Solved<S>>;
export function linearSolve(a: unknown, b: unknown, options: AnyOptions = {}): LinearResult<unknown> {
  checkedOptions(options);
  const { data, shape, near, dataError, notes } =
    typeof a === "function" ? ofMap(a as (x: Shape) => unknown, b, options) : ofMatrix(a as MatrixInput, b, options);
  const found = generalSolution(data, ruleOf(options, data));
  const { rank, consistent, extremes } = found;
  const { x, kernel, errorBound, kernelErrorBound } = boundedSolution(data, found, near);
  const { kept, dropped } = extremes;
  const doubt = `No gap supports rank ${rank}: the last singular value kept is ${kept.toPrecision(3)}, and the next is ${dropped.toPrecision(3)}.`;
  return {
    x: unflatten(shape, x),
    ...conditioning(rank, extremes),
    kernel: kernel.map((direction) => unflatten(shape, direction)),
    errorBound: Array.from(errorBound, finiteBound),
    kernelErrorBound: kernelErrorBound.map((bounds) => Array.from(bounds, finiteBound)),
    consistent,
    residual: maxNorm(difference(times(data.a, x), data.b)),
    dataError,
    notes: rank > 0 && NARROW_GAP * dropped > kept ? [...notes, doubt] : [...notes],
  };
}
