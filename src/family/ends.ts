/**
 * The ends of a batch of rows, each in a ball that holds the true solution whatever the data error is. A family has no more
 * isolated solutions at any row than it has in general. So that many disjoint balls show that a row has no other, and that
 * no two of them can meet within the data error.
 */
import { EPSILON } from "../core/complex.ts";
import { PathEnd, type TrackBatch } from "../engine/engine.ts";
import { WORST_ERROR } from "../engine/tuning.ts";

/** The tracker's condition is right within an order of magnitude, and rounding seldom does its worst. */
export const ROUNDING = 4 * EPSILON;

/** The rounding of many terms can split a double solution into two that are this many times their own rounding apart. */
const ROUNDING_MARGIN = 16;

/**
 * Two solutions meet once the data moves each, to first order, a quarter of the way. The rest of this margin allows for the
 * motion being measured in one random direction, which shows less than an eighth of the worst once in some sixty times.
 */
const DATA_MARGIN = 32;

/** The error of the system's own numbers is bounded through the condition, which needs only the first of those margins. */
const OWN_MARGIN = 8;

/** A solution that can move by this much of its size may as well be at infinity. */
const LARGEST_RADIUS = 0.25;

/** How exact the numbers of a batch are. */
export interface Accuracy {
  /** For each row, how far its data error can move the parameters, as a part of the way that they came. */
  drifts: Float64Array;
  /** The relative data error of the system's own numbers. */
  own: number;
  isExact(row: number): boolean;
}

/** Row i has the places from i·group on. A place is empty until its `radius` is positive. */
export class Ends {
  /** Relative to the size of each coordinate, or to its floor. */
  readonly radius: Float64Array;
  /** The part of that which is rounding. */
  readonly rounding: Float64Array;
  /** Of each row, the places that are not empty. */
  readonly filled: Uint32Array;
  readonly slots: number;

  constructor(
    readonly x: Float64Array,
    readonly group: number,
    readonly floors: readonly number[],
    readonly accuracy: Accuracy,
  ) {
    this.slots = 2 * floors.length;
    this.radius = new Float64Array(x.length / this.slots);
    this.rounding = new Float64Array(this.radius.length);
    this.filled = new Uint32Array(this.radius.length / group);
  }

  isFull(row: number): boolean {
    return this.filled[row] === this.group;
  }

  /** Whether this relative error leaves few digits in a coordinate that it cannot make zero. */
  #isRough(x: Float64Array, at: number, error: number, rounding: number): boolean {
    if (!(error <= WORST_ERROR.whole)) return true;
    for (let j = 0; j < this.floors.length; j++) {
      const size = Math.abs(x[at + 2 * j]) + Math.abs(x[at + 2 * j + 1]);
      if (size * WORST_ERROR.own < error * this.floors[j] && size > rounding * this.floors[j]) return true;
    }
    return false;
  }

  /** The place of a ball of the row that meets this one, or −1. */
  #meeting(row: number, x: Float64Array, at: number, radius: number, before: number): number {
    const { floors, slots } = this;
    search: for (let place = row * this.group; place < before; place++) {
      if (this.radius[place] === 0) continue;
      const reach = radius + this.radius[place] + ROUNDING_MARGIN * this.rounding[place];
      for (let j = 0, other = place * slots; j < slots; j += 2) {
        const size = Math.max(floors[j >> 1], Math.abs(x[at + j]) + Math.abs(x[at + j + 1]));
        const gap = Math.max(Math.abs(x[at + j] - this.x[other + j]), Math.abs(x[at + j + 1] - this.x[other + j + 1]));
        if (gap > reach * size) continue search;
      }
      return place;
    }
    return -1;
  }

  /** Whether the row has a point within this distance. */
  holds(row: number, x: Float64Array, at: number, distance: number): boolean {
    return distance <= LARGEST_RADIUS && this.#meeting(row, x, at, distance, (row + 1) * this.group) >= 0;
  }

  /**
   * Takes the point at slot `at` of `x` into `place`, or else into any empty place of the row. Returns the place of a ball
   * that it meets, or −1. `condition` and `speed` are the tracker's, and `rounding` is that of the point.
   */
  offer(
    row: number,
    x: Float64Array,
    at: number,
    rounding: number,
    condition: number,
    speed: number,
    place?: number,
  ): number {
    const { drifts, own } = this.accuracy;
    const radius = rounding + DATA_MARGIN * speed * drifts[row] + (own > 0 ? OWN_MARGIN * own * condition : 0);
    if (!(radius <= LARGEST_RADIUS) || this.isFull(row)) return -1;
    const twin = this.#meeting(row, x, at, radius + ROUNDING_MARGIN * rounding, place ?? (row + 1) * this.group);
    if (twin >= 0) return twin;
    const empty = place ?? this.radius.indexOf(0, row * this.group);
    if (place === undefined) this.x.set(x.subarray(at, at + this.slots), empty * this.slots);
    this.radius[empty] = radius;
    this.rounding[empty] = rounding;
    this.filled[row]++;
    return -1;
  }

  /**
   * Whether path `i` of a batch arrived with digits enough to be offered as it is. Of an exact row even the rounding of
   * its numbers counts, while more digits are no use where the data error is the larger.
   */
  isFine({ end, x, condition, speed }: TrackBatch, i: number, row: number): boolean {
    if (end[i] !== PathEnd.reached) return false;
    const rounding = ROUNDING * condition[i];
    const shift = speed[i] * this.accuracy.drifts[row];
    if (!this.#isRough(x, i * this.slots, EPSILON * condition[i] + shift, rounding)) return true;
    if (this.accuracy.isExact(row)) return false;
    return (
      ROUNDING_MARGIN * rounding <= DATA_MARGIN * shift ||
      !this.#isRough(x, i * this.slots, EPSILON * condition[i], rounding)
    );
  }
}
