/** One system in a chain of deflations, with what the host needs to work on it in balanced units. */
import { interleave } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import { termSizes } from "../graph/bounds.ts";
import { evaluator } from "../graph/evaluate.ts";
import { add, constant, mul, sum, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { topological } from "../graph/traverse.ts";
import { equationsOf, type GraphEquations } from "../iteration/equations.ts";
import { type Judge, judgeOf } from "../iteration/judge.ts";
import { leastSquares } from "../linalg/least-squares.ts";
import { block, fromRows, type Matrix, tabulate } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import { concatenate, moduli, scaled, type Vector, weighted } from "../linalg/vector.ts";
import { type Frame, frameOf, genericEntry, sharpened } from "./frame.ts";
import { firstJet, type Jet } from "./jets.ts";

/** Adds to each equation an affine term that is zero but uncertain, by `floor` times the size of its terms. */
function withNoiseFloor(problem: Problem, scales: readonly number[], floor: number): Problem {
  if (floor === 0) return problem;
  const units = scales.map((scale) => constant(scale));
  const sizes = moduli(evaluator(termSizes(problem.equations, units))(interleave(scales)));
  const mean = sum(scales.map((scale, j) => mul(constant(1 / (scale * scales.length)), unknown(j))));
  const equations = problem.equations.map((equation, i) => {
    const doubt = constant(0, floor * (Number.isFinite(sizes[i]) ? sizes[i] : 1));
    return add(add(equation, doubt), mul(doubt, mean));
  });
  return { ...problem, equations };
}

/** Building and evaluating a node of the graphs costs about as much as this many columns of its derivative. */
const NODE_COST = 200;

/** How a level came from the one below it. */
interface Descent {
  parent: Level;
  jet: Jet;
  /** The typical sizes of the unknowns that each order of the jet adds. */
  added: readonly number[];
}

export class Level {
  readonly equations: GraphEquations;
  readonly judge: Judge;
  /** About the work of one Newton step on this level, with a share of building its graphs. */
  readonly cost: number;
  /** Deflations already built, since many end points of one system need the same ones. */
  readonly #children = new Map<string, Level>();

  constructor(
    readonly problem: Problem,
    readonly scales: readonly number[],
    readonly floor = 0,
    readonly descent?: Descent,
  ) {
    const doubted = withNoiseFloor(problem, scales, floor);
    this.equations = equationsOf(doubted);
    const { equations, unknowns } = problem;
    this.cost = topological(equations).length * (unknowns + NODE_COST) + equations.length * unknowns ** 2;
    this.judge = judgeOf(doubted, this.equations);
  }

  /** Each equation is measured by its terms, which holds good far from x. */
  wideFrame(x: Vector): Frame {
    return frameOf(this.equations, this.judge.balanced(x, this.scales));
  }

  /** Each equation is measured by how much it varies near x. */
  sharpFrame(x: Vector): Frame {
    return sharpened(this.equations, this.judge.balanced(x, this.scales), x);
  }

  /** Extends a point of the parent by the new unknowns, in which the new equations are linear. */
  extend(x: Vector): Vector {
    const { equations, unknowns } = (this.descent as Descent).parent.problem;
    const added = this.problem.unknowns - unknowns;
    if (added === 0) return x;
    const padded = concatenate([x, new Float64Array(2 * added)]);
    const frame = this.wideFrame(padded);
    const u = frame.coordinates(padded);
    const whole = frame.jacobian(u);
    const corner = block(whole, equations.length, unknowns, whole.rows - equations.length, added);
    const multipliers = leastSquares(corner, frame.residual(u).subarray(2 * equations.length));
    return concatenate([x, weighted(scaled(multipliers, -1), this.scales.slice(unknowns))]);
  }

  /** Extends a point of the original problem through all the levels up to this one. */
  lift(x: Vector): Vector {
    return this.descent ? this.extend(this.descent.parent.lift(x)) : x;
  }

  /** The deflation with y = `offset` + `basis`·λ, where λ has entries of the sizes `added`. */
  deflateAlong(offset: Vector, basis: Matrix, added: readonly number[]): Level {
    return this.#above(firstJet(this.problem, offset, basis), added);
  }

  /**
   * The deflation that gives y random values in the coordinates where the kernel is largest, and leaves the other
   * coordinates unknown. This keeps the graph sparse and the new unknowns well determined.
   */
  deflate(kernel: readonly Vector[], random: Random, real: boolean): Level {
    const { unknowns } = this.problem;
    const { order } = qr(fromRows(kernel, unknowns), { pivot: true });
    const free = order.slice(kernel.length).sort((a, b) => a - b);
    return this.#child(`free ${free}`, () => {
      const entries = this.scales.map((_, j) => (free.includes(j) ? 0 : genericEntry(random, real)));
      const basis = tabulate(unknowns, free.length, (j, k) => (j === free[k] ? 1 : 0));
      const added = free.map((j) => this.scales[j]);
      return this.deflateAlong(weighted(interleave(entries), this.scales), basis, added);
    });
  }

  /** The next deflation, where the last one left the nullity unchanged. */
  prolong(): Level {
    const { jet, added } = this.descent as Descent;
    return this.#child("prolonged", () => this.#above(jet.prolong(), added));
  }

  #above(jet: Jet, added: readonly number[]): Level {
    return new Level(jet.problem, [...this.scales, ...added], this.floor, { parent: this, jet, added });
  }

  #child(key: string, build: () => Level): Level {
    const child = this.#children.get(key) ?? build();
    this.#children.set(key, child);
    return child;
  }
}
