/** The answers for consecutive rows, packed, since a million rows as objects would take longer to make than to solve. */
import type { Complex } from "../core/complex.ts";
import type { Instance, InstancePoint } from "./result.ts";

export const Mark = { real: 1, onBoundary: 2 } as const;

/** The packed points are simple. A row with anything else to say is in `others`, and has no packed point. */
export interface SolvedRows {
  /** The index of the first row among all instances. */
  readonly first: number;
  readonly unknowns: number;
  /** For each row, the number of packed points up to and including its own. */
  readonly ends: Uint32Array;
  /** `re, im` of each coordinate of each point. */
  readonly x: Float64Array;
  /** Of each coordinate. */
  readonly errorBound: Float32Array;
  /** The sum of each point's `Mark`s. */
  readonly marks: Uint8Array;
  /** Why the packed rows are not complete, if they are not. */
  readonly shortfall?: string;
  /** By the row's place among these. */
  readonly others: Readonly<Record<number, Instance>>;
}

function pointAt({ unknowns, x, errorBound, marks }: SolvedRows, place: number): InstancePoint {
  const coordinates = new Array<Complex>(unknowns);
  const bounds = new Array<number>(unknowns);
  for (let j = 0, cell = place * unknowns; j < unknowns; j++, cell++) {
    coordinates[j] = [x[2 * cell], x[2 * cell + 1]];
    bounds[j] = errorBound[cell];
  }
  const point = { x: coordinates, multiplicity: 1, real: (marks[place] & Mark.real) !== 0, errorBound: bounds };
  return marks[place] & Mark.onBoundary ? { ...point, onBoundary: true } : point;
}

export function instanceAt(rows: SolvedRows, row: number): Instance {
  const { ends, others, shortfall } = rows;
  if (row in others) return others[row];
  const isolated: InstancePoint[] = [];
  for (let place = row > 0 ? ends[row - 1] : 0; place < ends[row]; place++) isolated.push(pointAt(rows, place));
  return shortfall
    ? { isolated, components: [], complete: false, shortfalls: [shortfall] }
    : { isolated, components: [], complete: true };
}

/** How many of the rows are complete. */
export function completeRows({ ends, others, shortfall }: SolvedRows): number {
  const listed = Object.values(others);
  return (shortfall ? 0 : ends.length - listed.length) + listed.filter(({ complete }) => complete).length;
}
