/**
 * Solves a system with random coefficients by Huber and Sturmfels' polyhedral homotopy. On each mixed cell, every term
 * is damped by its height above the cell, which leaves two terms in each equation; the paths take the damping away.
 */
import { type Complex, exp, interleave } from "../../core/complex.ts";
import type { PointSet } from "../../core/point-set.ts";
import type { Random } from "../../core/random.ts";
import { PathEnd } from "../../engine/engine.ts";
import { monomialOf } from "../../graph/expand.ts";
import { apply, constant, type Expression, mul, parameter, power, sum } from "../../graph/expression.ts";
import { concatenate, type Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import { totalDegree } from "../../polynomial/polynomial.ts";
import { compileTrack } from "../../program/compile.ts";
import type { TrackProgram } from "../../program/program.ts";
import { type Run, splitPoints } from "../run.ts";
import { FLOORS } from "../track/segments.ts";
import { RETRIES } from "../witness/section.ts";
import { type Cell, heightsAbove } from "./mixed-cells.ts";
import type { StartSystem } from "./sparse.ts";
import type { SparseStart } from "./supports.ts";

/** At the start, the lowest of the damped terms is e to the minus this. */
const FIRST_DAMPING = 10;

/** Heights differ by orders, so terms come in at dampings that do too. This power of the time spreads them out. */
const PACE = 3;

const COURSE = { from: 1, to: 0, minStep: 1e-9, maxNorm: 1e30 };
const STEPS = 1000;

/** The group that the columns of V⁻¹ generate modulo 1, in units of 1/volume. It has `volume` members. */
function offsetsOf({ volume, inverse, edges }: Cell): number[][] {
  const n = edges.length / 2;
  const origin = new Array<number>(n).fill(0);
  const members = new Map([[origin.join(), origin]]);
  for (let k = 0; members.size < volume; k++) {
    const shifted = (member: number[]): number[] =>
      member.map((entry, j) => (((entry + inverse[k * n + j]) % volume) + volume) % volume);
    for (let coset = [...members.values()].map(shifted); !members.has(coset[0].join()); coset = coset.map(shifted))
      for (const member of coset) members.set(member.join(), member);
  }
  return [...members.values()];
}

/** A root of a cell's binomial system, with the rate at which each term is damped on that cell. */
interface Launch {
  x: Vector;
  rates: Vector;
}

export class GenericSystem implements StartSystem {
  /** The coefficients of an equation have one modulus. Terms come by rising degree. */
  readonly equations: Expression[];
  readonly paths: number;
  readonly #start: SparseStart;
  /** Each coefficient's argument, in whole turns. */
  readonly #turns: number[][];
  readonly #program: TrackProgram;
  /** For each path: its cell, and its number within that. */
  readonly #paths: [cell: Cell, root: number][];
  readonly #found: PointSet;
  /** For each solution, the path that first reached it. */
  readonly #finders: number[] = [];
  readonly #solutions = new Map<number, Vector | undefined>();

  constructor(start: SparseStart, random: Random) {
    const { supports, cells } = start;
    const unknowns = supports.length;
    this.#start = start;
    this.paths = start.paths;
    this.#turns = supports.map(({ points }) => points.map(() => random.uniform()));
    const terms = supports.map(({ points }, i) =>
      points.map((point, k) => mul(constant(onCircle(this.#turns[i][k])), monomialOf(point))),
    );
    this.equations = supports.map(({ points }, i) =>
      mul(
        constant(points.length ** -0.5),
        sum([...points.keys()].sort((a, b) => totalDegree(points[a]) - totalDegree(points[b])).map((k) => terms[i][k])),
      ),
    );
    // Two real rates share a parameter.
    const parameters = Math.ceil(terms.flat().length / 2);
    const damping = power(parameter(parameters), PACE);
    let place = 0;
    const rate = (): Expression => apply(place % 2 === 0 ? "re" : "im", parameter(place++ >> 1));
    const equations = terms.map((row) => sum(row.map((term) => mul(apply("exp", mul(rate(), damping)), term))));
    const scales = supports.map(() => FLOORS.toric[0]);
    this.#program = compileTrack({ equations, unknowns, parameters }, { scales });
    this.#paths = cells.flatMap((cell) =>
      Array.from({ length: cell.volume }, (_, root): [Cell, number] => [cell, root]),
    );
    this.#found = polishedSet(2 * unknowns);
  }

  #launchesOf(cell: Cell): Launch[] {
    const { edges, volume, inverse } = cell;
    const n = this.#turns.length;
    const heights = heightsAbove(cell, this.#start.supports).flat();
    const unit = -FIRST_DAMPING / Math.min(...heights.filter((height) => height > 0));
    const rates = new Float64Array(2 * this.#program.parameters);
    rates.set(heights.map((height) => unit * height));
    const gaps = this.#turns.map((turns, i) => 0.5 + turns[edges[2 * i]] - turns[edges[2 * i + 1]]);
    const angles = gaps.map((_, j) => gaps.reduce((total, gap, i) => total + gap * inverse[i * n + j], 0));
    return offsetsOf(cell).map((offset) => ({
      x: interleave(angles.map((angle, j) => onCircle((angle + offset[j]) / volume))),
      rates,
    }));
  }

  async #follow(run: Run, paths: readonly number[], strictness: number): Promise<(Vector | undefined)[]> {
    const cells = new Set(paths.map((path) => this.#paths[path][0]));
    const byCell = new Map([...cells].map((cell) => [cell, this.#launchesOf(cell)]));
    const launches = paths.map((path) => this.#paths[path]).map(([cell, root]) => (byCell.get(cell) as Launch[])[root]);
    const { x, end } = await run.engine.track({
      program: this.#program,
      count: paths.length,
      starts: concatenate(launches.map((launch) => launch.x)),
      parameters: concatenate(launches.map(({ rates }) => rates)),
      ...COURSE,
      strictness,
      maxSteps: STEPS * 4 ** strictness,
      signal: run.signal,
    });
    return splitPoints(x, paths.length).map((point, i) => (end[i] === PathEnd.reached ? point : undefined));
  }

  /**
   * A solution for each of these paths that no other path has been given. There are as many solutions as paths, so
   * if every path gets one then none is missing. Of two paths that meet, either may have jumped, and both go again.
   */
  async solutions(run: Run, paths: readonly number[]): Promise<(Vector | undefined)[]> {
    const needy = paths.filter((path) => !this.#solutions.has(path));
    for (let strictness = 0, going = [...needy]; strictness <= RETRIES + 1 && needy.length > 0; strictness++) {
      const ends = await this.#follow(run, going, strictness);
      const suspects = going.flatMap((path, i) => {
        const x = ends[i];
        if (!x) return [path];
        if (!this.#found.add(x)) return [path, this.#finders[this.#found.find(x)]];
        this.#finders.push(path);
        this.#solutions.set(needy.pop() as number, this.#found.points.at(-1));
        return [];
      });
      going = [...new Set(suspects)];
    }
    return paths.map((path) => this.#solutions.get(path));
  }
}

const onCircle = (turns: number): Complex => exp([0, 2 * Math.PI * turns]);
