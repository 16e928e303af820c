/** Turns random slices of a cover into uniform points, and finds out beforehand how long each slice must be searched. */
import { ComputationError } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import { Outcome } from "../engine/engine.ts";
import type { PilotContext } from "../sample/pilot.ts";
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

export interface Calibration {
  patience: number;
  /** The share of the points that this patience may still miss, if that is more than was asked for. */
  missed?: number;
  /** The means for a slice, of points and of starts, and the most points that one had. */
  points: number;
  starts: number;
  most: number;
}

/**
 * A search may miss this share of the points, over the square root of the sample's size. A test of the distribution
 * detects about ten times as much, and the volume's standard error is about five times as much.
 */
const MISSES = 0.15;

/** With this many points missed in a trial, their share is known within a factor of about two. */
const MISSES_SEEN = 3;

/** A patience is believed if a search this many times as long finds next to nothing more. */
const OVERSEARCH = 4;

const FIRST_PATIENCE = 16;
const FIRST_SLICES = 64;

/** The arithmetic that the trials may take, which is some seconds, for a run of the usual 10,000 points. */
const TRIAL_OPERATIONS = 4e10;

/** Fewer points than this cannot show how much a search misses. */
const FEWEST_POINTS = 30;

export class Slicer {
  readonly cover: readonly Ball[];
  readonly #intersectors: readonly Intersector[];

  constructor(cover: readonly Ball[], intersectors: readonly Intersector[]) {
    this.cover = cover;
    this.#intersectors = intersectors;
  }

  /** Roughly the arithmetic that one start costs. */
  get operations(): number {
    return Math.max(...this.#intersectors.map(({ source }) => source.space.operations(source.rank)));
  }

  async cut(runner: Runner, random: Random, count: number, patience: number, bulk: boolean): Promise<Cuts> {
    const { cover } = this;
    const slices = drawSlices(random, cover, this.#intersectors[0].source.dimension, count);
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
          else if (outcome === Outcome.rankDeficient) cuts.doubtful++;
        }
      }
      cuts.points.push(points);
    }
    return cuts;
  }

  /** Searches trial slices far longer than the run will, and sees which patience would have found nearly every point. */
  async calibrate(context: PilotContext): Promise<Calibration> {
    const allowed = MISSES / Math.sqrt(Math.max(context.runSize, 400));
    const wanted = MISSES_SEEN / allowed;
    let startsLeft = (TRIAL_OPERATIONS * Math.sqrt(Math.max(1, context.runSize / 1e4))) / this.operations;
    let best: Calibration | undefined;
    for (let trial = FIRST_PATIENCE; ; ) {
      const needs: number[] = [];
      const needOf = (share: number): number => needs.toSorted((a, b) => b - a)[Math.floor(share * needs.length)] ?? 1;
      let [slices, starts, most] = [0, 0, 0];
      // A trial that is plainly too short is given up early.
      const isShort = (): boolean => needs.filter((need) => need > trial / OVERSEARCH).length > MISSES_SEEN;
      while (needs.length < wanted && startsLeft > 0 && !(isShort() && needs.length >= FEWEST_POINTS)) {
        const lacking = (slices * (wanted - needs.length)) / Math.max(1, needs.length);
        const count = Math.ceil(
          Math.max(FIRST_SLICES, Math.min(2 * slices, lacking, (startsLeft * slices) / (starts + 1), 2 ** 16)),
        );
        const { points, searches } = await this.cut(context, context.random, count, trial, false);
        for (const onSlice of points) {
          most = Math.max(most, onSlice.length);
          for (const { need } of onSlice) needs.push(need);
        }
        const spent = searches.reduce((sum, search) => sum + search.starts, 0);
        [slices, starts, startsLeft] = [slices + count, starts + spent, startsLeft - spent];
      }
      if (needs.length < FEWEST_POINTS) {
        if (best) return best;
        throw new ComputationError(
          `random slices meet the set too seldom for a uniform sample: ${needs.length} times in ${slices} slices`,
        );
      }
      const means = (patience: number): Calibration => ({
        patience,
        points: needs.length / slices,
        starts: (starts / slices) * (patience / trial),
        most,
      });
      const late = needs.filter((need) => need > trial / OVERSEARCH).length;
      if (!isShort() && needs.length >= wanted) return means(Math.ceil(needOf(allowed / MISSES_SEEN)));
      // The work ran out. The whole trial is then the best patience there is, and its late finds bound what it misses.
      best = { ...means(trial), missed: (late + 1) / needs.length };
      if (startsLeft <= 0) return late === 0 ? means(trial / 2) : best;
      trial *= 2;
    }
  }
}
