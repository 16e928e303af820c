/** A system cut by a slice that is held in parameters, so that one program serves every slice. */
import type { Complex } from "../../core/complex.ts";
import { type NewtonBatch, Outcome, PathEnd } from "../../engine/engine.ts";
import { PreciseSystem } from "../../exact/newton.ts";
import { add, constant, type Expression, mul, ONE, parameter, unknown } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { block, columnsOf, type Matrix } from "../../linalg/matrix.ts";
import { qr } from "../../linalg/qr.ts";
import { kernel } from "../../linalg/svd.ts";
import { addMultiple, concatenate, scaled, type Vector } from "../../linalg/vector.ts";
import { unitBalance } from "../../local/distance.ts";
import { MISFIT_MARGIN, Noise } from "../../local/noise.ts";
import { compileNewton, compileTrack } from "../../program/compile.ts";
import type { NewtonProgram, TrackProgram } from "../../program/program.ts";
import { mapStoppably, type Run, splitPoints } from "../run.ts";
import { sliceEquations } from "./slice.ts";

/** One slice for all points, or one for each. */
export type Slices = Matrix | readonly Matrix[];

export interface Arrival {
  x: Vector;
  reached: boolean;
  /** The part of the way that was not covered. */
  left: number;
}

export interface MoveOptions {
  /** A number of modulus 1 that picks the route. With 1 it is the straight one. */
  route?: Complex;
  strictness?: number;
}

/**
 * Newton's method from next to a point. On inexact data it converges only linearly, and a step longer than this
 * would leave the neighbourhood of the start.
 */
export const POLISH = { maxSteps: 24, maxStepLength: 0.25, keep: "all" } as const;

/** A path between slices takes some tens of steps; one that ends at a singular point takes a few hundred. */
const MOVE_STEPS = 600;
const MOVE_MIN_STEP = 1e-6;
const MOVE_MAX_NORM = 1e30;

/** How many more times a path is tried, each time more strictly. */
export const RETRIES = 2;

const sliceFor = (slices: Slices, i: number): Matrix => ("data" in slices ? slices : slices[i]);

export class Section {
  /** The system and then the slice, whose entries are the parameters. */
  readonly sliced: Problem;
  readonly noise: Noise;
  /** The system by itself. */
  readonly unsliced: Noise;
  #precise?: PreciseSystem;
  #newton?: NewtonProgram;
  #track?: TrackProgram;

  /** The slice involves only the first `ambient` unknowns; the others were added by deflation. */
  constructor(
    readonly problem: Problem,
    readonly dimension: number,
    readonly ambient = problem.unknowns,
  ) {
    this.sliced = this.#cutBy(parameter, dimension * (ambient + 1));
    this.noise = new Noise(this.sliced);
    this.unsliced = new Noise(problem);
  }

  /** `sliced`, in any precision. */
  get precise(): PreciseSystem {
    this.#precise ??= new PreciseSystem(this.sliced);
    return this.#precise;
  }

  /** Whether the slice leaves as many equations as unknowns. */
  get isSquare(): boolean {
    return this.sliced.equations.length === this.problem.unknowns;
  }

  /** The system on one fixed slice. */
  on(slice: Matrix): Problem {
    return this.#cutBy((index) => constant([slice.data[2 * index], slice.data[2 * index + 1]]), 0);
  }

  #cutBy(entry: (index: number) => Expression, parameters: number): Problem {
    const point = [...Array.from({ length: this.ambient }, (_, j) => unknown(j)), ONE];
    const rows = sliceEquations(point, this.dimension, entry);
    return { equations: [...this.problem.equations, ...rows], unknowns: this.problem.unknowns, parameters };
  }

  /** An orthonormal basis of the tangent space at a smooth point, without the unknowns that deflation added. */
  tangents(x: Vector): Vector[] {
    const lifted = kernel(this.unsliced.jacobian(x), this.problem.unknowns - this.dimension);
    return columnsOf(qr(block(lifted, 0, 0, this.ambient, this.dimension)).q());
  }

  /** Gauss-Newton on all equations, with the verdict on each end point. */
  polish(run: Run, points: readonly Vector[], slices: Slices): Promise<NewtonBatch> {
    this.#newton ??= compileNewton(this.sliced, { balance: unitBalance(this.problem) });
    return run.engine.newton({
      program: this.#newton,
      rank: this.problem.unknowns,
      count: points.length,
      starts: concatenate(points),
      parameters: "data" in slices ? slices.data : concatenate(slices.map(({ data }) => data)),
      ...POLISH,
      signal: run.signal,
    });
  }

  /** The simple solution on its slice that each point leads to, where there is one. */
  async simplePoints(run: Run, points: readonly Vector[], slices: Slices): Promise<(Vector | undefined)[]> {
    if (points.length === 0) return [];
    const batch = await this.polish(run, points, slices);
    return mapStoppably(run, splitPoints(batch.x, batch.count), (x, i) =>
      this.isSimple(batch.outcome[i], x, sliceFor(slices, i)) ? x : undefined,
    );
  }

  /** The verdict goes by norms, which can be too harsh on a badly scaled point; such a point gets a second opinion. */
  isSimple(outcome: number, x: Vector, slice: Matrix): boolean {
    if (outcome === Outcome.accepted) return true;
    const fits = outcome === Outcome.rankDeficient || this.noise.misfit(x, slice.data) <= MISFIT_MARGIN;
    return fits && this.noise.isSteady(x, slice.data);
  }

  /** Follows points as their slice moves. */
  async move(run: Run, points: readonly Vector[], from: Slices, to: Slices, how: MoveOptions = {}): Promise<Arrival[]> {
    if (points.length === 0) return [];
    const entries = this.sliced.parameters;
    const moving = (index: number): Expression =>
      add(parameter(index), mul(parameter(2 * entries), parameter(entries + index)));
    this.#track ??= compileTrack(this.#cutBy(moving, 2 * entries), unitBalance(this.problem));
    // The slice is `to + t·(route·from − to)`, so that its target, at t = 0, can be approached closely.
    const parameters = ("data" in from && "data" in to ? [0] : [...points.keys()]).flatMap((i) => {
      const change = scaled(sliceFor(to, i).data, -1);
      addMultiple(change, how.route ?? [1, 0], sliceFor(from, i).data);
      return [sliceFor(to, i).data, change];
    });
    const batch = await run.engine.track({
      program: this.#track,
      count: points.length,
      starts: concatenate(points),
      parameters: concatenate(parameters),
      from: 1,
      to: 0,
      strictness: how.strictness ?? 0,
      minStep: MOVE_MIN_STEP,
      maxSteps: MOVE_STEPS * (1 + (how.strictness ?? 0)),
      maxNorm: MOVE_MAX_NORM,
      signal: run.signal,
    });
    const arrival = (x: Vector, i: number): Arrival => ({
      x,
      reached: batch.end[i] === PathEnd.reached,
      left: batch.t[i],
    });
    return splitPoints(batch.x, points.length).map(arrival);
  }

  /** Moves points and polishes them. A point that did not arrive at a simple solution is undefined. */
  async carry(
    run: Run,
    points: readonly Vector[],
    from: Slices,
    to: Slices,
    how?: MoveOptions,
  ): Promise<(Vector | undefined)[]> {
    const arrivals = await this.move(run, points, from, to, how);
    const ends = await this.simplePoints(
      run,
      arrivals.map(({ x }) => x),
      to,
    );
    return ends.map((x, i) => (arrivals[i].reached ? x : undefined));
  }

  /** Takes points to `turn` and back by two random routes. */
  async loop(run: Run, points: readonly Vector[], slice: Matrix, turn: Matrix): Promise<(Vector | undefined)[]> {
    const halfway = await this.carry(run, points, slice, turn, { route: run.random.phase(), strictness: 1 });
    const going = halfway.filter((x) => x !== undefined);
    const ends = (await this.carry(run, going, turn, slice, { route: run.random.phase(), strictness: 1 })).values();
    return halfway.map((x) => x && ends.next().value);
  }
}
