/**
 * Splits witness points into irreducible components. A component is a smallest set of points that passes the trace
 * test. Where there are too many sets to try, monodromy loops first join points that must belong together.
 */

import { Partition } from "../../core/partition.ts";
import type { PointSet } from "../../core/point-set.ts";
import type { Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import type { Run } from "../run.ts";
import { confirmedPieces, holdsTangent } from "./confirm.ts";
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

  closePassing(): void {
    const open = this.openGroups();
    for (const set of passingSets(open.map((group) => sumTraces(group.map((i) => this.#traces[i]))))) {
      for (const member of set.flatMap((place) => open[place])) {
        this.#partition.join(member, open[set[0]][0]);
        this.#closed.add(member);
      }
    }
  }

  /** Takes the open points around one loop, and says whether that joined any or found new ones. */
  async loop(run: Run, offset: number): Promise<boolean> {
    const { section, slice } = this.#witness;
    const places = this.openGroups().flat();
    const turn = randomSlice(slice.rows, section.ambient, run.random, offset);
    const starts = places.map((place) => this.#known.points[place]);
    const { back } = await section.loop(run, starts, slice, turn, 1);
    const images = back.map((x) => (x ? this.#placeOf(x) : -1));
    const arrivals = new Map<number, number>();
    for (const image of images) arrivals.set(image, (arrivals.get(image) ?? 0) + 1);
    let joined = false;
    images.forEach((image, k) => {
      // A loop permutes the points of each component, so any other outcome is a jump.
      if (image < 0 || arrivals.get(image) !== 1 || this.#closed.has(image)) return;
      joined ||= !this.#partition.together(places[k], image);
      this.#partition.join(places[k], image);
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

export async function decompose(run: Run, witness: Witness, inexact: boolean): Promise<Piece[]> {
  const state = new Decomposition(witness, new TraceTest(witness.section, witness.slice, run.random, inexact));
  state.closePassing();
  for (let loops = 0, fruitless = 0; fruitless < FRUITLESS_LOOPS && state.openGroups().length > 0; loops++) {
    fruitless = (await state.loop(run, LOOP_OFFSETS[loops % LOOP_OFFSETS.length])) ? 0 : fruitless + 1;
    if (fruitless === 0) state.closePassing();
  }
  const pieces = state.pieces();
  // Inexact data lets paths cross between components, so there whole attempts are compared instead.
  const isFalseLine = ({ points }: Piece): boolean => points.length === 1 && !holdsTangent(run, witness, points[0]);
  if (inexact) return pieces.map((piece) => (isFalseLine(piece) ? { ...piece, complete: false } : piece));
  if (pieces.some(({ complete }) => !complete)) return pieces;
  const confirmed = await confirmedPieces(
    run,
    witness,
    pieces.map(({ points }) => points),
  );
  return confirmed.map((points) => ({ points, complete: true, blur: 0 }));
}
