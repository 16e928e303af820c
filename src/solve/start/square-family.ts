/**
 * A lifted system with parameters, made square and scaled. Every isolated solution of a square system is the limit of
 * solutions at general parameters. That fails with more equations than unknowns, so those are combined at random.
 */
import { abs, type Complex, interleave, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { termSizes } from "../../graph/bounds.ts";
import { jacobian } from "../../graph/derivative.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { degrees } from "../../graph/expand.ts";
import { constant, type Expression, mul, ONE, sum, unknown } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { share, substitute } from "../../graph/traverse.ts";
import { columnsOf, entry, fromColumns, rowsOf } from "../../linalg/matrix.ts";
import { qr, solverOf } from "../../linalg/qr.ts";
import { moduli, norm, projectOut, scaled, type Vector } from "../../linalg/vector.ts";
import { type Coordinates, extender } from "../coordinates.ts";
import type { Lift } from "../lift.ts";
import { independentRows } from "../model.ts";

/** How the equations become as many as the unknowns. It is plain data, so that it can be saved. */
export interface Squaring {
  /** For each row that is combined, the place of each of its equations with the weight. The first has weight 1. */
  readonly rows: readonly (readonly (readonly [place: number, weight: Complex])[])[];
  /** The places of the equations that stand as they were given. */
  readonly alone: readonly number[];
}

export interface SquareFamily extends Coordinates {
  readonly squaring: Squaring;
  /** In the units of `scales`. The rows that were combined come first. */
  readonly problem: Problem;
  readonly floors: readonly number[];
  /** The equations before they were combined. */
  readonly all: readonly Expression[];
  /** Those that a solution of `problem` may fail. There are none unless there were more than unknowns. */
  readonly others: readonly Expression[];
}

/** An unknown that is never zero keeps its digits however small it is. Products of these stay in range in single precision. */
const TORIC_FLOOR = 2 ** -40;

/** Exact arithmetic takes longer with longer numbers. At this length, one choice in some millions is a special one. */
const SHORT_BITS = 14;

/** A random number of about this size, cut down to few binary digits. */
export function shortened(z: Complex, size: number): Complex {
  const unit = 2 ** (Math.round(Math.log2(size)) - SHORT_BITS);
  return z.map((part) => Math.round(part / unit) * unit) as Complex;
}

/**
 * The places of equations that cut down one dimension each, whatever the parameters are, or else are singular at every
 * solution. They need not be combined, and a combination would have more solutions.
 */
function standingAlone(lift: Lift, equations: readonly Expression[], typical: Vector): number[] {
  const { unknowns } = lift.problem;
  if (lift.added.length > 0) return [...equations.keys()].slice(-lift.added.length);
  const orders = degrees(equations);
  const linear = [...equations.keys()].filter((i) => orders[i] === 1);
  const normals = linear.map((i) => evaluator(jacobian([equations[i]], unknowns)[0])([], typical));
  return independentRows(normals).map((k) => linear[k]);
}

/** The leading equations, and the weight with which each of the others joins each of them. */
interface Mixture {
  leading: number[];
  others: number[];
  weight(leading: number, other: number): number;
}

/** A share of a gradient that is smaller is rounding. */
const NO_SHARE = 1e-8;

/**
 * Each further equation joins only those on which its gradient depends, as a rotation's entries do on each other and not
 * on the position. That keeps the extraneous solutions near. Undefined if the Jacobian has no full rank at `x`.
 */
function byDependence(
  equations: readonly Expression[],
  alone: readonly number[],
  x: Vector,
  typical: Vector,
): Mixture | undefined {
  const unknowns = x.length / 2;
  const data = evaluator(jacobian(equations, unknowns).flat())(x, typical);
  const gradients = rowsOf({ rows: equations.length, columns: unknowns, data });
  const lengths = gradients.map((gradient) => norm(gradient) || 1);
  const units = gradients.map((gradient, i) => scaled(gradient, 1 / lengths[i]));
  const rest = [...equations.keys()].filter((i) => !alone.includes(i));
  const normals = columnsOf(
    qr(
      fromColumns(
        alone.map((i) => units[i]),
        unknowns,
      ),
    ).q(),
  );
  const { order, r } = qr(
    fromColumns(
      rest.map((i) => projectOut(units[i], normals)),
      unknowns,
    ),
    { pivot: true },
  );
  const count = unknowns - alone.length;
  if (!(abs(entry(r, count - 1, count - 1)) > NO_SHARE)) return undefined;
  const [leading, others] = [order.slice(0, count), order.slice(count)].map((places) => places.map((k) => rest[k]));
  const solve = solverOf(
    fromColumns(
      [...leading, ...alone].map((i) => units[i]),
      unknowns,
    ),
  );
  const shares = new Map(others.map((j) => [j, moduli(solve(units[j]))]));
  const weight = (i: number, j: number): number =>
    (shares.get(j) as Float64Array)[leading.indexOf(i)] > NO_SHARE ? lengths[i] / lengths[j] : 0;
  return { leading, others, weight };
}

/** Every further equation joins all those of the highest degrees. */
function byDegree(
  equations: readonly Expression[],
  alone: readonly number[],
  unknowns: number,
  typical: Vector,
): Mixture {
  const orders = degrees(equations);
  const leading = [...equations.keys()].filter((i) => !alone.includes(i)).sort((a, b) => orders[b] - orders[a]);
  const sizes = moduli(evaluator(termSizes(equations, new Array(unknowns).fill(ONE)))([], typical)).map(
    (size) => size || 1,
  );
  return { others: leading.splice(unknowns - alone.length), leading, weight: (i, j) => sizes[i] / sizes[j] };
}

function inUnits({ lift, scales }: Coordinates): Expression[] {
  const stretched = scales.map((scale, j) => mul(constant(scale), unknown(j)));
  return share(
    substitute(lift.problem.equations, (leaf) => (leaf.op === "unknown" ? stretched[leaf.index] : undefined)),
  );
}

/**
 * There must be no fewer equations than unknowns. `typical` are parameters of the usual sizes. A sparing combination
 * has tamer solutions, but it may have a curve through an isolated solution: it serves only where that would be seen.
 */
export function randomSquaring(coordinates: Coordinates, typical: Vector, random: Random, isSparing = false): Squaring {
  const { lift, scales } = coordinates;
  const all = inUnits(coordinates);
  const alone = standingAlone(lift, all, typical);
  const probe = (): Vector => extender(coordinates)(interleave(scales.map(() => random.phase())), 0, typical);
  const { leading, others, weight } =
    (isSparing && all.length > scales.length && byDependence(all, alone, probe(), typical)) ||
    byDegree(all, alone, scales.length, typical);
  const rows = leading.map((i): [number, Complex][] => [
    [i, [1, 0]],
    ...others
      .filter((j) => weight(i, j) > 0)
      .map((j): [number, Complex] => [j, shortened(scale(random.complexNormal(), weight(i, j)), weight(i, j))]),
  ]);
  return { rows, alone };
}

export function squareFamily({ lift, scales }: Coordinates, squaring: Squaring): SquareFamily {
  const all = inUnits({ lift, scales });
  const { rows, alone } = squaring;
  const combined = rows.map((row) => sum(row.map(([place, weight]) => mul(constant(weight), all[place]))));
  const isNeverZero = [...lift.isAngle, ...lift.added.map(({ kind }) => kind === "reciprocal")];
  return {
    lift,
    scales,
    squaring,
    problem: { ...lift.problem, equations: [...combined, ...alone.map((place) => all[place])] },
    floors: isNeverZero.map((isToric) => (isToric ? TORIC_FLOOR : 1)),
    all,
    others: all.filter((_, i) => !alone.includes(i) && !rows.some(([[place]]) => place === i)),
  };
}
