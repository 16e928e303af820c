/** Runs the homotopy to one slice and sorts its ends: simple solutions, blurred ones, and those that are no solutions. */
import { type Complex, div, EPSILON } from "../../core/complex.ts";
import type { PointSet } from "../../core/point-set.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { addMultiple, difference, moduli, norm, type Vector, weighted } from "../../linalg/vector.ts";
import { FAR_SIZE, polishedSet, separation, sizeOf } from "../../local/distance.ts";
import { sizesOf } from "../../local/noise.ts";
import { PseudozeroSet } from "../../local/pseudozeros.ts";
import type { Model } from "../model.ts";
import { type Run, splitPoints } from "../run.ts";
import { cauchyLimits } from "../track/cauchy.ts";
import type { Homotopy } from "../track/homotopy.ts";
import { followPaths, goesToInfinity, keepsFalling, LEAST_HEIGHT, type Path } from "../track/paths.ts";
import { heightOf, Legs } from "../track/segments.ts";
import type { Section } from "../witness/section.ts";
import { type BlurredEnd, solves } from "./endpoint.ts";

/** Gauss-Newton on all equations moves an end of the squared-up system by the noise, which is below this. */
const SAME_END = 0.1;

/** Two runs to one solution end within a few times the reach of the noise. */
const DISTINCT = 30;

/** An end whose residual is this many times the noise is too far from any solution to look for one. */
const HOPELESS_MISFIT = 1e6;

/** On a leg t falls by 100, so a residual that keeps this share of its size is not falling with it. */
const ADRIFT = { ratio: 0.3, movement: 0.1 };

/** Each step can double a coordinate, and the largest solutions sought are about 2⁶⁴ times the scale. */
const LONG_WAY = { maxSteps: 64, maxStepLength: 1, keep: "accepted" } as const;

/** Simple solutions that the verdict accepts are farther apart than this. */
const SAME_FAR_POINT = 1e-8;

/** A path that gets this far was stopped by the range of its coordinates rather than by a singular end. */
const LONG_CLIMB = 1e8;

/** Rounding can make a solution at infinity finite, but not this well-conditioned. Data error must move it less than this part. */
const CLEAR = { condition: 1e8, shift: 1e-3 };

function affine(point: Vector): Vector {
  const x = new Float64Array(point.length - 2);
  const h: Complex = [point[x.length], point[x.length + 1]];
  addMultiple(x, div([1, 0], h), point);
  return x;
}

/** The last point of a path that ended far out; after a long climb, also where its trend would reach the horizon. */
function outboundStarts({ end, gone, stops }: Path): Vector[] {
  if (end || gone || stops.length < 2 || heightOf(stops[stops.length - 1].x) > 1 / FAR_SIZE) return [];
  const [before, last] = stops.slice(-2).map(({ x }) => affine(x));
  const legs = -Math.log(LEAST_HEIGHT * sizeOf(last)) / Math.log(sizeOf(last) / sizeOf(before));
  if (sizeOf(last) < LONG_CLIMB || !(legs > 0 && legs < Number.POSITIVE_INFINITY)) return [last];
  const earlier = sizesOf(before);
  return [
    last,
    weighted(
      last,
      sizesOf(last).map((size, j) => (size / earlier[j]) ** legs),
    ),
  ];
}

/** It fills as it runs, so what was found before the time ran out can still be read. */
export class Survey {
  readonly simple: Vector[] = [];
  readonly blurred: BlurredEnd[] = [];
  /** Paths that failed or jumped, whatever was tried. */
  lost = 0;
  readonly #seen: PointSet;
  /** Starts for Newton's method, from the paths that ended far out without arriving. */
  readonly #outbound: Vector[] = [];

  constructor(
    readonly model: Model,
    readonly section: Section,
    readonly slice: Matrix,
    readonly homotopy: Homotopy,
  ) {
    this.#seen = polishedSet(2 * model.unknowns);
  }

  /** Keeps a simple solution unless it is known. Two that are very near are distinct if noise cannot move them as far. */
  add(x: Vector): boolean {
    const twin = this.#seen.add(x) ? undefined : this.#seen.points[this.#seen.find(x)];
    const reach = (): number => Math.max(...this.section.near.shifts(x, this.slice.data).map(norm));
    if (twin && !(norm(difference(x, twin)) > DISTINCT * reach())) return false;
    this.simple.push(x.slice());
    return true;
  }

  async conduct(run: Run, onPaths: (count: number) => void): Promise<void> {
    const legs = new Legs(run, this.homotopy, this.slice);
    let open: Path[] = [];
    const isOpen = (path: Path): boolean => !path.end && !goesToInfinity(path) && !this.#isAdrift(path);
    for await (const paths of followPaths(legs, isOpen)) {
      const arrived = paths.filter(({ end }) => end);
      const unfinished = paths.filter(isOpen);
      this.lost += paths.filter((path) => path.doubtful && (path.end || goesToInfinity(path))).length;
      open = open.concat(unfinished, await this.#sortArrivals(run, arrived));
      this.#outbound.push(...paths.flatMap(outboundStarts));
      onPaths(paths.length);
    }
    await this.#endgame(legs, open);
  }

  /**
   * A path to a very large solution looks like one to infinity until late, and can run out of digits before then.
   * Newton's method measures each coordinate by itself and so has digits left: it gets a try from each such end.
   */
  async recoverFarSolutions(run: Run): Promise<void> {
    if (this.#outbound.length === 0) return;
    const { x, count } = await this.section.polish(run, this.#outbound, this.slice, LONG_WAY);
    const known = this.simple.filter((point) => sizeOf(point) > FAR_SIZE / 2);
    for (const point of count > 0 ? splitPoints(x, count) : []) {
      const isNew = sizeOf(point) > FAR_SIZE && known.every((other) => separation(point, other) > SAME_FAR_POINT);
      if (isNew && this.add(point)) known.push(point);
    }
  }

  /**
   * Whether a path that ran out of digits was not closing in on a solution. On the way to one, every residual falls
   * like t. Near infinity the homogeneous equations can hold to many digits while one of the user's does not at all.
   */
  #isAdrift({ stops, doubtful }: Path): boolean {
    if (doubtful || stops.length <= 3) return false;
    const near = this.section.unsliced;
    const [at, ...before] = stops
      .slice(-3)
      .reverse()
      .map(({ x }) => affine(x));
    const [values, noise] = [moduli(near.values(at)), near.noise(at)];
    // A residual can pause for one leg on its way down, but not while the point is still on the move.
    const compared = separation(at, before[0]) > ADRIFT.movement ? before : before.slice(1);
    return compared.some((x) => {
      const earlier = moduli(near.values(x));
      return values.some((value, i) => value > Math.max(ADRIFT.ratio * earlier[i], HOPELESS_MISFIT * noise[i]));
    });
  }

  /** Keeps the simple solutions, and returns the paths that arrived at any other solution. */
  async #sortArrivals(run: Run, paths: readonly Path[]): Promise<Path[]> {
    if (paths.length === 0) return [];
    const ends = paths.map(({ end }) => affine(end?.x as Vector));
    const { x, outcome } = await this.section.polish(run, ends, this.slice);
    const polished = splitPoints(x, paths.length);
    const isSquare = this.section.sliced.equations.length === this.model.unknowns;
    const valley = new PseudozeroSet(this.section.near, this.slice.data);
    return paths.filter((path, i) => {
      if (separation(ends[i], polished[i]) <= SAME_END && this.section.isSimple(outcome[i], polished[i], this.slice)) {
        // Only with more equations than unknowns can a stray end be drawn to a solution that has its own path.
        if (!this.add(polished[i]) && isSquare && !path.doubtful) this.lost++;
        return false;
      }
      if (isSquare) return !(this.#isClear(path) && this.add(ends[i]));
      const misfit = this.section.near.misfit(ends[i], this.slice.data);
      const radius = this.model.inexact ? SAME_END : HOPELESS_MISFIT * EPSILON;
      return misfit < HOPELESS_MISFIT && valley.settle(ends[i], radius / heightOf(path.end?.x as Vector)) !== undefined;
    });
  }

  /**
   * The verdict measures small coordinates absolutely, and so may see nothing at a badly scaled point. An isolated one
   * that is well-conditioned with each coordinate measured by itself is a simple solution all the same.
   */
  #isClear({ end }: Path): boolean {
    const limit = Math.min(CLEAR.condition, CLEAR.shift / this.model.dataError);
    return this.slice.rows === 0 && end?.measure === "toric" && end.condition <= limit;
  }

  async #endgame(legs: Legs, paths: readonly Path[]): Promise<void> {
    const open = new Set(paths);
    const endAt = (x: Vector, error: number, count: number, kind: BlurredEnd["kind"]): BlurredEnd => {
      return { x: affine(x), error: error / heightOf(x), paths: count, kind };
    };
    for (const limit of await cauchyLimits(legs, paths)) {
      for (const path of limit.paths) open.delete(path);
      if (limit.infinite) continue;
      const end = endAt(limit.x, limit.error, limit.paths.length, "limit");
      // A loop that is too wide for paths to infinity has a mean that is finite but solves nothing.
      if (!limit.paths.every(keepsFalling) || solves(this.section.unsliced, end)) this.blurred.push(end);
    }
    for (const path of open) {
      const { end, stops } = path;
      const [at, before] = stops.toReversed();
      if (end) this.blurred.push(endAt(end.x, EPSILON * end.condition, 1, "arrived"));
      // Its loop ends on a path that was taken for infinite already, or it has no digits left for a loop.
      else if (!path.doubtful && keepsFalling(path)) continue;
      else if (stops.length > 2)
        this.blurred.push({
          x: affine(at.x),
          error: separation(affine(at.x), affine(before.x)),
          paths: 1,
          kind: "lost",
        });
      else this.lost++;
    }
  }
}
