/**
 * Row reduction of a system's coefficient matrix, where it lowers a degree. Two spheres become a sphere and a plane.
 * That saves paths, and it brings out far solutions that the rounding of the leading terms would hide.
 */
import { Random } from "../core/random.ts";
import type { RingTerm } from "../graph/expand.ts";
import { compareMonomials, totalDegree } from "../polynomial/polynomial.ts";
import * as fractions from "./fraction.ts";
import { PrimeField } from "./prime-field.ts";
import type { RationalTerm } from "./terms.ts";

interface Field<T> {
  isZero(a: T): boolean;
  neg(a: T): T;
  add(a: T, b: T): T;
  mul(a: T, b: T): T;
  div(a: T, b: T): T;
}

/** Terms from the leading one down. */
type Row<T> = readonly RingTerm<T>[];

/** Operations on short fractions that take some tenths of a second. Reduction only helps, so past them it stops. */
const MOST_WORK = 200_000;

/** A fraction of this many bits costs about twice as much as a short one. */
const SHORT_FRACTION = 16;

const degreeOf = <T>(row: Row<T>): number => (row.length > 0 ? totalDegree(row[0].exponents) : -1);

/** `row` less the multiple of `pivot` that cancels its leading term. */
function eliminated<T>(field: Field<T>, row: Row<T>, pivot: Row<T>): Row<T> {
  const factor = field.neg(field.div(row[0].coefficient, pivot[0].coefficient));
  const rest: RingTerm<T>[] = [];
  let place = 1;
  for (const { coefficient, exponents } of pivot.slice(1)) {
    while (place < row.length && compareMonomials(row[place].exponents, exponents) < 0) rest.push(row[place++]);
    const isShared = place < row.length && compareMonomials(row[place].exponents, exponents) === 0;
    const change = field.mul(factor, coefficient);
    const total = isShared ? field.add(row[place++].coefficient, change) : change;
    if (!field.isZero(total)) rest.push({ coefficient: total, exponents });
  }
  return rest.concat(row.slice(place));
}

/** By its place, each row that earlier ones bring to a lower degree. `cost` is that of an operation on a number. */
function lowered<T>(field: Field<T>, rows: readonly Row<T>[], cost: (number: T) => number): Map<number, Row<T>> {
  const pivots = new Map<string, Row<T>>();
  const found = new Map<number, Row<T>>();
  let work = 0;
  for (const [place, given] of rows.entries()) {
    let row: Row<T> = given.toSorted((a, b) => compareMonomials(a.exponents, b.exponents));
    while (row.length > 0 && work < MOST_WORK) {
      const [key, degree] = [row[0].exponents.join(), degreeOf(row)];
      const pivot = pivots.get(key);
      if (!pivot) {
        pivots.set(key, row);
        break;
      }
      work += pivot.length * cost(row[0].coefficient);
      row = eliminated(field, row, pivot);
      if (degreeOf(row) < degree) found.set(place, row);
    }
  }
  return found;
}

/** By its place, a replacement of lower degree for each polynomial that has one. That of a dependent one has no terms. */
export function withLowerDegrees(
  rows: readonly Row<RationalTerm["coefficient"]>[],
): Map<number, readonly RationalTerm[]> {
  // Most systems have none, which residues show at little cost.
  const field = new PrimeField(new Random(rows.length));
  const images = rows.map((row) => field.images(row)?.filter(({ coefficient }) => coefficient !== 0));
  const isPointless = images.every((row) => row !== undefined) && lowered(field, images, () => 1).size === 0;
  return isPointless
    ? new Map()
    : lowered(fractions, rows, (number) => 1 + fractions.lengthOf(number) / SHORT_FRACTION);
}
