/**
 * Splits witness points into irreducible components. A component is a smallest set of points that passes the trace
 * test. Where there are too many sets to try, monodromy loops first join points that must belong together.
 */
import type { PointSet } from "../core/point-set.ts";
import { norm, type Vector } from "../linalg/vector.ts";
import { polishedSet } from "./distance.ts";
import type { Witness } from "./membership.ts";
import { Partition } from "./partition.ts";
import type { Run } from "./run.ts";
import { randomSlice } from "./slice.ts";
import { type PointTrace, passes, passingSubset, sumTraces, type Trace, TraceTest } from "./trace.ts";

export interface Piece {
  points: Vector[];
  /** It passed the trace test, and no part of it does. */
  complete: boolean;
  /** The largest `blur` of its points' traces. */
  blur: number;
}

/** Sets of groups tried in one round; they take about as long as a loop. */
const MAX_SUBSETS = 1 << 16;

/** The accepted chance that some set passes by accident. */
const ACCIDENT = 0.01;

/** Loops in a row that may bring nothing new before the rest is given up. */
const FRUITLESS_LOOPS = 10;

/** How far from the origin a loop's slice is, in turn. Branch points can be at any scale. */
const LOOP_OFFSETS = [1, 2, 0.5, 4, 1, 16];

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Sums are spread over at least a complex plane, so the chance of one passing is the square of its relative error. */
function subsetBudget(traces: readonly Trace[]): number {
  const error = traces.reduce((total, trace) => total + trace.error, 0) / traces.length;
  const sharpness = median(traces.map(({ acceleration }) => norm(acceleration))) / error;
  return Math.min(MAX_SUBSETS, ACCIDENT * sharpness ** 2);
}

class Decomposition {
  readonly #witness: Witness;
  readonly #test: TraceTest;
  readonly #known: PointSet;
  readonly #traces: PointTrace[] = [];
  readonly #partition = new Partition(0);
  readonly #closed = new Set<number>();

  constructor(witness: Witness, test: TraceTest) {
    this.#witness = witness;
    this.#test = test;
    this.#known = polishedSet(witness.points[0].length);
    for (const x of witness.points) this.#placeOf(x);
  }

  #placeOf(x: Vector): number {
    if (!this.#known.add(x)) return this.#known.find(x);
    this.#partition.grow();
    return this.#traces.push(this.#test.of(x)) - 1;
  }

  openGroups(): number[][] {
    return this.#partition.groups().filter(([first]) => !this.#closed.has(first));
  }

  /** Closes the sets of groups that pass, smallest first, as far as all smaller sets could be tried. */
  closePassing(): void {
    let open = this.openGroups().map((group) => ({ group, ...sumTraces(group.map((i) => this.#traces[i])) }));
    const close = (places: readonly number[]): void => {
      const members = places.flatMap((place) => open[place].group);
      for (const member of members) {
        this.#partition.join(member, members[0]);
        this.#closed.add(member);
      }
      open = open.filter((_, place) => !places.includes(place));
    };
    for (let place = open.length - 1; place >= 0; place--) if (passes(open[place])) close([place]);
    for (let size = 2; open.length > 0; ) {
      // If all pass together and no set of up to half of them does, then no larger one does.
      if (2 * size > open.length && passes(sumTraces(open))) close([...open.keys()]);
      if (size > open.length || binomial(open.length, size) > subsetBudget(open)) return;
      const found = passingSubset(open, size);
      if (found) close(found);
      else size++;
    }
  }

  /** Takes the open points around one loop, and says whether that joined any or found new ones. */
  async loop(run: Run, offset: number): Promise<boolean> {
    const { section, slice } = this.#witness;
    const places = this.openGroups().flat();
    const turn = randomSlice(slice.rows, section.ambient, run.random, offset);
    const starts = places.map((place) => this.#known.points[place]);
    const out = await section.carry(run, starts, slice, turn, { route: run.random.phase(), caution: 1 });
    const going = [...out.keys()].filter((i) => out[i]);
    const halfway = going.map((i) => out[i] as Vector);
    const back = await section.carry(run, halfway, turn, slice, { route: run.random.phase(), caution: 1 });
    const images = back.map((x) => (x ? this.#placeOf(x) : -1));
    const arrivals = new Map<number, number>();
    for (const image of images) arrivals.set(image, (arrivals.get(image) ?? 0) + 1);
    let joined = false;
    images.forEach((image, k) => {
      // A loop permutes the points of each component, so any other outcome is a jump.
      if (image < 0 || arrivals.get(image) !== 1 || this.#closed.has(image)) return;
      joined ||= !this.#partition.together(places[going[k]], image);
      this.#partition.join(places[going[k]], image);
    });
    return joined;
  }

  pieces(): Piece[] {
    return this.#partition.groups().map((group) => ({
      points: group.map((i) => this.#known.points[i]),
      complete: this.#closed.has(group[0]),
      blur: group.reduce((worst, i) => Math.max(worst, this.#traces[i].blur), 0),
    }));
  }
}

function binomial(count: number, size: number): number {
  let ways = 1;
  for (let k = 0; k < size; k++) ways *= (count - k) / (k + 1);
  return ways;
}

export async function decompose(run: Run, witness: Witness, inexact: boolean): Promise<Piece[]> {
  const state = new Decomposition(witness, new TraceTest(witness.section, witness.slice, run.random, inexact));
  state.closePassing();
  for (let loops = 0, fruitless = 0; fruitless < FRUITLESS_LOOPS && state.openGroups().length > 0; loops++) {
    fruitless = (await state.loop(run, LOOP_OFFSETS[loops % LOOP_OFFSETS.length])) ? 0 : fruitless + 1;
    if (fruitless === 0) state.closePassing();
  }
  return state.pieces();
}
