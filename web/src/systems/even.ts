/**
 * Samples evenly. Random starts crowd some parts of a set and miss others, so only the first points come from them.
 * The rest come in waves, from starts placed where the cloud is thin. All are solutions that `sample` accepted.
 */
import { type Backend, type SampleOptions, type SampleResult, type System, sample } from "corank";
import { Cloud, partOf } from "../../../src/picture/cloud.ts";
import { boundsAll, frameOf, type Range, rangesOf } from "../../../src/picture/frame.ts";
import { whole } from "../../../src/picture/numbers.ts";
import { axesOf } from "../../../src/picture/projection.ts";
import { Gaps, uniformNumbers } from "./gaps.ts";

export type SampleEnd = Pick<SampleResult, "starts" | "outcomes" | "backend" | "notes" | "dataError">;

const RANDOM_SHARE = 0.25;
/** Fewer random points than this might miss a small component. */
const FEWEST_RANDOM = 5000;
const WAVES = 5;
/** Further waves make up for starts that gave no point. */
const MOST_WAVES = 12;
/** A surface takes this many times the points of a curve to look as full. */
const SURFACE_WEIGHT = 10;
/** Starts beyond what the last wave's success rate calls for, so that the last wave seldom falls short. */
const SPARE = 1.1;
/** Where fewer starts than this succeed, no more are spent to make up for it. */
const LOWEST_RATE = 0.2;

/** Starts that look for the far side of a set: how many, from how many radii of its bulk, and to within how many. */
const PROBE = { starts: 300, from: 30, back: 12 };

function bulkOf(cloud: Cloud, everything: boolean): Range[] {
  return rangesOf(frameOf(cloud, axesOf(cloud, cloud.slots), { everything, equalScales: true }));
}

function sum(a: SampleEnd["outcomes"], b: SampleEnd["outcomes"]): SampleEnd["outcomes"] {
  const names = [...new Set([...Object.keys(a), ...Object.keys(b)])];
  return Object.fromEntries(names.map((name) => [name, (a[name] ?? 0) + (b[name] ?? 0)]));
}

class EvenRun {
  readonly #system: System;
  readonly #options: SampleOptions;
  readonly #count: number;
  readonly #cloud: Cloud;
  #done: Pick<SampleEnd, "starts" | "outcomes"> = { starts: 0, outcomes: {} };

  constructor(system: System, options: SampleOptions, count: number) {
    this.#system = system;
    this.#options = options;
    this.#count = count;
    this.#cloud = new Cloud({ variables: system.variables, real: Boolean(options.real) });
  }

  async run(): Promise<SampleEnd> {
    const count = Math.max(FEWEST_RANDOM, Math.ceil(RANDOM_SHARE * this.#count));
    const first = await this.#pass({ count });
    const { notes } = first;
    if (first.dimensions.some(({ dimension }) => dimension > 0)) await this.#fill(first);
    if (this.#cloud.count >= count && this.#cloud.count < this.#count) {
      notes.push(`Even spreading ended at ${whole(this.#cloud.count)} points; random starts alone may give more.`);
    }
    return { ...first, ...this.#done };
  }

  async #fill({ dimensions, backend, seed }: SampleResult): Promise<void> {
    const cloud = this.#cloud;
    const boxed = boundsAll(this.#options.box, cloud);
    const bulk = bulkOf(cloud, boxed);
    const uniform = uniformNumbers(seed);
    const sets = [];
    for (const { dimension } of dimensions.filter((each) => each.dimension > 0).reverse()) {
      const region = boxed ? bulk : await this.#reach(dimension, backend.kind, bulk, uniform);
      const weight = dimension === 1 && cloud.real ? 1 : SURFACE_WEIGHT;
      sets.push({ dimension, weight, rate: 1, gaps: new Gaps(cloud, dimension, region, uniform) });
    }
    const weights = sets.reduce((total, { weight }) => total + weight, 0);
    for (let wave = 0; wave < MOST_WAVES; wave++) {
      const wanted = (this.#count - cloud.count) / Math.max(1, WAVES - wave);
      for (const set of sets) {
        if (cloud.count === this.#count) return;
        const start = set.gaps.starts(Math.ceil((SPARE * wanted * set.weight) / weights / set.rate));
        if (start.length === 0) continue;
        const { outcomes, starts } = await this.#pass({ start, dimension: set.dimension, backend: backend.kind });
        set.rate = Math.max(LOWEST_RATE, outcomes.accepted / starts);
      }
    }
  }

  /**
   * The region to fill. Random starts may reach only the near side of a set, so some are tried from all round, far off.
   * If they all come back, the set is bounded and is filled whole. Otherwise they are forgotten.
   */
  async #reach(dimension: number, kind: Backend, bulk: Range[], uniform: () => number): Promise<Range[]> {
    const radius = Math.max(...bulk.map(([low, high]) => high - low)) / 2;
    const centre = (slot: number): number => (bulk[slot % bulk.length][0] + bulk[slot % bulk.length][1]) / 2;
    const far = (_: unknown, slot: number): number => centre(slot) + PROBE.from * radius * (2 * uniform() - 1);
    const start = Float64Array.from({ length: PROBE.starts * bulk.length }, far);
    const { real, box, signal, seed } = this.#options;
    const { x, count } = await sample(this.#system, { real, box, signal, seed, start, dimension, backend: "cpu" });
    if (count === 0 || x.some((value, slot) => Math.abs(value - centre(slot)) > PROBE.back * radius)) return bulk;
    await this.#pass({ start: x, dimension, backend: kind });
    return x.reduce(
      (region, value, slot) => {
        const [low, high] = region[slot % bulk.length];
        region[slot % bulk.length] = [Math.min(low, value), Math.max(high, value)];
        return region;
      },
      [...bulk],
    );
  }

  /** One call of `sample`. Points past the count that was asked for are left out, and counted as surplus. */
  async #pass(own: SampleOptions): Promise<SampleResult> {
    const { onPoints, onProgress } = this.#options;
    const cloud = this.#cloud;
    const before = this.#done;
    const tally = ({ starts, outcomes }: Pick<SampleEnd, "starts" | "outcomes">): void => {
      const all = sum(before.outcomes, outcomes);
      const surplus = all.accepted - cloud.count;
      this.#done = {
        starts: before.starts + starts,
        outcomes: surplus > 0 ? sum(all, { accepted: -surplus, surplus }) : all,
      };
    };
    const result = await sample(this.#system, {
      ...this.#options,
      count: undefined,
      ...own,
      onPoints: (points) => {
        const needed = partOf(points, 0, this.#count - cloud.count);
        cloud.add(needed);
        return needed.count > 0 && onPoints?.(needed);
      },
      onProgress: (progress) => {
        tally(progress);
        onProgress?.({ ...progress, ...this.#done, count: cloud.count, fraction: cloud.count / this.#count });
      },
    });
    tally(result);
    return result;
  }
}

export function sampleEvenly(system: System, options: SampleOptions): Promise<SampleEnd> {
  const { count = 0 } = options;
  return Number.isInteger(count) && count > FEWEST_RANDOM
    ? new EvenRun(system, options, count).run()
    : sample(system, options);
}
