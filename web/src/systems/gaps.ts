/** Finds where a cloud is thin, and makes start points there. */
import type { Cloud } from "../../../src/picture/cloud.ts";
import type { Range } from "../../../src/picture/frame.ts";

/** Cells are sized to hold about this many of the first points, so that a count means something. */
const POINTS_PER_CELL = 6;
/** A curve gets few and long cells, so that its points can cross a gap in a few waves. */
const MOST_CURVE_CELLS = 100;
const SIZING_STEPS = 4;
/** The standard deviation of a start about its point, in cells: enough to hide the grid. */
const SCATTER = 0.6;
/** Counters for each cell. Cells are hashed to counters, and the few that collide only look fuller than they are. */
const COUNTERS_PER_CELL = 32;

/** Uniform numbers in (0, 1) from Park and Miller's generator. */
export function uniformNumbers(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = 1 + (seed % (modulus - 1));
  return () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
}

/** The level up to which the cells must be filled to take `more` points. */
function waterLevel(counts: Uint32Array, more: number): number {
  const sorted = counts.filter((count) => count > 0).sort();
  let total = more;
  for (let k = 0; k < sorted.length; k++) {
    total += sorted[k];
    if (k + 1 === sorted.length || total / (k + 1) <= sorted[k + 1]) return total / (k + 1);
  }
  return 0;
}

export class Gaps {
  readonly #cloud: Cloud;
  readonly #dimension: number;
  readonly #region: readonly Range[];
  readonly #uniform: () => number;
  readonly #counters: number;
  /** A cell's side, as a share of the region's side in each coordinate. */
  #side = 0.1;

  /** Looks at the cloud's points of one dimension within `region`, which has a range for each slot. */
  constructor(cloud: Cloud, dimension: number, region: readonly Range[], uniform: () => number) {
    this.#cloud = cloud;
    this.#dimension = dimension;
    this.#region = region;
    this.#uniform = uniform;
    const places = this.#places();
    const freedom = dimension * (cloud.real ? 1 : 2);
    const wanted = Math.min(Math.ceil(places.length / POINTS_PER_CELL), freedom === 1 ? MOST_CURVE_CELLS : Infinity);
    this.#counters = COUNTERS_PER_CELL * wanted;
    for (let step = 0; step < SIZING_STEPS && wanted > 0; step++) {
      this.#side *= (new Set(this.#cellsOf(places)).size / wanted) ** (1 / freedom);
    }
  }

  /** About `count` start points, packed, beside the points of the emptiest cells. */
  starts(count: number): Float64Array {
    const places = this.#places();
    const cells = this.#cellsOf(places);
    const counts = new Uint32Array(this.#counters);
    for (const cell of cells) counts[cell]++;
    const level = waterLevel(counts, count);
    const sides = this.#sides();
    const starts: number[] = [];
    let owed = 0.5;
    places.forEach((place, i) => {
      for (owed += Math.max(0, level / counts[cells[i]] - 1); owed >= 1; owed--) {
        for (let j = 0; j < sides.length; j++) {
          starts.push(this.#cloud.x[place * sides.length + j] + SCATTER * sides[j] * this.#normal());
        }
      }
    });
    return Float64Array.from(starts);
  }

  #normal(): number {
    return Math.sqrt(-2 * Math.log(this.#uniform())) * Math.cos(2 * Math.PI * this.#uniform());
  }

  #sides(): number[] {
    return this.#region.map(([low, high]) => this.#side * (high - low));
  }

  #places(): number[] {
    const { x, dimension, count } = this.#cloud;
    const region = this.#region;
    const places: number[] = [];
    for (let place = 0; place < count; place++) {
      let inside = dimension[place] === this.#dimension;
      for (let j = 0, at = place * region.length; inside && j < region.length; j++, at++) {
        inside = x[at] >= region[j][0] && x[at] <= region[j][1];
      }
      if (inside) places.push(place);
    }
    return places;
  }

  /** The counter of each point, on a grid that is shifted afresh at each call. */
  #cellsOf(places: readonly number[]): Uint32Array {
    const { x } = this.#cloud;
    const sides = this.#sides();
    const origin = this.#region.map(([low], j) => low - sides[j] * this.#uniform());
    return Uint32Array.from(places, (place) => {
      let hash = 0;
      for (let j = 0; j < sides.length; j++) {
        hash = Math.imul(hash ^ ((x[place * sides.length + j] - origin[j]) / sides[j]), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      return (hash >>> 0) % this.#counters;
    });
  }
}
