/**
 * Carries the general solutions to a batch of rows. A path that fails or jumps has mostly passed too near a pole or a branch
 * point, so it is tried again on other routes. Every simple solution that any route reaches counts.
 */
import { EPSILON, scale } from "../core/complex.ts";
import { mixSeed, Random } from "../core/random.ts";
import { PathEnd, type TrackBatch } from "../engine/engine.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import { addMultiple, concatenate, difference, type Vector } from "../linalg/vector.ts";
import { pause, perform, type Run } from "../solve/run.ts";
import { randomParameters } from "../solve/start/monodromy.ts";
import { ParameterHomotopy, type Route } from "../solve/track/parameter-homotopy.ts";
import { Ends, ROUNDING } from "./ends.ts";
import { type Starts, Stream } from "./family.ts";

/** The varying parameters of some rows, packed, and the data error of each. */
export interface Rows {
  count: number;
  values: Float64Array;
  errors: Float64Array;
}

/** A path of the straight route that gave no new solution. */
interface Suspect {
  row: number;
  path: number;
  /** Where it was left: 0 if it arrived. */
  t: number;
}

/** A detour leaves the straight line by a quarter of this part of its length, on one side and then on the other. */
const DETOURS = [0.5, -0.5];

/** Wholly other routes for all paths of a row. */
const OTHER_ROUTES = 2;

/** High precision takes over this many times as far from the end as doubles failed, where they were still safe. */
const HEAD_START = 30;

export class Carrier {
  readonly homotopy: ParameterHomotopy;
  readonly #packed: Float64Array;
  readonly #bends: Vector[];
  readonly #own: number;

  constructor(
    readonly starts: Starts,
    seed: number,
  ) {
    const { square, fibre, spreads } = starts;
    const random = new Random(mixSeed(seed, Stream.routes));
    this.homotopy = new ParameterHomotopy(square.problem, square.floors);
    this.#packed = concatenate(fibre.points);
    this.#bends = Array.from({ length: OTHER_ROUTES }, () =>
      randomParameters(
        { random },
        spreads.map((spread) => 4 * spread),
      ),
    );
    this.#own = Math.max(0, ...relativeDataErrors(square.problem.equations));
  }

  /** Even an exact number has been rounded to a double. */
  #drifts({ count, values, errors }: Rows): Float64Array {
    const {
      fibre: { parameters: base },
      spreads,
    } = this.starts;
    const drifts = new Float64Array(count);
    for (let row = 0, cell = 0; row < count; row++) {
      for (let j = 0; j < spreads.length; j++, cell++) {
        const [re, im] = [values[2 * cell], values[2 * cell + 1]];
        const way = Math.min(spreads[j], Math.abs(re - base[2 * j]) + Math.abs(im - base[2 * j + 1]));
        drifts[row] = Math.max(
          drifts[row],
          Math.max(errors[cell], (EPSILON / 2) * (Math.abs(re) + Math.abs(im))) / way,
        );
      }
    }
    return drifts;
  }

  #routeTo({ values }: Rows, row: number): Route {
    const from = this.starts.fibre.parameters;
    return { from, to: values.subarray(row * from.length, (row + 1) * from.length) };
  }

  /** Offers a point after refining it in high precision. */
  async #offerRefined(run: Run, ends: Ends, rows: Rows, row: number, x: Vector, condition: number): Promise<void> {
    const refined = await perform(run, this.homotopy.refine(x, this.#routeTo(rows, row)));
    if (refined) ends.offer(row, refined.x, 0, ROUNDING, condition, refined.speed);
  }

  /** Offers the ends of a further try. `rowOf` gives the row of each path. */
  async #offerAll(run: Run, ends: Ends, rows: Rows, batch: TrackBatch, rowOf: (i: number) => number): Promise<void> {
    const { end, x, condition, speed } = batch;
    for (let i = 0; i < end.length; i++) {
      const [row, at] = [rowOf(i), i * ends.slots];
      if (end[i] !== PathEnd.reached || ends.isFull(row)) continue;
      if (ends.isFine(batch, i)) ends.offer(row, x, at, ROUNDING * condition[i], condition[i], speed[i]);
      else if (!ends.holds(row, x, at, ROUNDING * condition[i]))
        await this.#offerRefined(run, ends, rows, row, x.subarray(at, at + ends.slots), condition[i]);
    }
  }

  /** Fills the places from the straight route, and gives the paths that need another try. */
  async #firstTry(run: Run, ends: Ends, rows: Rows, batch: TrackBatch): Promise<Suspect[]> {
    const { x, end, t, condition, speed } = batch;
    const { group, slots } = ends;
    const suspects = new Set<number>();
    const rough: { i: number; x: Vector }[] = [];
    for (let i = 0; i < end.length; i++) {
      if (ends.isFine(batch, i)) {
        const twin = ends.offer(
          Math.floor(i / group),
          x,
          i * slots,
          ROUNDING * condition[i],
          condition[i],
          speed[i],
          i,
        );
        if (twin >= 0) suspects.add(twin).add(i);
      } else if (end[i] === PathEnd.reached) rough.push({ i, x: x.slice(i * slots, (i + 1) * slots) });
      else suspects.add(i);
    }
    for (const { i, x: point } of rough) {
      const row = Math.floor(i / group);
      const before = ends.filled[row];
      await this.#offerRefined(run, ends, rows, row, point, condition[i]);
      if (ends.filled[row] === before) suspects.add(i);
    }
    return [...suspects].map((i) => ({ row: Math.floor(i / group), path: i % group, t: t[i] }));
  }

  async #retry(
    run: Run,
    ends: Ends,
    rows: Rows,
    tries: readonly Omit<Suspect, "t">[],
    bendOf: (route: Route) => Vector,
  ): Promise<void> {
    const open = tries.filter(({ row }) => !ends.isFull(row));
    if (open.length === 0) return;
    const routes = open.map(({ row }) => this.#routeTo(rows, row)).map((route) => ({ ...route, bend: bendOf(route) }));
    const starts = concatenate(open.map(({ path }) => this.starts.fibre.points[path]));
    await this.#offerAll(run, ends, rows, await this.homotopy.follow(run, starts, routes, 1), (i) => open[i].row);
  }

  /** A path whose very end doubles cannot reach. Says whether it has a simple end. */
  async #rescue(run: Run, ends: Ends, rows: Rows, { row, path, t }: Suspect): Promise<boolean> {
    const route = this.#routeTo(rows, row);
    let [x, from] = [this.starts.fibre.points[path], 1];
    if (t > 0 && HEAD_START * t < 1) {
      const to = route.to.slice();
      addMultiple(to, [HEAD_START * t, 0], difference(route.from, route.to));
      const batch = await this.homotopy.follow(run, x, [{ ...route, to }], 1);
      if (batch.end[0] === PathEnd.reached) [x, from] = [batch.x, HEAD_START * t];
    }
    const end = await perform(run, this.homotopy.followPrecisely(x, from, route));
    if (end) await this.#offerRefined(run, ends, rows, row, end, 1 / EPSILON);
    return end !== undefined;
  }

  /** A row that is not full in the end has fewer simple solutions than a general one, or may have within its data error. */
  async carry(run: Run, rows: Rows): Promise<Ends> {
    const { fibre, square } = this.starts;
    const batch = await this.homotopy.toRows(run, this.#packed, fibre.parameters, rows.values);
    const ends = new Ends(batch.x, fibre.points.length, square.floors, { drifts: this.#drifts(rows), own: this.#own });
    const suspects = await this.#firstTry(run, ends, rows, batch);
    const sideways =
      (part: number) =>
      ({ from, to }: Route): Vector => {
        const bend = new Float64Array(from.length);
        addMultiple(bend, scale([0, 1], part), difference(from, to));
        return bend;
      };
    await this.#retry(
      run,
      ends,
      rows,
      suspects.filter(({ t }) => t === 0),
      sideways(0),
    );
    for (const part of DETOURS) await this.#retry(run, ends, rows, suspects, sideways(part));
    const doubtful = [...new Set(suspects.map(({ row }) => row))];
    for (const bend of this.#bends) {
      const all = doubtful.flatMap((row) => (ends.isFull(row) ? [] : fibre.points.map((_, path) => ({ row, path }))));
      await this.#retry(run, ends, rows, all, () => bend);
    }
    const special = new Set<number>();
    for (const suspect of suspects.toSorted((a, b) => (a.t || 1) - (b.t || 1))) {
      if (!ends.isFull(suspect.row) && !special.has(suspect.row) && !(await this.#rescue(run, ends, rows, suspect)))
        special.add(suspect.row);
    }
    await pause(run);
    return ends;
  }
}
