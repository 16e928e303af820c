/** Turns random slices of a cover into uniform points. */
import type { Random } from "../core/random.ts";
import { Outcome } from "../engine/engine.ts";
import type { Runner } from "../sample/space.ts";
import { type Ball, distance } from "./cover.ts";
import type { Intersection, Intersector, Search } from "./intersect.ts";
import { drawSlices } from "./slices.ts";

/** What a batch of slices met. */
export interface Cuts {
  /** For each slice, its points of the set. One in several balls counts only for slices of the first. */
  points: Intersection[][];
  /** Points that solve the equations, and were left out because their rank is in doubt. */
  doubtful: number;
  searches: Search[];
}

/** However small the system, the bookkeeping of a start takes as long as this many operations. */
const LEAST_OPERATIONS = 3000;

export class Slicer {
  readonly cover: readonly Ball[];
  readonly dimension: number;
  readonly #intersectors: readonly Intersector[];
  readonly #countsDoubtful: boolean;

  constructor(cover: readonly Ball[], intersectors: readonly Intersector[], countsDoubtful: boolean) {
    this.cover = cover;
    this.dimension = intersectors[0].source.dimension;
    this.#intersectors = intersectors;
    this.#countsDoubtful = countsDoubtful;
  }

  /** Roughly the arithmetic that one start costs. */
  get operations(): number {
    return Math.max(LEAST_OPERATIONS, ...this.#intersectors.map(({ source }) => source.space.operations(source.rank)));
  }

  async cut(runner: Runner, random: Random, count: number, patience: number, bulk: boolean): Promise<Cuts> {
    const { cover } = this;
    const slices = drawSlices(random, cover, this.dimension, count);
    const seed = random.bits();
    const searches = await Promise.all(
      this.#intersectors.map((one) => one.search(runner, slices, { patience, seed, bulk })),
    );
    const cuts: Cuts = { points: [], doubtful: 0, searches };
    for (let i = 0; i < count; i++) {
      const points: Intersection[] = [];
      for (const { found } of searches) {
        for (const end of found[i]) {
          if (cover.findIndex(({ center, radius }) => distance(end.x, center) <= radius) < slices.ball[i]) continue;
          const outcome = end.verdicts.outcome[end.place];
          if (outcome === Outcome.accepted) points.push(end);
          else if (outcome === Outcome.rankDeficient && this.#countsDoubtful) cuts.doubtful++;
        }
      }
      cuts.points.push(points);
    }
    return cuts;
  }
}
