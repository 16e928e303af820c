/**
 * The mixed cells of randomly lifted supports, by tropical homotopy: A. N. Jensen, "Tropical homotopy continuation".
 *
 * At first every support is the unit simplex, and there is one cell. The equations then get their true supports one by
 * one. At stage i the simplex is stretched until it holds support i, whose points are lowered together from infinitely
 * high to infinitely low. Whenever one of any support's points comes down to a cell, that cell flips.
 * Every sign that decides a flip is computed in whole numbers.
 */
import type { Random } from "../../core/random.ts";
import { totalDegree } from "../../polynomial/polynomial.ts";

/** Distinct exponent vectors. */
export type Support = readonly (readonly number[])[];

export interface LiftedSupport {
  points: Support;
  lifts: number[];
}

export interface Cell {
  /** The places of two points in each support. Row i of the matrix V is the second point less the first. */
  edges: Int32Array;
  /** |det V|, which is the number of the cell's paths. */
  volume: number;
  /** volume·V⁻¹ in whole numbers, column by column. */
  inverse: Float64Array;
}

/** A cell during `stage`. There, places past the end of that support are the corners of the stretched simplex. */
interface Moving extends Cell {
  stage: number;
}

/** 0, and then each unknown in turn. */
export const unitSimplex = (unknowns: number): number[][] =>
  Array.from({ length: unknowns + 1 }, (_, k) => Array.from({ length: unknowns }, (_, j) => Number(j + 1 === k)));

/** Products of two whole numbers below this are exact. */
const LARGEST_ENTRY = 2 ** 26;

/** Points with only their exponents that are not zero, as runs of `unknown, exponent`. */
class PointTable {
  readonly lifts: number[] = [];
  readonly #offsets = [0];
  readonly #entries: number[] = [];

  get work(): number {
    return this.lifts.length + this.#entries.length;
  }

  add(exponents: readonly number[], lift: number): void {
    for (const [j, exponent] of exponents.entries()) if (exponent > 0) this.#entries.push(j, exponent);
    this.#offsets.push(this.#entries.length);
    this.lifts.push(lift);
  }

  /** With the vector that starts at `from`. */
  dot(point: number, vector: Float64Array, from: number): number {
    const entries = this.#entries;
    let total = 0;
    for (let k = this.#offsets[point], end = this.#offsets[point + 1]; k < end; k += 2)
      total += entries[k + 1] * vector[from + entries[k]];
    return total;
  }
}

function tableOf({ points, lifts }: LiftedSupport): PointTable {
  const table = new PointTable();
  for (const [place, point] of points.entries()) table.add(point, lifts[place]);
  return table;
}

/** Writes the cell's inner normal, along which the two lifted points of each edge are equally low. */
function normalOf(
  { edges, volume, inverse }: Cell,
  tables: readonly { lifts: number[] }[],
  normal: Float64Array,
): void {
  const n = normal.length;
  normal.fill(0);
  for (let i = 0; i < n; i++) {
    const { lifts } = tables[i];
    const drop = (lifts[edges[2 * i]] - lifts[edges[2 * i + 1]]) / volume;
    for (let j = 0; j < n; j++) normal[j] += drop * inverse[i * n + j];
  }
}

/** For each point of each support, how far it lies above the cell: 0 on the cell's edges, and else positive. */
export function heightsAbove(cell: Cell, supports: readonly LiftedSupport[]): number[][] {
  const normal = new Float64Array(supports.length);
  normalOf(cell, supports, normal);
  return supports.map(({ points, lifts }, i) => {
    const levels = points.map((point, k) =>
      point.reduce((total, exponent, j) => total + exponent * normal[j], lifts[k]),
    );
    return levels.map((level, k) => (k === cell.edges[2 * i + 1] ? 0 : level - levels[cell.edges[2 * i]]));
  });
}

export class CellSearch {
  readonly supports: LiftedSupport[];
  readonly cells: Cell[] = [];
  /** A count of the arithmetic so far. */
  work = 0;
  /** A lower bound on the mixed volume, and at the end the mixed volume itself. Infinite if whole numbers ran out. */
  volume = 0;
  readonly #n: number;
  readonly #degrees: number[];
  /** Whether each support differs from the simplex. */
  readonly #isStaged: boolean[];
  /** Whether the mixed volume of each stage is at least that of the one before. */
  readonly #onlyGrows: boolean;
  /** For each stage, the points of each equation. */
  readonly #tables: PointTable[][];
  readonly #volumes: number[];
  readonly #pending: Moving[] = [];
  readonly #normal: Float64Array;
  readonly #row: Float64Array;

  constructor(supports: readonly Support[], random: Random) {
    const n = supports.length;
    const draw = (): number => random.uniform() + random.uniform() * 2 ** -32;
    const simplex = unitSimplex(n);
    // Equation i starts on the edge from 0 to unknown i.
    const simplices = supports.map((_, i) => ({
      points: simplex,
      lifts: Array.from({ length: n + 1 }, (_, k) => (k === 0 || k === i + 1 ? 0 : draw())),
    }));
    this.#n = n;
    this.#degrees = supports.map((points) => Math.max(...points.map(totalDegree)));
    const holdsSimplex = supports.map((points) => points.filter((point) => totalDegree(point) <= 1).length > n);
    this.#isStaged = this.#degrees.map((degree, i) => degree > 1 || !holdsSimplex[i]);
    this.#onlyGrows = holdsSimplex.every(Boolean);
    this.supports = supports.map((points, i) =>
      this.#isStaged[i] ? { points, lifts: points.map(draw) } : simplices[i],
    );
    const [before, after] = [simplices.map(tableOf), this.supports.map(tableOf)];
    this.#tables = this.#degrees.map((degree, i) => {
      const both = tableOf(this.supports[i]);
      for (const [k, corner] of simplices[i].points.entries())
        both.add(
          corner.map((exponent) => degree * exponent),
          degree * simplices[i].lifts[k],
        );
      return [...after.slice(0, i), both, ...before.slice(i + 1)];
    });
    this.#volumes = new Array(n + 1).fill(0);
    this.#normal = new Float64Array(n);
    this.#row = new Float64Array(n);
    const edges = Int32Array.from({ length: 2 * n }, (_, k) => (k % 2) * ((k >> 1) + 1));
    const inverse = Float64Array.from({ length: n * n }, (_, k) => (k % (n + 1) === 0 ? 1 : 0));
    this.#promote({ edges, volume: 1, inverse, stage: -1 });
  }

  get done(): boolean {
    return this.#pending.length === 0;
  }

  /** Takes one cell to its next flip, or to the end of its stage. */
  step(): void {
    const cell = this.#pending.pop() as Moving;
    const { edges, stage } = cell;
    const size = this.supports[stage].points.length;
    if (edges[2 * stage] < size && edges[2 * stage + 1] < size) this.#promote(cell);
    else this.#flipNext(cell);
  }

  /** Passes a cell that has got through its stage on to the next. */
  #promote(cell: Moving): void {
    this.#volumes[cell.stage + 1] += cell.volume;
    const stage = this.#isStaged.indexOf(true, cell.stage + 1);
    if (stage < 0 || this.#onlyGrows) this.volume = Math.max(this.volume, this.#volumes[cell.stage + 1]);
    if (stage < 0) {
      this.cells.push(cell);
      return;
    }
    const [n, degree, size] = [this.#n, this.#degrees[stage], this.supports[stage].points.length];
    const { edges, inverse } = cell;
    edges[2 * stage] += size;
    edges[2 * stage + 1] += size;
    for (let k = 0; k < n * n; k++) if (k < stage * n || k >= (stage + 1) * n) inverse[k] *= degree;
    cell.volume *= degree;
    cell.stage = stage;
    this.#pending.push(cell);
  }

  /** Finds the point that reaches the cell first as the support sinks. If none ever does, the cell leaves for infinity. */
  #flipNext(cell: Moving): void {
    const { edges, volume, inverse, stage } = cell;
    const [n, normal, tables] = [this.#n, this.#normal, this.#tables[stage]];
    const size = this.supports[stage].points.length;
    const tilt = (edges[2 * stage] < size ? 1 : 0) - (edges[2 * stage + 1] < size ? 1 : 0);
    normalOf(cell, tables, normal);
    let first = Number.NEGATIVE_INFINITY;
    let equation = -1;
    let entering = -1;
    // While both ends of the stage's edge are corners, the normal stands still and only that support's points move.
    for (let i = tilt === 0 ? stage : 0; i < (tilt === 0 ? stage + 1 : n); i++) {
      const table = tables[i];
      const base = edges[2 * i];
      const sinking = i === stage ? size : 0;
      const baseRate = tilt * table.dot(base, inverse, stage * n) + (base < sinking ? volume : 0);
      const baseLevel = table.dot(base, normal, 0) + table.lifts[base];
      for (let point = 0; point < table.lifts.length; point++) {
        const rate = tilt * table.dot(point, inverse, stage * n) + (point < sinking ? volume : 0) - baseRate;
        if (rate <= 0) continue;
        const time = (baseLevel - table.dot(point, normal, 0) - table.lifts[point]) / rate;
        if (time <= first) continue;
        first = time;
        equation = i;
        entering = point;
      }
      this.work += table.work;
    }
    this.work += 4 * n * n;
    if (equation >= 0) this.#flip(cell, equation, entering);
  }

  /** The entering point takes the place of one end of the equation's edge, or of each in a cell of its own. */
  #flip(cell: Moving, i: number, entering: number): void {
    const { edges, volume, inverse, stage } = cell;
    const [n, row, table] = [this.#n, this.#row, this.#tables[stage][i]];
    for (let k = 0; k < n; k++) row[k] = table.dot(entering, inverse, k * n) - table.dot(edges[2 * i], inverse, k * n);
    // Where the point lies along the edge, which runs from 0 to `volume`. Beyond an end, two cells merge into one,
    // and only one of them may go on.
    const along = row[i];
    const keepsFirst = along > 0 && (along <= volume || edges[2 * i] < entering);
    const keepsSecond = along < volume && (along >= 0 || edges[2 * i + 1] < entering);
    if (keepsFirst) {
      const own = keepsSecond ? { edges: edges.slice(), volume, inverse: inverse.slice(), stage } : cell;
      own.edges[2 * i + 1] = entering;
      this.#replaceRow(own, i);
    }
    if (keepsSecond) {
      for (let k = 0; k < n; k++) row[k] = (k === i ? volume : 0) - row[k];
      edges[2 * i] = entering;
      this.#replaceRow(cell, i);
    }
  }

  /** Brings the cell's inverse up to date with a new row i, whose product with the old inverse is in `#row`. */
  #replaceRow(cell: Moving, i: number): void {
    const [n, row] = [this.#n, this.#row];
    const { inverse, volume } = cell;
    let largest = 0;
    for (let k = 0; k < n; k++) {
      for (let j = 0; j < n; j++) {
        largest = Math.max(largest, Math.abs(row[k]), Math.abs(inverse[k * n + j]));
        if (k !== i) inverse[k * n + j] = (row[i] * inverse[k * n + j] - row[k] * inverse[i * n + j]) / volume;
      }
    }
    cell.volume = row[i];
    if (largest < LARGEST_ENTRY) this.#pending.push(cell);
    else this.volume = Number.POSITIVE_INFINITY;
  }
}
