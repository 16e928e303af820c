/**
 * Carries the general solutions to a batch of rows. A path that fails or jumps has mostly passed too near a pole or a branch
 * point, so it is tried again on other routes. Every simple solution that any route reaches counts.
 */

import { abs, type Complex, EPSILON } from "../core/complex.ts";
import { mixSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { PathEnd, type TrackBatch } from "../engine/engine.ts";
import { preciseOf } from "../exact/number.ts";
import { Arithmetic, type PreciseVector } from "../exact/precise.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import type { Constant } from "../graph/expression.ts";
import { addMultiple, concatenate, difference, type Vector } from "../linalg/vector.ts";
import { pause, perform, type Run } from "../solve/run.ts";
import { randomParameters } from "../solve/start/monodromy.ts";
import { ParameterHomotopy, type Route } from "../solve/track/parameter-homotopy.ts";
import { FAIR_CONDITION } from "../solve/track/paths.ts";
import { Ends, ROUNDING } from "./ends.ts";
import { type Starts, Stream } from "./family.ts";

/** The varying parameters of some rows, packed, and the data error of each. */
export interface Rows {
  count: number;
  values: Float64Array;
  errors: Float64Array;
  /** Whether neither the row nor the system has any data error. */
  isExact(row: number): boolean;
  /** The row's numbers as they were written. */
  numbers(row: number): Constant[];
}

/** A path of the straight route that gave no new solution. */
interface Suspect {
  row: number;
  path: number;
  /** Where it was left: 0 if it arrived. */
  t: number;
}

/** A jump is always seen, as two ends in one ball, so the first try may allow about twice the usual errors. */
const BOLD = -0.3;

/** Doubles lose a path within about a hundredth of the way from a pole. A detour keeps this far off, and then farther. */
const DETOURS = [0.03, -0.03, 0.1, -0.1];

/** Nearer to the row than this, detours shrink with the distance. */
const NEAR_THE_END = 0.1;

/** Other general parameters, from which all paths of a row are tried again. */
const OTHER_BASES = 2;

/** Bits below the leading one of the smallest number: enough for the worst condition that refining can take. */
const VALUE_BITS = 320;

const knownValues = new WeakMap<readonly Constant[], PreciseVector>();

function preciseValues(numbers: readonly Constant[]): PreciseVector {
  if (!knownValues.has(numbers)) {
    const smallest = Math.min(1, ...numbers.map(({ value }) => abs(value) || 1));
    const arithmetic = new Arithmetic(VALUE_BITS - Math.floor(Math.log2(smallest)));
    knownValues.set(numbers, {
      bits: arithmetic.bits,
      entries: numbers.map((number) => preciseOf(number, arithmetic)),
    });
  }
  return knownValues.get(numbers) as PreciseVector;
}

export class Carrier {
  readonly homotopy: ParameterHomotopy;
  readonly #packed: Float64Array;
  readonly #bases: { parameters: Vector; points?: Promise<Float64Array> }[];
  readonly #own: number;

  constructor(
    readonly starts: Starts,
    seed: number,
  ) {
    const { square, fibre, spreads } = starts;
    const random = new Random(mixSeed(seed, Stream.routes));
    this.homotopy = new ParameterHomotopy(square.problem, square.floors);
    this.homotopy.expect(fibre.points, fibre.parameters);
    this.#packed = concatenate(fibre.points);
    this.#bases = Array.from({ length: OTHER_BASES }, () => ({
      parameters: difference(fibre.parameters, randomParameters({ random }, spreads)),
    }));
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
        const re = values[2 * cell];
        const im = values[2 * cell + 1];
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
  async #offerRefined(
    run: Run,
    ends: Ends,
    rows: Rows,
    row: number,
    x: Vector,
    condition: number,
    speed: number,
  ): Promise<void> {
    const exact = rows.isExact(row) ? preciseValues(rows.numbers(row)) : undefined;
    const refined = await perform(run, this.homotopy.refine(x, this.#routeTo(rows, row), { condition, speed }, exact));
    if (refined) ends.offer(row, refined.x, 0, ROUNDING, condition, exact ? 0 : refined.speed);
  }

  /** Offers the ends of a further try. `rowOf` gives the row of each path. */
  async #offerAll(run: Run, ends: Ends, rows: Rows, batch: TrackBatch, rowOf: (i: number) => number): Promise<void> {
    const { end, x, condition, speed } = batch;
    for (let i = 0; i < end.length; i++) {
      const [row, at] = [rowOf(i), i * ends.slots];
      if (end[i] !== PathEnd.reached || ends.isFull(row)) continue;
      if (ends.isFine(batch, i, row)) ends.offer(row, x, at, ROUNDING * condition[i], condition[i], speed[i]);
      else if (!ends.holds(row, x, at, ROUNDING * condition[i]))
        await this.#offerRefined(run, ends, rows, row, x.subarray(at, at + ends.slots), condition[i], speed[i]);
    }
  }

  /** Fills the places from the straight route, and gives the paths that need another try. */
  async #firstTry(run: Run, ends: Ends, rows: Rows, batch: TrackBatch): Promise<Suspect[]> {
    const { x, end, t, condition, speed } = batch;
    const { group, slots } = ends;
    const suspects = new Set<number>();
    const rough: { i: number; x: Vector }[] = [];
    for (let i = 0; i < end.length; i++) {
      if (ends.isFine(batch, i, Math.floor(i / group))) {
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
      await this.#offerRefined(run, ends, rows, row, point, condition[i], speed[i]);
      if (ends.filled[row] === before) suspects.add(i);
    }
    return [...suspects].map((i) => ({ row: Math.floor(i / group), path: i % group, t: t[i] }));
  }

  /** The parameters at a complex t of the straight route to a row. */
  #along(rows: Rows, row: number, t: Complex): Vector {
    const { from, to } = this.#routeTo(rows, row);
    const parameters = to.slice();
    addMultiple(parameters, t, difference(from, to));
    return parameters;
  }

  /** Follows the paths again, each along a polygon in the plane of t that goes from 1 through these corners to 0. */
  async #retry(
    run: Run,
    ends: Ends,
    rows: Rows,
    tries: readonly Suspect[],
    cornersOf: (t: number) => Complex[],
    strictness: number,
  ): Promise<void> {
    const open = tries.filter(({ row }) => !ends.isFull(row));
    if (open.length === 0) return;
    const polygons = open.map(({ row, t }) =>
      [[1, 0] as Complex, ...cornersOf(t), [0, 0] as Complex].map((corner) => this.#along(rows, row, corner)),
    );
    let x = concatenate(open.map(({ path }) => this.starts.fibre.points[path]));
    for (let side = 1; ; side++) {
      const batch = await this.homotopy.follow(
        run,
        x,
        polygons.map((corners) => ({ from: corners[side - 1], to: corners[side] })),
        strictness,
      );
      if (side === polygons[0].length - 1) return this.#offerAll(run, ends, rows, batch, (i) => open[i].row);
      // A path that is lost on one side stalls at the start of the next.
      x = batch.x;
    }
  }

  /** Follows all paths of these rows from another base. A point that did not reach that base stalls at its start. */
  async #restart(run: Run, ends: Ends, rows: Rows, doubtful: readonly number[], place: number): Promise<void> {
    const open = doubtful.filter((row) => !ends.isFull(row));
    if (open.length === 0) return;
    const base = this.#bases[place];
    // Other blocks may wait for it, so it is not stopped with this one.
    base.points ??= this.homotopy
      .follow(
        { ...run, engine: cpuEngine(), signal: undefined },
        this.#packed,
        [{ from: this.starts.fibre.parameters, to: base.parameters }],
        1,
      )
      .then(({ x }) => x);
    const values = concatenate(open.map((row) => this.#routeTo(rows, row).to));
    const batch = await this.homotopy.toRows(run, await base.points, base.parameters, values);
    await this.#offerAll(run, ends, rows, batch, (i) => open[Math.floor(i / ends.group)]);
  }

  /** A path whose very end doubles cannot reach. They take it to the last waypoint at which they are safe. Says whether it has a simple end. */
  async #rescue(run: Run, ends: Ends, rows: Rows, { row, path, t }: Suspect): Promise<boolean> {
    const route = this.#routeTo(rows, row);
    let [x, from] = [this.starts.fibre.points[path], 1];
    for (let next = 1 / 2; next > Math.max(t, EPSILON); next /= 2) {
      const leg = { from: this.#along(rows, row, [from, 0]), to: this.#along(rows, row, [next, 0]) };
      const batch = await this.homotopy.follow(run, x, [leg], 1);
      if (batch.end[0] !== PathEnd.reached || !(batch.condition[0] <= FAIR_CONDITION)) break;
      [x, from] = [batch.x, next];
    }
    const end = await perform(run, this.homotopy.followPrecisely(x, from, route));
    if (end) await this.#offerRefined(run, ends, rows, row, end, 1 / EPSILON, Number.NaN);
    return end !== undefined;
  }

  /** A row that is not full in the end has fewer simple solutions than a general one, or may have within its data error. */
  async carry(run: Run, rows: Rows): Promise<Ends> {
    const { fibre, square } = this.starts;
    const batch = await this.homotopy.toRows(run, this.#packed, fibre.parameters, rows.values, BOLD);
    const ends = new Ends(batch.x, fibre.points.length, square.floors, {
      drifts: this.#drifts(rows),
      own: this.#own,
      isExact: rows.isExact,
    });
    const suspects = await this.#firstTry(run, ends, rows, batch);
    const [arrived, lost] = [true, false].map((hasArrived) => suspects.filter(({ t }) => (t === 0) === hasArrived));
    await this.#retry(run, ends, rows, arrived, () => [], 1);
    for (const detour of DETOURS) {
      const around = (t: number): Complex[] => {
        const away = detour * Math.min(1, t / NEAR_THE_END);
        return [
          [Math.min(t + Math.abs(away), (1 + t) / 2), 0],
          [t, away],
          [Math.max(t - 2 * Math.abs(away), t / 2), away / 2],
        ];
      };
      await this.#retry(run, ends, rows, lost, around, 0);
    }
    const doubtful = [...new Set(suspects.map(({ row }) => row))];
    for (const place of this.#bases.keys()) await this.#restart(run, ends, rows, doubtful, place);
    const special = new Set<number>();
    for (const suspect of suspects.toSorted((a, b) => (a.t || 1) - (b.t || 1))) {
      if (!ends.isFull(suspect.row) && !special.has(suspect.row) && !(await this.#rescue(run, ends, rows, suspect)))
        special.add(suspect.row);
    }
    await pause(run);
    return ends;
  }
}
