/** What the noise in a system allows near one point. It runs on the host, for the few points that a verdict leaves open. */
import { EPSILON, interleave, scale } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { balance } from "../graph/balance.ts";
import { noiseBounds } from "../graph/bounds.ts";
import { jacobian } from "../graph/derivative.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { abs, constant, max, mul, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { type Matrix, rescale, times } from "../linalg/matrix.ts";
import { solverOf } from "../linalg/qr.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference, largestPart, moduli, norm, type Vector, weighted } from "../linalg/vector.ts";
import { separation, unitBalance } from "./distance.ts";

/** A coordinate below this is known only absolutely, as it is for the tracker. */
export const SMALLEST_COORDINATE = 1e-4;

/** Keeps quotients by the noise finite where all terms of an equation vanish. */
const LEAST_NOISE = 1e-100;

/** At a multiple zero that noise has split, the Jacobian changes by at least this over the reach of that noise. */
const SPLIT_CHANGE = 0.5;
const STEADY_CHANGE = 0.15;

/** A point that noise can move by this much of its size is not determined by the data. */
const STEADY_SHIFT = 0.1;

/** Noise of one random phase can miss the weak direction; three hardly do. */
const PROBES = 3;

/** The bounds add every term's worst case, and least squares moves noise between equations only a little. */
export const MISFIT_MARGIN = 4;

/** Solves J·δ = b in the least-squares sense. */
export type Solver = (b: Vector) => Vector;

export const sizesOf = (x: Vector): Float64Array => moduli(x).map((size) => Math.max(1, size));

/** A vector with these moduli and random phases. */
export function withRandomPhases(sizes: ArrayLike<number>, random: Random): Vector {
  return interleave(Array.from(sizes, (size) => scale(random.phase(), size)));
}

export class Noise {
  readonly #problem: Problem;
  #values?: Evaluator;
  #slopes?: Evaluator;
  #bounds?: Evaluator;
  #weights?: Evaluator;

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  values(x: Vector, parameters?: Vector): Vector {
    this.#values ??= evaluator(this.#problem.equations);
    return this.#values(x, parameters);
  }

  jacobian(x: Vector, parameters?: Vector): Matrix {
    const { equations, unknowns } = this.#problem;
    this.#slopes ??= evaluator(jacobian(equations, unknowns).flat());
    return { rows: equations.length, columns: unknowns, data: this.#slopes(x, parameters) };
  }

  /** Factors J once, balanced as the engines balance it, so that least squares weighs the equations as they do. */
  solver(x: Vector, parameters?: Vector): Solver {
    this.#weights ??= evaluator(balance(this.#problem, unitBalance(this.#problem)).rows);
    const [rows, columns] = [moduli(this.#weights(x, parameters)), sizesOf(x)];
    const solve = solverOf(rescale(this.jacobian(x, parameters), rows, columns));
    return (b) => weighted(solve(weighted(b, rows)), columns);
  }

  /** σ₁/σᵣ of the Jacobian. It stays finite, so that JSON can hold it. */
  condition(x: Vector, rank: number): number {
    const sigma = singularValues(this.jacobian(x));
    return rank === 0 ? 1 : Math.min(Number.MAX_VALUE, sigma[0] / sigma[rank - 1] || Number.MAX_VALUE);
  }

  /** For each equation, the change in its value that data error and rounding can cause. */
  bounds(x: Vector, parameters?: Vector): Float64Array {
    if (!this.#bounds) {
      const rounding = Array.from({ length: this.#problem.unknowns }, (_, j) =>
        mul(constant(EPSILON), max(abs(unknown(j)), constant(SMALLEST_COORDINATE))),
      );
      this.#bounds = evaluator(noiseBounds(this.#problem.equations, rounding));
    }
    return moduli(this.#bounds(x, parameters)).map((bound) => Math.max(bound, LEAST_NOISE));
  }

  /** The largest residual, in units of the noise. */
  misfit(x: Vector, parameters?: Vector): number {
    const noise = this.bounds(x, parameters);
    return largestPart(moduli(this.values(x, parameters)).map((value, i) => value / noise[i]));
  }

  /** Some displacements of a simple solution that its noise can cause. */
  shifts(x: Vector, parameters?: Vector, solve = this.solver(x, parameters)): Vector[] {
    const residual = moduli(this.values(x, parameters));
    const sizes = this.bounds(x, parameters).map((bound, i) => bound + residual[i]);
    const random = new Random(sizes.length);
    return Array.from({ length: PROBES }, () => solve(withRandomPhases(sizes, random)));
  }

  /** The part by which the Jacobian changes over a shift. Newton's method would undo the shift if it is small. */
  #changeOver(shift: Vector, x: Vector, parameters: Vector | undefined, solve: Solver): number {
    const units = sizesOf(x).map((size) => 1 / size);
    // This is large too where the solver does not invert J, as when only its rounding kept J from being singular.
    const change = difference(solve(times(this.jacobian(difference(x, shift), parameters), shift)), shift);
    return norm(weighted(change, units)) / (norm(weighted(shift, units)) || 1);
  }

  #isLinearOver(shifts: readonly Vector[], x: Vector, parameters: Vector | undefined, solve: Solver): boolean {
    return shifts.every(
      (shift) =>
        separation(x, difference(x, shift)) <= STEADY_SHIFT &&
        this.#changeOver(shift, x, parameters, solve) <= STEADY_CHANGE,
    );
  }

  /** Whether a solution could be one of those into which noise has split a multiple one. */
  mayBeSplit(x: Vector, parameters?: Vector): boolean {
    const solve = this.solver(x, parameters);
    return this.shifts(x, parameters, solve).some(
      (shift) => this.#changeOver(shift, x, parameters, solve) >= SPLIT_CHANGE,
    );
  }

  /** Whether a solution stays simple under any change within the noise: Kantorovich's test, along the actual shifts. */
  isSteady(x: Vector, parameters?: Vector): boolean {
    const solve = this.solver(x, parameters);
    return this.#isLinearOver(this.shifts(x, parameters, solve), x, parameters, solve);
  }

  /** Whether a simple solution is the only one within `radius`, relative to its size. */
  isAloneWithin(radius: number, x: Vector, parameters?: Vector): boolean {
    const sizes = sizesOf(x).map((size) => radius * size);
    const shift = withRandomPhases(sizes, new Random(sizes.length));
    return this.#isLinearOver([shift], x, parameters, this.solver(x, parameters));
  }
}
