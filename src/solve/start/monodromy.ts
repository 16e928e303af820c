/**
 * Finds the solutions of a square system at random parameters by carrying known ones around loops (Duff, Hill, Jensen,
 * Lee, Leykin and Sommars, 2019). Two sets of parameters are joined by several bent routes, and each solution takes each
 * route once. Loops reach only the irreducible families that they start in, and by themselves never show that they are done.
 */
import { interleave, scale } from "../../core/complex.ts";
import { PointSet } from "../../core/point-set.ts";
import { Outcome, PathEnd } from "../../engine/engine.ts";
import { concatenate, type Vector } from "../../linalg/vector.ts";
import { unitBalance } from "../../local/distance.ts";
import { compileNewton } from "../../program/compile.ts";
import { pause, perform, type Run, splitPoints } from "../run.ts";
import type { ParameterHomotopy, Route } from "../track/parameter-homotopy.ts";

/** Simple solutions at one set of parameters. */
export interface Fibre {
  readonly parameters: Vector;
  readonly points: readonly Vector[];
}

/** Past this condition a point is refined in high precision, which also shows whether it is a simple solution. */
const WORST_CONDITION = 1e9;

/** Two runs to a point of the worst condition agree to this, in parts that are above the floor. */
const SAME = { tolerance: 1e-5, floor: 0.1 };

/** Half way along, a route is a quarter of this many typical moduli from the straight one. */
const BEND = 4;

/** Random starts of Newton's method, for the first solutions and for those of other families. */
const SEEDING = { starts: 2048, rounds: 8, maxSteps: 60, maxStepLength: 0.5 };

/** Random parameters with these typical moduli. */
export const randomParameters = ({ random }: Pick<Run, "random">, sizes: readonly number[]): Vector =>
  interleave(sizes.map((size) => scale(random.complexNormal(), size)));

/** A solution with the parameters that it solves. */
export interface Sample {
  x: Vector;
  parameters: Vector;
}

export interface MonodromyOptions {
  /** The parameters of the fibre, which are otherwise random. */
  base?: Vector;
  /** Draws a random solution, where that is easy. Paths from these reach solutions that loops seldom do. */
  draw?: () => Sample;
}

/** So many solutions are drawn in a round, and at least as many as are known. */
const LEAST_DRAWN = 512;

interface Edge {
  bend: Vector;
  /** For each end, the places of the points that have taken this route, or have arrived by it. */
  taken: [Set<number>, Set<number>];
}

export class Monodromy {
  readonly #ends: { parameters: Vector; set: PointSet }[];
  readonly #edges: Edge[] = [];
  /** Paths followed so far. */
  paths = 0;

  /** `sizes` are the typical moduli of the parameters. */
  constructor(
    readonly run: Run,
    readonly homotopy: ParameterHomotopy,
    readonly sizes: readonly number[],
    readonly options: MonodromyOptions = {},
  ) {
    const { base = randomParameters(run, sizes) } = options;
    const floors = new Array(2 * homotopy.problem.unknowns).fill(SAME.floor);
    this.#ends = [base, randomParameters(run, sizes)].map((parameters) => ({
      parameters,
      set: new PointSet(floors, SAME.tolerance),
    }));
  }

  get fibre(): Fibre {
    const [{ parameters, set }] = this.#ends;
    return { parameters, points: set.points };
  }

  /** Runs Newton's method from random starts until one converges, and keeps all that do. */
  async seed(): Promise<void> {
    const { run, homotopy } = this;
    const { unknowns } = homotopy.problem;
    const [{ parameters, set }] = this.#ends;
    const program = compileNewton(homotopy.problem, { balance: unitBalance(homotopy.problem) });
    const [center, spread] = [0, Math.SQRT1_2].map((value) => new Float64Array(2 * unknowns).fill(value));
    for (let round = 0; round === 0 || (round < SEEDING.rounds && set.points.length === 0); round++) {
      const { x, count, outcome, condition } = await run.engine.newton({
        ...SEEDING,
        program,
        parameters,
        rank: unknowns,
        count: SEEDING.starts,
        starts: { seed: run.random.bits(), first: 0, shape: "normal", center, spread, octaves: 1 },
        keep: "accepted",
        signal: run.signal,
      });
      for (const [i, point] of splitPoints(x, count).entries())
        if (outcome[i] === Outcome.accepted && condition[i] <= WORST_CONDITION) set.add(point);
    }
    homotopy.expect(set.points, parameters);
  }

  /** Follows points to one end, and gives the place there of each that arrives. */
  async #carry(points: readonly Vector[], routes: readonly Route[], set: PointSet): Promise<number[]> {
    const { run, homotopy } = this;
    const batch = await homotopy.follow(run, concatenate(points), routes);
    this.paths += points.length;
    const places: number[] = [];
    for (const [i, end] of splitPoints(batch.x, points.length).entries()) {
      if (batch.end[i] !== PathEnd.reached) continue;
      const x =
        batch.condition[i] <= WORST_CONDITION
          ? end
          : (
              await perform(
                run,
                homotopy.refine(end, routes[0], { condition: batch.condition[i], speed: batch.speed[i] }),
              )
            )?.x;
      if (x) places.push(set.add(x) ? set.points.length - 1 : set.find(x));
    }
    await pause(run);
    return places;
  }

  /** Sends the points of one end that have not yet taken a route, and says whether there were any. */
  async #send({ bend, taken }: Edge, side: number): Promise<boolean> {
    const [from, to] = [this.#ends[side], this.#ends[1 - side]];
    const points = from.set.points.filter((_, place) => !taken[side].has(place) && taken[side].add(place));
    if (points.length === 0) return false;
    for (const place of await this.#carry(points, [{ from: from.parameters, to: to.parameters, bend }], to.set))
      taken[1 - side].add(place);
    return true;
  }

  async #scatter(draw: () => Sample): Promise<void> {
    const [{ parameters: to, set }] = this.#ends;
    const drawn = Array.from({ length: Math.max(LEAST_DRAWN, set.points.length) }, draw);
    await this.#carry(
      drawn.map(({ x }) => x),
      drawn.map(({ parameters }) => ({ from: parameters, to })),
      set,
    );
  }

  /** Adds a route, and takes every point along every route until `isDone`. Returns how many points are new. */
  async widen(isDone: () => boolean = () => false): Promise<number> {
    const before = this.fibre.points.length;
    if (this.options.draw) await this.#scatter(this.options.draw);
    do
      this.#edges.push({
        bend: randomParameters(
          this.run,
          this.sizes.map((size) => BEND * size),
        ),
        taken: [new Set(), new Set()],
      });
    while (this.#edges.length < 2);
    for (let isBusy = true; isBusy; ) {
      isBusy = false;
      for (const edge of this.#edges)
        for (const side of [0, 1]) if (!isDone() && (await this.#send(edge, side))) isBusy = true;
    }
    return this.fibre.points.length - before;
  }

  /** Seeds the search, and widens it until `isDone`, or until a route brings nothing new. */
  async saturate(isDone: () => boolean): Promise<void> {
    if (this.paths === 0) await this.seed();
    await this.widen(isDone);
    for (let added = 1; added > 0 && !isDone(); ) added = await this.widen(isDone);
  }
}
