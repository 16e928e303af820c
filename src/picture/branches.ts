/** Joins the solutions of a sweep into branches. */
import type { Cloud } from "./cloud.ts";
import { frameOf } from "./frame.ts";
import { axesOf } from "./projection.ts";
import type { Line } from "./scene.ts";

/** On a smooth branch a step is at most this many times the one beside it. Next to a fold the ratio is 1 + √2. */
const MOST_GROWTH = 4;
/** A fold is believed if it is predicted within this many steps of the last row that has its two branches. */
const FOLD_REACH = 1.5;

/** The solutions of rows that are in the order of one parameter, and the links between those of one branch. */
export class Branches {
  readonly #cloud: Cloud;
  readonly #rows: readonly number[][];
  readonly #multiple: ReadonlySet<number>;
  /** For each unknown, one over the range of its bulk. */
  readonly #weights: number[];
  /** For each point, the one on its branch in the row before and in the row after. */
  readonly #links = [new Map<number, number>(), new Map<number, number>()];

  /** The cloud's first coordinate is the parameter, and `rows` has the places of each row's points. */
  constructor(cloud: Cloud, rows: readonly number[][], multiple: ReadonlySet<number>) {
    this.#cloud = cloud;
    this.#rows = rows;
    this.#multiple = multiple;
    const bulk = frameOf(cloud, axesOf(cloud, cloud.slots), { everything: false, equalScales: false });
    this.#weights = bulk.map(({ scale }, j) => (j === 0 ? 0 : scale));
    const [before, after] = this.#links;
    for (let row = 1; row < rows.length; row++) {
      for (const from of rows[row - 1]) {
        const to = this.#nearest(from, rows[row]);
        if (to === undefined || this.#nearest(to, rows[row - 1]) !== from) continue;
        after.set(from, to);
        before.set(to, from);
      }
    }
    for (const [from, to] of [...after].filter((link) => !this.#continues(...link))) {
      after.delete(from);
      before.delete(to);
    }
  }

  isLinked(place: number): boolean {
    return this.#links.some((links) => links.has(place));
  }

  lines(): Line[] {
    const [before, after] = this.#links;
    return [...after.keys()]
      .filter((place) => !before.has(place))
      .map((start) => {
        const places = [start];
        for (let next = after.get(start); next !== undefined; next = after.get(next)) places.push(next);
        return this.#cloud.lineThrough(places);
      });
  }

  /** The lines that take the loose ends of branches to a multiple point in the next row, or round a fold. */
  junctions(): Line[] {
    return this.#links.flatMap((onward, side) =>
      this.#rows.flatMap((row, k) => {
        const [next, back] = [this.#rows[side === 0 ? k - 1 : k + 1], this.#links[1 - side]];
        const ends = next ? row.filter((place) => !onward.has(place) && back.has(place)) : [];
        return ends.flatMap((a): Line[] => {
          const ahead = this.#nearest(a, next);
          const reach = MOST_GROWTH ** 2 * this.#square(a, back.get(a) as number);
          if (ahead !== undefined && this.#multiple.has(ahead) && this.#square(a, ahead) <= reach) {
            return [this.#cloud.lineThrough([a, ahead])];
          }
          const b = this.#nearest(a, ends);
          return b === undefined || b < a || this.#nearest(b, ends) !== a ? [] : this.#fold(a, b, back);
        });
      }),
    );
  }

  /** Near a fold the squared gap between two branches falls linearly with the parameter, so they lie on a parabola. */
  #fold(a: number, b: number, back: ReadonlyMap<number, number>): Line[] {
    const cloud = this.#cloud;
    const [earlierA, earlierB] = [back.get(a) as number, back.get(b) as number];
    const steps = this.#square(a, b) / (this.#square(earlierA, earlierB) - this.#square(a, b));
    if (!(steps > 0 && steps <= FOLD_REACH)) return [];
    const [p, q] = [cloud.point(a), cloud.point(b)];
    const bulge = Math.min(1, steps) * (p[0] - cloud.point(earlierA)[0]);
    const shares = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((k) => k / 8);
    const at = (t: number): number[] =>
      [...p].map((value, j) => value + (j === 0 ? 4 * t * (1 - t) * bulge : t * (q[j] - value)));
    return [{ x: Float64Array.from(shares.flatMap(at)), places: shares.map(() => a) }];
  }

  /** The inner product of the steps from `a` to `b` and from `c` to `d`. */
  #inner(a: number, b: number, c: number, d: number): number {
    const [x, n] = [this.#cloud.x, this.#weights.length];
    const step = (from: number, to: number, j: number): number => x[to * n + j] - x[from * n + j];
    return this.#weights.reduce((sum, weight, j) => sum + weight * weight * step(a, b, j) * step(c, d, j), 0);
  }

  #square(a: number, b: number): number {
    return this.#inner(a, b, a, b);
  }

  #nearest(place: number, others: readonly number[]): number | undefined {
    let [best, least]: [number | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (const other of others) {
      const square = this.#square(place, other);
      if (other !== place && square < least) [best, least] = [other, square];
    }
    return best;
  }

  /** Whether a step goes on as one beside it does, or turns gently. A jump across a pole does neither. */
  #continues(from: number, to: number): boolean {
    const square = this.#square(from, to);
    const beside = [
      [this.#links[0].get(from), from],
      [to, this.#links[1].get(to)],
    ];
    return beside.some(([a, b]) => {
      if (a === undefined || b === undefined) return false;
      const growth = this.#inner(from, to, a, b) > 0 ? MOST_GROWTH : 1;
      return square <= growth ** 2 * this.#square(a, b) + Number.EPSILON;
    });
  }
}
