/**
 * Samples evenly. Random starts crowd some parts of a set and miss others, so only the first points come from them.
 * The rest come in waves, from starts placed where the cloud is thin. All are solutions that `sample` accepted.
 */
import { type SampleOptions, type SampleResult, type System, sample } from "corank";
import { whole } from "../numbers.ts";
import { Cloud, partOf } from "../picture/cloud.ts";
import { frameOf } from "../picture/frame.ts";
import { axesOf } from "../picture/projection.ts";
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
    const frame = frameOf(cloud, axesOf(cloud, cloud.slots), { everything: false, equalScales: true });
    const region = frame.map(({ centre, half, scale }) => [centre - half / scale, centre + half / scale] as const);
    const uniform = uniformNumbers(seed);
    const sets = dimensions
      .filter(({ dimension }) => dimension > 0)
      .reverse()
      .map(({ dimension }) => {
        const weight = dimension === 1 && cloud.real ? 1 : SURFACE_WEIGHT;
        return { dimension, weight, rate: 1, gaps: new Gaps(cloud, dimension, region, uniform) };
      });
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
