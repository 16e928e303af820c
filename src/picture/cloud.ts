/** The points of a run, gathered as their batches arrive. */
import type { Complex } from "../core/complex.ts";
import { allocatePoints, marksOf, type PointBatch, type PointLayout, slicePoints, slotsOf } from "../sample/points.ts";

type Column = Float64Array | Float32Array | Uint16Array | Uint8Array;

/** The same array if it has room for `length` entries, or else a copy with room to spare. */
export function withCapacity<C extends Column>(column: C, length: number): C {
  if (column.length >= length) return column;
  const larger = new (column.constructor as new (length: number) => C)(Math.max(length, 2 * column.length));
  larger.set(column);
  return larger;
}

const SCALARS = ["dimension", "residual", "backwardError", "condition"] as const;

export class Cloud implements PointLayout {
  readonly variables: readonly string[];
  readonly real: boolean;
  /** A name for each real number of a point. */
  readonly slots: readonly string[];
  count = 0;
  x = new Float64Array();
  dimension = new Uint16Array();
  residual = new Float32Array();
  backwardError = new Float32Array();
  condition = new Float32Array();
  onBoundary?: Uint8Array;
  rankInDoubt?: Uint8Array;

  constructor({ variables, real }: PointLayout) {
    this.variables = variables;
    this.real = real;
    this.slots = real ? variables : variables.flatMap((name) => [`Re ${name}`, `Im ${name}`]);
  }

  add(batch: PointBatch): void {
    const total = this.count + batch.count;
    this.x = withCapacity(this.x, total * this.slots.length);
    this.x.set(batch.x, this.count * this.slots.length);
    for (const name of [...SCALARS, ...marksOf(batch)]) {
      const column = withCapacity(this[name] ?? new Uint8Array(), total);
      column.set(batch[name] ?? [], this.count);
      Object.assign(this, { [name]: column });
    }
    this.count = total;
  }

  /** Adds points that come with no verdict. A real cloud takes their real parts. */
  addPoints(points: readonly (readonly Complex[])[], dimension: number): void {
    const batch = allocatePoints(points.length, this.slots.length);
    points.forEach((x, i) => {
      batch.x.set(this.real ? x.map(([re]) => re) : x.flat(), i * this.slots.length);
    });
    batch.dimension.fill(dimension);
    this.add(batch);
  }

  /** The real dimension of the set at a point. */
  freedom(index: number): number {
    return this.dimension[index] * (this.real ? 1 : 2);
  }

  lineThrough(places: readonly number[]): { x: Float64Array; places: readonly number[] } {
    return { x: Float64Array.from(places.flatMap((place) => [...this.point(place)])), places };
  }

  point(index: number): Float64Array {
    return this.x.subarray(index * this.slots.length, (index + 1) * this.slots.length);
  }

  coordinates(index: number): Complex[] {
    const x = this.point(index);
    return this.variables.map((_, j) => (this.real ? [x[j], 0] : [x[2 * j], x[2 * j + 1]]));
  }

  /** The places of at most `most` points, spread evenly over the run. */
  spread(most: number): number[] {
    const length = Math.min(most, this.count);
    return Array.from({ length }, (_, k) => Math.floor((k * this.count) / length));
  }
}

/** The points from `first` up to `end` or the last, as plain data that shares their memory. */
export function partOf(points: PointBatch & PointLayout, first = 0, end = points.count): PointBatch & PointLayout {
  const { variables, real, count, x } = points;
  const filled = { ...points, x: x.subarray(0, count * slotsOf(points)) };
  return { variables, real, ...slicePoints(filled, first, Math.min(end, count)) };
}
