/** Turns the ends of full rows into the points that are reported: in the user's coordinates, filtered and in order. */
import { abs, type Complex, div } from "../core/complex.ts";
import { topological } from "../graph/traverse.ts";
import type { RowBlock } from "../input/instances.ts";
import { scaled, type Vector } from "../linalg/vector.ts";
import { Inequalities, jointStanding, type Standing } from "../local/conditions.ts";
import { ErrorBounds } from "../local/error-bound.ts";
import { ambientOf, isPrincipal, rootsOf, writeUserPoint } from "../solve/coordinates.ts";
import type { Ends } from "./ends.ts";
import type { Family, Starts } from "./family.ts";
import { valuesAndErrors, withRowErrors } from "./row-errors.ts";
import { Mark } from "./solved-rows.ts";

/** A coordinate of a general solution that is below this, in the solver's units, is zero at all parameters. */
const ALWAYS_ZERO = 1e-11;

/** A ball has room for two solutions to meet in, and a bar needs only this part of what the data error adds to it. */
const BAR_SHARE = 1 / 4;

/** The ball is one size for all coordinates, and errs on the wide side. Past this it would hide digits that a user needs. */
const WIDE_RADIUS = 1e-3;

/** Keeps a bound a bound when it is rounded to single precision. */
const ROUNDED_UP = 1 + 2 ** -22;

/** The arrays of a `SolvedRows` as they fill. */
export class Packed {
  readonly x: Float64Array;
  readonly errorBound: Float32Array;
  readonly marks: Uint8Array;
  count = 0;

  constructor(
    readonly unknowns: number,
    capacity: number,
  ) {
    this.x = new Float64Array(2 * unknowns * capacity);
    this.errorBound = new Float32Array(unknowns * capacity);
    this.marks = new Uint8Array(capacity);
  }

  /** As `inOrder` has it. */
  precedes(a: number, b: number): boolean {
    const { x, marks } = this;
    if ((marks[a] ^ marks[b]) & Mark.real) return (marks[a] & Mark.real) !== 0;
    for (let slot = 0, slots = 2 * this.unknowns; slot < slots; slot++) {
      const order = Math.fround(x[a * slots + slot]) - Math.fround(x[b * slots + slot]);
      if (order !== 0) return order < 0;
    }
    return false;
  }

  append(from: Packed, place: number): void {
    const { unknowns } = this;
    for (let j = 0, to = this.count * unknowns, at = place * unknowns; j < unknowns; j++, to++, at++) {
      this.x[2 * to] = from.x[2 * at];
      this.x[2 * to + 1] = from.x[2 * at + 1];
      this.errorBound[to] = from.errorBound[at];
    }
    this.marks[this.count++] = from.marks[place];
  }
}

export class Packer {
  /** The points of one row, and their order. */
  readonly #row: Packed;
  readonly #order: Uint32Array;
  readonly #roots: number[];
  readonly #inequalities?: Inequalities;
  readonly #hasRealNumbers: boolean;
  readonly #zeros: number;
  #bounds?: ErrorBounds;

  constructor(
    readonly family: Family,
    readonly starts: Starts,
    readonly realOnly: boolean,
  ) {
    const { square, fibre } = starts;
    const { conditions, parameters } = family.system;
    this.#row = new Packed(ambientOf(square), fibre.points.length);
    this.#order = new Uint32Array(fibre.points.length);
    this.#roots = rootsOf(square);
    const compared = withRowErrors(
      conditions.map(({ value }) => value),
      parameters.length,
    );
    if (compared.length > 0) this.#inequalities = new Inequalities(compared, ambientOf(square));
    this.#hasRealNumbers = topological(family.problem.equations).every(
      (node) => node.op !== "constant" || !node.value[1],
    );
    const isZero = (x: Float64Array, j: number): boolean =>
      Math.hypot(x[2 * j], x[2 * j + 1]) < ALWAYS_ZERO * square.floors[j];
    this.#zeros = fibre.points.reduce((count, x) => count + square.floors.filter((_, j) => isZero(x, j)).length, 0);
  }

  /** Clears the parts of a point that are lost in its rounding, and counts the coordinates that are then zero. */
  #clear({ x, slots, floors, rounding }: Ends, place: number): number {
    let zeros = 0;
    for (let j = 0, at = place * slots; j < floors.length; j++, at += 2) {
      const re = Math.abs(x[at]);
      const im = Math.abs(x[at + 1]);
      const dust = rounding[place] * Math.max(floors[j], re + im);
      if (re <= dust) x[at] = 0;
      if (im <= dust) x[at + 1] = 0;
      if (re <= dust && im <= dust) zeros++;
    }
    return zeros;
  }

  /** A root that the data error may have moved through zero has either sign. */
  #isOnPrincipalBranch({ x, slots, radius }: Ends, place: number): boolean {
    return this.#roots.every((j) => {
      const re = x[place * slots + 2 * j];
      const im = x[place * slots + 2 * j + 1];
      return isPrincipal([re, im], 0) || Math.hypot(re, im) <= radius[place];
    });
  }

  /** Scales each projective group of the row's next point so that its largest coordinate is 1. */
  #normalize(): void {
    const { x, errorBound, unknowns, count } = this.#row;
    const first = count * unknowns;
    const sizeOf = (j: number): number => Math.fround(Math.hypot(x[2 * (first + j)], x[2 * (first + j) + 1]));
    for (const group of this.family.system.projective) {
      const pivot = first + group.reduce((best, j) => (sizeOf(j) > sizeOf(best) ? j : best));
      const [divisor, error] = [[x[2 * pivot], x[2 * pivot + 1]] as Complex, errorBound[pivot]];
      for (const cell of group.map((j) => first + j)) {
        x.set(cell === pivot ? [1, 0] : div([x[2 * cell], x[2 * cell + 1]], divisor).map((part) => part + 0), 2 * cell);
        errorBound[cell] = cell === pivot ? 0 : (errorBound[cell] + error) / abs(divisor);
      }
    }
  }

  /**
   * Writes the row's next point, and says whether it is real. With real data its conjugate is a solution too, and the balls
   * are disjoint, so a point is real if its ball meets the real points.
   */
  #write(ends: Ends, place: number, hasRealData: boolean): boolean {
    const { square } = this.starts;
    const { x, errorBound, unknowns, count } = this.#row;
    writeUserPoint(square, ends.x, place * ends.slots, x, 2 * count * unknowns);
    const radius = ends.radius[place];
    const rounding = ends.rounding[place];
    let isReal = true;
    for (let j = 0, cell = count * unknowns; j < unknowns; j++, cell++) {
      const size = square.lift.isAngle[j]
        ? 1
        : Math.max(square.scales[j], Math.abs(x[2 * cell]) + Math.abs(x[2 * cell + 1]));
      errorBound[cell] = ROUNDED_UP * (rounding + BAR_SHARE * (radius - rounding)) * size;
      isReal &&= Math.abs(x[2 * cell + 1]) <= ((hasRealData ? radius : rounding) * size) / 2;
    }
    if (isReal) for (let j = 0; j < unknowns; j++) x[2 * (count * unknowns + j) + 1] = 0;
    if (this.family.system.projective.length > 0) this.#normalize();
    return isReal;
  }

  /** Gives the row's next point the bars of a single solve, which take many times as long as its path. */
  #tighten({ count, values, errors }: RowBlock, row: number): void {
    const { equations, parameters, projective } = this.family.system;
    const { x, errorBound, unknowns, count: place } = this.#row;
    if (projective.length > 0) return;
    this.#bounds ??= new ErrorBounds({ equations, unknowns, parameters: parameters.length });
    const [from, to] = [row, row + 1].map((i) => (i * errors.length) / count);
    const data = { values: values.subarray(2 * from, 2 * to), errors: errors.subarray(from, to) };
    const bounds = this.#bounds.at(x.slice(2 * place * unknowns, 2 * (place + 1) * unknowns), 1, data);
    errorBound.set(scaled(bounds, ROUNDED_UP), place * unknowns);
  }

  /** Of the row's next point, with its bars widened by a factor. */
  #standing(parameters: Vector | undefined, factor: number): Standing {
    if (!this.#inequalities) return "inside";
    const { x, errorBound, unknowns, count } = this.#row;
    const [from, to] = [count * unknowns, (count + 1) * unknowns];
    const errors = errorBound.subarray(from, to).map((bound) => factor * bound);
    return jointStanding(this.#inequalities.standings(x.subarray(2 * from, 2 * to), errors, parameters));
  }

  /** Appends the points of a row, unless it needs a closer look. `isExact` is true if the row has no data error. */
  pack(into: Packed, ends: Ends, block: RowBlock, row: number, isExact: boolean): boolean {
    const own = this.#row;
    const order = this.#order;
    const width = block.values.length / block.count;
    let hasRealData = this.#hasRealNumbers;
    for (let slot = row * width + 1; slot < (row + 1) * width; slot += 2) hasRealData &&= block.values[slot] === 0;
    const parameters = this.#inequalities && valuesAndErrors(block, row);
    let zeros = 0;
    own.count = 0;
    for (let place = row * ends.group; place < (row + 1) * ends.group; place++) {
      zeros += this.#clear(ends, place);
      if (ends.radius[place] === 0 || (this.#roots.length > 0 && !this.#isOnPrincipalBranch(ends, place))) continue;
      const real = this.#write(ends, place, hasRealData);
      if (!real && this.realOnly) continue;
      if (ends.radius[place] > WIDE_RADIUS) this.#tighten(block, row);
      let standing = this.#standing(parameters, 1 / BAR_SHARE);
      if (standing === "boundary" && !isExact) {
        this.#tighten(block, row);
        standing = this.#standing(parameters, 1);
      }
      if (standing === "outside") continue;
      if (standing === "boundary" && isExact) return false;
      own.marks[own.count] = (real ? Mark.real : 0) | (standing === "boundary" ? Mark.onBoundary : 0);
      let k = own.count;
      for (; k > 0 && own.precedes(own.count, order[k - 1]); k--) order[k] = order[k - 1];
      order[k] = own.count++;
    }
    // A further zero may be a tiny number, whose sign and digits a user needs.
    if (zeros !== this.#zeros) return false;
    for (let k = 0; k < own.count; k++) into.append(own, order[k]);
    return true;
  }
}
