/** One system in a chain of deflations, with what the host needs to work on it in balanced units. */
import type { Complex } from "../core/complex.ts";
import { interleave } from "../core/complex.ts";
import type { Random } from "../core/random.ts";
import { termSizes } from "../graph/bounds.ts";
import { evaluator } from "../graph/evaluate.ts";
import { add, constant, mul, sum, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { type Equations, equationsOf, type GraphEquations } from "../iteration/equations.ts";
import { type Judge, judgeOf } from "../iteration/judge.ts";
import { leastSquares } from "../linalg/least-squares.ts";
import { block, fromRows, type Matrix, rescale, tabulate } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import { concatenate, largestPart, moduli, scaled, type Vector, weighted } from "../linalg/vector.ts";
import { firstJet, type Jet } from "./jets.ts";

/** The equations W·f(D·u) in the unknowns u, with W and D frozen at one point. */
export interface Frame extends Required<Equations> {
  /** That point, as u. */
  readonly origin: Vector;
  point(u: Vector): Vector;
  /** The largest of the bounds on rounding and data error. */
  noise(u: Vector): number;
}

/** A real or complex number of modulus from 1/2 to 1: generic, and never small by bad luck. */
export function genericEntry(random: Random, real: boolean): Complex {
  const size = (1 + random.uniform()) / 2;
  const [re, im] = random.phase();
  return real ? [re < 0 ? -size : size, 0] : [size * re, size * im];
}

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
    this.judge = judgeOf(doubted, this.equations, { scales });
  }

  frame(x: Vector): Frame {
    const { equations } = this;
    const { rows, columns } = this.judge.weights(x);
    const point = (u: Vector): Vector => weighted(u, columns);
    const weigh = (bounds: Float64Array): Float64Array => bounds.map((bound, i) => bound * rows[i]);
    return {
      origin: x.map((part, slot) => part / columns[slot >> 1]),
      point,
      residual: (u) => weighted(equations.residual(point(u)), rows),
      jacobian: (u) => rescale(equations.jacobian(point(u)), rows, columns),
      rounding: (u) => weigh(equations.rounding(point(u))),
      noise: (u) => largestPart(weigh(equations.noise(point(u)))),
    };
  }

  /** Extends a point of the parent by the new unknowns, in which the new equations are linear. */
  extend(x: Vector): Vector {
    const { equations, unknowns } = (this.descent as Descent).parent.problem;
    const added = this.problem.unknowns - unknowns;
    if (added === 0) return x;
    const frame = this.frame(concatenate([x, new Float64Array(2 * added)]));
    const whole = frame.jacobian(frame.origin);
    const corner = block(whole, equations.length, unknowns, whole.rows - equations.length, added);
    const multipliers = leastSquares(corner, frame.residual(frame.origin).subarray(2 * equations.length));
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
