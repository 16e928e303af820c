/**
 * The real points in which slices meet a set, by Newton's method from starts spread over each slice. A slice gets more
 * starts for every point that it has shown, so the many that miss the set cost little.
 */
import { Random } from "../core/random.ts";
import { type Effort, Outcome } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import type { Problem } from "../graph/problem.ts";
import { largestPart, norm } from "../linalg/vector.ts";
import { lifted } from "../sample/given-starts.ts";
import { launch, type Reviewed, type Source } from "../sample/source.ts";
import type { Runner } from "../sample/space.ts";
import { type Ball, distance } from "./cover.ts";
import { SliceNewton } from "./slice-newton.ts";
import type { Slices } from "./slices.ts";

/** A point of a slice's ball at which Newton's method ended. */
export interface Intersection {
  slice: number;
  /** Of the start that found it, among those of its slice. */
  number: number;
  x: number[];
  /** The least patience that finds it. */
  need: number;
  /** The source's verdict on it is at this place of this batch. */
  verdicts: Reviewed;
  place: number;
}

export interface Search {
  /** By slice. */
  found: Intersection[][];
  starts: number;
  /** Of the starts on the slices. */
  outcomes: number[];
  effort: Effort;
}

export interface SearchSettings {
  /** Each slice gets this many starts, and as many again for each of its points. */
  patience: number;
  seed: number;
  bulk: boolean;
}

/** The starts of one job: the slice and the number of each, and its frame with the origin moved to the start. */
interface Starts {
  count: number;
  slices: Uint32Array;
  numbers: Uint32Array;
  frames: Float64Array;
}

/** Bounds the frames of one job, in numbers. */
const JOB_NUMBERS = 2 ** 21;

/** Ends this near, over the radius of their ball, are one point. Newton's method has seven digits at the least. */
const SAME_POINT = 1e-6;

/**
 * With surplus equations of inexact data, an end is a least-squares point, which depends on its start by the data error
 * over the slope of the slice. A slice's two points are within this share of that error's root less often than the error.
 */
const SAME_INEXACT_POINT = 1 / 2;

/**
 * A point between two close ones has a basin as small as their gap, which spread starts would miss. So two points nearer
 * than this, over the radius of their ball, get starts of their own at these places between them.
 */
const CLUSTER = { gap: 1 / 4, places: [0.4, 0.6] };

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Points of the unit ball from a Kronecker sequence, so that any first few are spread evenly. */
function spreadStarts(rank: number): (number: number) => Float64Array {
  const random = new Random(rank);
  const strides = Float64Array.from({ length: rank }, (_, l) => (l === 0 ? GOLDEN : random.uniform()));
  const known: Float64Array[] = [];
  return (number) => {
    while (known.length <= number) {
      const inCube = strides.map((stride) => 2 * (((known.length + 1) * stride) % 1) - 1);
      known.push(inCube.map((value) => (value * largestPart(inCube)) / norm(inCube)));
    }
    return known[number];
  };
}

export class Intersector {
  readonly source: Source;
  /** Absent if the set fills its space, so that a slice is a point. */
  readonly #newton?: SliceNewton;
  readonly #cover: readonly Ball[];
  readonly #dataError: number;
  readonly #resolution: number;
  readonly #spread: (number: number) => Float64Array;

  /** `problem` is that of the source, with no parameters left, and `points` are some of the set. */
  constructor(
    source: Source,
    problem: Problem,
    cover: readonly Ball[],
    points: readonly Float64Array[],
    dataError: number,
  ) {
    const size = cover[0].center.length;
    this.source = source;
    this.#newton = source.dimension < size ? new SliceNewton(source, problem, points) : undefined;
    this.#cover = cover;
    this.#dataError = dataError;
    const hasSurplus = problem.equations.length > source.rank;
    this.#resolution = Math.max(SAME_POINT, hasSurplus ? SAME_INEXACT_POINT * Math.sqrt(dataError) : 0);
    this.#spread = spreadStarts(size - source.dimension);
  }

  async search(runner: Runner, slices: Slices, settings: SearchSettings): Promise<Search> {
    const found = Array.from({ length: slices.count }, (): Intersection[] => []);
    const search: Search = { found, starts: 0, outcomes: [], effort: totalEffort([]) };
    const [used, due] = [0, this.#newton ? settings.patience : 1].map((first) =>
      new Uint32Array(slices.count).fill(first),
    );
    const needs = new Float64Array(slices.count);
    for (let between: Pick<Intersection, "slice" | "number" | "x">[] = []; ; ) {
      const starts = this.#nextStarts(slices, used, due, between);
      if (starts.count === 0) return search;
      const fresh = await this.#newEnds(runner, slices, search, starts, settings);
      between = [];
      for (const end of await this.#judged(runner, slices, search, fresh)) {
        const { slice, number, x } = end;
        const earlier = found[slice].filter(({ need }) => need > 0);
        needs[slice] = Math.max(needs[slice], (number + 1) / (earlier.length + 1));
        end.need = needs[slice];
        if (this.#newton) due[slice] += settings.patience;
        for (const other of earlier) {
          if (distance(x, other.x) > CLUSTER.gap * this.#cover[slices.ball[slice]].radius) continue;
          for (const t of CLUSTER.places)
            between.push({ slice, number, x: x.map((value, j) => value + t * (other.x[j] - value)) });
        }
      }
    }
  }

  /** The given starts, and then as many of those that are due as a job holds. */
  #nextStarts(
    { count: all, size, rank, frames, chord }: Slices,
    used: Uint32Array,
    due: Uint32Array,
    given: readonly Pick<Intersection, "slice" | "number" | "x">[],
  ): Starts {
    const stride = size * (rank + 1);
    const waiting = due.reduce((sum, starts, i) => sum + starts - used[i], 0);
    const count = given.length + Math.min(waiting, Math.ceil(JOB_NUMBERS / stride));
    const starts = {
      count,
      slices: new Uint32Array(count),
      numbers: new Uint32Array(count),
      frames: new Float64Array(count * stride),
    };
    let k = 0;
    const add = (slice: number, number: number): number => {
      starts.slices[k] = slice;
      starts.numbers[k] = number;
      for (let j = 0; j < stride; j++) starts.frames[k * stride + j] = frames[slice * stride + j];
      return k++ * stride;
    };
    for (const { slice, number, x } of given) starts.frames.set(x, add(slice, number));
    for (let i = 0; i < all; i++) {
      while (used[i] < due[i] && k < count) {
        const start = this.#spread(used[i]);
        const at = add(i, used[i]++);
        for (let l = 0; l < rank; l++) {
          for (let j = 0; j < size; j++)
            starts.frames[at + j] += chord[i] * start[l] * starts.frames[at + (l + 1) * size + j];
        }
      }
    }
    return starts;
  }

  /** Runs the starts, and adds to the search the ends that it does not have yet. */
  async #newEnds(
    runner: Runner,
    { size, ball }: Slices,
    search: Search,
    starts: Starts,
    { seed, bulk }: SearchSettings,
  ): Promise<Intersection[]> {
    // The data error leaves the rank in doubt on a slice that is nearly tangent, although on the set it is not.
    const keep = this.#dataError > 0 ? "all" : "accepted";
    const ends = await this.#newton?.run(runner, { frames: starts.frames, seed, first: search.starts, keep, bulk });
    search.starts += starts.count;
    search.outcomes = ends?.outcomes.map((more, code) => more + (search.outcomes[code] ?? 0)) ?? [];
    if (ends) search.effort = totalEffort([search, ends]);
    const points = ends?.x ?? starts.frames;
    const fresh: Intersection[] = [];
    const x = new Array<number>(size).fill(0.5);
    for (let i = 0; i * size < points.length; i++) {
      if (ends && ends.outcome[i] !== Outcome.accepted && ends.outcome[i] !== Outcome.rankDeficient) continue;
      for (let j = 0; j < size; j++) x[j] = points[i * size + j];
      const k = ends ? ends.index[i] : i;
      const slice = starts.slices[k];
      const { center, radius } = this.#cover[ball[slice]];
      const known = search.found[slice];
      let isNew = true;
      for (let r = 0; isNew && r < known.length; r++) isNew = distance(x, known[r].x) > this.#resolution * radius;
      if (!isNew || !(distance(x, center) <= radius)) continue;
      const end = { slice, number: starts.numbers[k], x: x.slice(), need: 0, verdicts: ends as Reviewed, place: 0 };
      known.push(end);
      fresh.push(end);
    }
    return fresh;
  }

  /** Has the source judge the ends as it does any point. Returns those on its set, inside the region or not. */
  async #judged(runner: Runner, { size, ball }: Slices, search: Search, ends: Intersection[]): Promise<Intersection[]> {
    const count = ends.length;
    if (count === 0) return [];
    const x = new Float64Array(count * size);
    for (let i = 0; i < count; i++) for (let j = 0; j < size; j++) x[i * size + j] = ends[i].x[j];
    const { source } = this;
    const verdicts = await launch(runner, source, {
      count,
      starts: lifted(source, { count, x }),
      instanceOf: () => 0,
      keep: "all",
    });
    search.effort = totalEffort([search, verdicts]);
    const reach = Math.sqrt(Math.max(SAME_POINT ** 2, this.#dataError));
    return ends.filter((end, place) => {
      end.verdicts = verdicts;
      end.place = place;
      // An end that was no point of the set may go a long way to one.
      let square = 0;
      for (let j = 0; j < size; j++) square += (verdicts.x[place * source.space.slots + j] - end.x[j]) ** 2;
      if (!(square <= (reach * this.#cover[ball[end.slice]].radius) ** 2)) verdicts.outcome[place] = Outcome.stationary;
      return verdicts.outcome[place] === Outcome.accepted || verdicts.outcome[place] >= Outcome.outsideBox;
    });
  }
}
