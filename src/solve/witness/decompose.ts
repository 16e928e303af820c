/**
 * Splits witness points into irreducible components. A component is a smallest set of points that passes the trace
 * test. Where there are too many sets to try, monodromy loops first join points that must belong together.
 */
import { Partition } from "../../core/partition.ts";
import type { PointSet } from "../../core/point-set.ts";
import type { PreciseVector } from "../../exact/precise.ts";
import type { Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import type { Model } from "../model.ts";
import { pause, perform, type Run } from "../run.ts";
import type { Witness } from "./membership.ts";
import { randomSlice } from "./slice.ts";
import { type PointTrace, passingSets, sumTraces, TraceTest } from "./trace.ts";

export interface Piece {
  points: Vector[];
  /** It passed the trace test, and no part of it does. */
  complete: boolean;
  /** The largest `blur` of its points' traces. */
  blur: number;
}

/** Loops in a row that may bring nothing new before the rest is given up. */
const FRUITLESS_LOOPS = 10;

/** How far from the origin a loop's slice is, in turn. Branch points can be at any scale. */
const LOOP_OFFSETS = [1, 2, 0.5, 4, 1, 16];

class Decomposition {
  readonly #test: TraceTest;
  readonly #points: Vector[] = [];
  /** A point that has none is no simple solution, and stays by itself. */
  readonly #traces: (PointTrace | undefined)[] = [];
  /** The points that doubles can tell apart, and their places. Loops leave the others alone, which have the place −1. */
  readonly #known: PointSet;
  readonly #places: number[] = [];
  readonly #partition = new Partition(0);
  readonly #closed = new Set<number>();

  constructor(
    readonly run: Run,
    readonly model: Model,
    readonly witness: Witness,
  ) {
    this.#test = new TraceTest(witness.section, witness.slice, run.random);
    this.#known = polishedSet(witness.points[0].length);
  }

  async add(x: Vector, sharp?: PreciseVector): Promise<void> {
    const { run, model } = this;
    await pause(run);
    if (this.#known.add(x)) this.#places.push(this.#points.length);
    else this.#places[this.#known.find(x)] = -1;
    this.#traces.push(
      model.exact ? await perform(run, this.#test.exactlyOf(sharp ?? x, model.depth)) : this.#test.of(x),
    );
    this.#points.push(x);
    this.#partition.grow();
  }

  openGroups(): number[][] {
    return this.#partition.groups().filter(([first]) => !this.#closed.has(first) && this.#traces[first]);
  }

  closePassing(): void {
    const open = this.openGroups();
    for (const set of passingSets(open.map((group) => sumTraces(group.map((i) => this.#traces[i] as PointTrace))))) {
      for (const member of set.flatMap((place) => open[place])) {
        this.#partition.join(member, open[set[0]][0]);
        this.#closed.add(member);
      }
    }
  }

  /** Takes the open points around one loop, and says whether that joined any or found new ones. */
  async loop(offset: number): Promise<boolean> {
    const { section, slice } = this.witness;
    const placeOf = (x: Vector | undefined): number => (x && this.#places[this.#known.find(x)]) ?? -1;
    const places = this.openGroups()
      .flat()
      .filter((place) => placeOf(this.#points[place]) === place);
    const turn = randomSlice(slice.rows, section.ambient, this.run.random, offset);
    const back = await section.loop(
      this.run,
      places.map((place) => this.#points[place]),
      slice,
      turn,
    );
    for (const x of back) if (x && this.#known.find(x) < 0) await this.add(x);
    const images = back.map(placeOf);
    const arrivals = new Map<number, number>();
    for (const image of images) arrivals.set(image, (arrivals.get(image) ?? 0) + 1);
    let joined = false;
    images.forEach((image, k) => {
      // A loop permutes the points of each component, so any other outcome is a jump.
      if (!this.#traces[image] || arrivals.get(image) !== 1 || this.#closed.has(image)) return;
      joined ||= !this.#partition.together(places[k], image);
      this.#partition.join(places[k], image);
    });
    return joined;
  }

  pieces(): Piece[] {
    return this.#partition.groups().map((group) => ({
      points: group.map((i) => this.#points[i]),
      complete: this.#closed.has(group[0]),
      blur: group.reduce((worst, i) => Math.max(worst, this.#traces[i]?.blur ?? 0), 0),
    }));
  }
}

/** `sharp` has some of the witness points in more precision. */
export async function decompose(
  run: Run,
  model: Model,
  witness: Witness,
  sharp: readonly (PreciseVector | undefined)[] = [],
): Promise<Piece[]> {
  const state = new Decomposition(run, model, witness);
  for (const [i, x] of witness.points.entries()) await state.add(x, sharp[i]);
  state.closePassing();
  for (let loops = 0, fruitless = 0; fruitless < FRUITLESS_LOOPS && state.openGroups().length > 0; loops++) {
    fruitless = (await state.loop(LOOP_OFFSETS[loops % LOOP_OFFSETS.length])) ? 0 : fruitless + 1;
    if (fruitless === 0) state.closePassing();
  }
  return state.pieces();
}
