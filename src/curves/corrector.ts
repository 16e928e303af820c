/** Puts points on a curve by rank-(n−1) Newton, and says whether the curve stands clear of the noise there. */
import { EPSILON } from "../core/complex.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { topological } from "../graph/traverse.ts";
import type { Equations, GraphEquations } from "../iteration/equations.ts";
import { iterate } from "../iteration/iterate.ts";
import { type Judge, judgeOf } from "../iteration/judge.ts";
import { adjoint, block, column, type Matrix, multiply, rescale, rowsOf, times } from "../linalg/matrix.ts";
import { svd } from "../linalg/svd.ts";
import { difference, inverseLength, isReal, moduli, norm, scaled, type Vector, weighted } from "../linalg/vector.ts";
import { MISFIT_MARGIN } from "../local/noise.ts";
import { type Chart, dot, moved, type Node, unit } from "./chart.ts";

/** A node with the linear model of the equations there. */
export interface Foothold extends Node {
  readonly jacobian: Matrix;
  /** Σᵣ⁻¹·Uᵣᵀ·W, which takes a residual to its Newton step, in the basis of the right singular vectors. */
  readonly inverse: Matrix;
  /** The second Newton step over the first, or 0 if the second is noise. */
  readonly contraction: number;
  /** The noise could make the point singular, or the point is so. */
  readonly isBlurred: boolean;
}

/**
 * Kantorovich's test: a point is blurred if the Jacobian changes by this much of itself over the reach of the noise.
 * Where noise of full size has opened a crossing, the change is a half at the nearest points of the two branches.
 */
const BLURRED = 0.25;

/** Rounding, unlike data error, differs from one point to the next. It counts this many times, to keep tangents smooth. */
const ROUNDING_WEIGHT = 8;

/** A corrector that needs more steps than this has not started near the curve. */
export const CORRECTOR_STEPS = 8;

/** The least distance that can be told from none, in a chart. */
export const resolution = (u: Vector): number => 4 * EPSILON * Math.max(1, norm(u));

export class Corrector {
  readonly #rank: number;
  readonly #judge: Judge;
  readonly #inner: { ops: string[]; values: Evaluator };

  /** `scales` are the typical sizes of the unknowns, by which more than n − 1 equations are weighed. */
  constructor(
    readonly problem: Problem,
    readonly equations: GraphEquations,
    readonly chart: Chart,
    readonly scales: readonly number[],
  ) {
    this.#rank = problem.unknowns - 1;
    this.#judge = judgeOf(problem, equations);
    const inner = topological(problem.equations).flatMap((node): { op: string; operand: Expression }[] => {
      if (node.op === "div") return [{ op: node.op, operand: node.b }];
      return "a" in node && /^(sin|cos|exp|log|sqrt)$/.test(node.op) ? [{ op: node.op, operand: node.a }] : [];
    });
    this.#inner = { ops: inner.map(({ op }) => op), values: evaluator(inner.map(({ operand }) => operand)) };
  }

  #point = (u: Vector): Vector => weighted(u, this.chart.units);
  #jacobian = (u: Vector): Matrix => rescale(this.equations.jacobian(this.#point(u)), undefined, this.chart.units);

  /** With n − 1 equations the weights do not change the Newton step, and serve only its accuracy. */
  #weights(u: Vector, jacobian?: Matrix): ArrayLike<number> | undefined {
    if (this.problem.equations.length > this.#rank) return this.#judge.balanced(this.#point(u), this.scales).rows;
    return jacobian && rowsOf(jacobian).map(inverseLength);
  }

  /** Outside the real domain of a root or a logarithm, the residual is not a number. */
  #weighed(rows: ArrayLike<number> | undefined): Equations {
    return {
      residual: (u) => {
        const f = this.equations.residual(this.#point(u));
        return isReal(f) ? (rows ? weighted(f, rows) : f) : f.fill(Number.NaN);
      },
      jacobian: (u) => rescale(this.equations.jacobian(this.#point(u)), rows, this.chart.units),
      rounding: (u) => this.equations.rounding(this.#point(u)).map((bound, i) => bound * (rows?.[i] ?? 1)),
    };
  }

  /** How much the Jacobian differs from that at a foothold, as a fraction of that one. */
  change(from: Pick<Foothold, "jacobian" | "inverse">, jacobian: Matrix): number {
    return norm(multiply(from.inverse, { ...jacobian, data: difference(jacobian.data, from.jacobian.data) }).data);
  }

  /**
   * The largest change between two points in the operand of a quotient or an elementary function, over the change in
   * which that function can do something new. A narrow peak or a pole does not show in the Jacobian from afar.
   */
  innerChange(a: Vector, b: Vector): number {
    const { ops, values } = this.#inner;
    if (ops.length === 0) return 0;
    const before = values(this.#point(a));
    const changes = moduli(difference(values(this.#point(b)), before));
    return moduli(before).reduce((most, size, k) => {
      const scale = ops[k] === "sin" || ops[k] === "cos" ? 1 : ops[k] === "exp" ? Math.max(1, size) : size;
      return Math.max(most, changes[k] / scale || 0);
    }, 0);
  }

  /** Whether the linear model at a foothold still holds at `u`, so that no singular point or pole lies between them. */
  isLinearTo(from: Foothold, u: Vector): boolean {
    return Math.max(this.change(from, this.#jacobian(u)), this.innerChange(from.u, u)) <= BLURRED;
  }

  /** The solution that Newton's method reaches from `start`, if any, with its tangent on the side of `heading`. */
  correct(start: Vector, heading?: Vector, maxSteps = CORRECTOR_STEPS): Foothold | undefined {
    const rank = this.#rank;
    const { x: u, steps, end } = iterate(this.#weighed(this.#weights(start)), start, { rank, maxSteps });
    const jacobian = this.#jacobian(u);
    if (end === "diverged" || !isReal(u) || !Number.isFinite(norm(jacobian.data))) return undefined;
    const rows = this.#weights(u, jacobian) as ArrayLike<number>;
    const { u: left, sigma, v } = svd(rescale(jacobian, rows));
    const x = this.#point(u);
    const [f, rounding] = [this.equations.residual(x), this.equations.rounding(x)];
    const noise = this.equations.noise(x).map((bound, i) => bound + (ROUNDING_WEIGHT - 1) * rounding[i]);
    const allowed = MISFIT_MARGIN * norm(noise.map((bound, i) => bound * rows[i])) + sigma[0] * resolution(u);
    if (!(norm(weighted(f, rows)) <= allowed)) return undefined;

    const gains = sigma.slice(0, rank).map((value) => 1 / value);
    const inverse = rescale(adjoint(block(left, 0, 0, left.rows, rank)), gains, rows);
    const remaining = moduli(times(inverse, f));
    const shifts = rowsOf(inverse).map((row, k) => moduli(row).reduce((sum, g, i) => sum + g * noise[i], remaining[k]));
    const probe = moved(u, ...shifts.map((shift, k) => [shift, column(v, k)] as const));
    const hasRank = sigma[rank - 1] > ROUNDING_WEIGHT * EPSILON * sigma[0];
    const isBlurred = !(hasRank && this.change({ jacobian, inverse }, this.#jacobian(probe)) <= BLURRED);
    const reach = Math.hypot(...shifts) + resolution(u);
    const [first = 0, second = 0] = [steps[1]?.shift, steps[2]?.shift];
    const kernel = column(v, rank);
    const tangent = heading && dot(kernel, heading) < 0 ? scaled(kernel, -1) : kernel;
    return { u, tangent, reach, jacobian, inverse, contraction: second > reach ? second / first : 0, isBlurred };
  }

  /** The node at the fraction `s` of the way between two neighbours on a path. */
  between(a: Node, b: Node, s: number): Node {
    const { u, velocity } = this.chart.interpolate(a, b, s);
    const found = a.isBridged || b.isBridged ? undefined : this.correct(u, velocity);
    if (found && !found.isBlurred) return bare(found);
    const tangent = norm(velocity) > 0 ? unit(velocity) : a.tangent;
    return { u, tangent, reach: Math.max(a.reach, b.reach), isBridged: true };
  }

  /** The last node before and the first after the place between two neighbours at which `isPast` becomes true. */
  bisect(a: Node, b: Node, isPast: (node: Node) => boolean): [before: Node, after: Node] {
    let [low, high, before, after] = [0, 1, a, b];
    while (high - low > EPSILON) {
      const s = (low + high) / 2;
      const middle = this.between(a, b, s);
      if (isPast(middle)) [high, after] = [s, middle];
      else [low, before] = [s, middle];
    }
    return [before, after];
  }
}

/** A node without the matrices, which would fill the memory on a long path. */
export const bare = ({ u, tangent, reach }: Node): Node => ({ u, tangent, reach });
