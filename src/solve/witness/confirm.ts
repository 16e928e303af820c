/**
 * Checks on other slices that components are really apart. Where a component is flat to within rounding, as one of
 * high degree or one seen from far away is, a part of it passes the trace test by itself.
 */

import { Partition } from "../../core/partition.ts";
import { leastSquares } from "../../linalg/least-squares.ts";
import { fromColumns, fromRows, type Matrix, rowsOf, times } from "../../linalg/matrix.ts";
import { concatenate, difference, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { PseudozeroSet } from "../../local/pseudozeros.ts";
import type { Run } from "../run.ts";
import { placesAmong, type Witness } from "./membership.ts";
import { RETRIES } from "./section.ts";
import { randomFrame, randomSlice, sliceThrough } from "./slice.ts";
import { passes, passingSets, sumTraces, TraceTest } from "./trace.ts";

/** How closely each slice passes the point where the pieces seem to meet. At 1 it is any random slice. */
const ZOOMS = [1, 1e-3, 1, 1e-6];

/** Tangent spaces that are asked where they meet. */
const MAX_TANGENTS = 16;

/** The point nearest to the tangent spaces. A small, distant shape looks like a cone, and this is its tip. */
function focus({ section, points }: Witness): Vector {
  const normals = points.slice(0, MAX_TANGENTS).map((x) => {
    const matrix = section.unsliced.jacobian(x);
    const unit = { ...matrix, data: scaled(matrix.data, 1 / (norm(matrix.data) || 1)) };
    return { rows: rowsOf(unit), target: times(unit, x) };
  });
  const rows = normals.flatMap((normal) => normal.rows);
  const targets = concatenate(normals.map(({ target }) => target));
  return leastSquares(fromRows(rows, section.problem.unknowns), targets).subarray(0, 2 * section.ambient);
}

function sliceAt(run: Run, witness: Witness, zoom: number): Matrix {
  const slice = randomSlice(witness.slice.rows, witness.section.ambient, run.random);
  if (zoom === 1) return slice;
  const centre = focus(witness);
  const aside = centre.map(() => zoom * run.random.normal());
  return sliceThrough(slice, difference(centre, aside));
}

/** Sets of pieces that fail the trace test on `slice` each by itself, and pass it together. */
function failingTogether(run: Run, witness: Witness, slice: Matrix, pieces: (Vector | undefined)[][]): number[][] {
  const test = new TraceTest(witness.section, slice, run.random, false);
  // The largest piece cannot be the only one that fails, so it is worked out only if another does.
  const [largest, ...others] = [...pieces.keys()]
    .filter((place) => pieces[place].every((x) => x))
    .sort((a, b) => pieces[b].length - pieces[a].length);
  const failing = (places: number[]) =>
    places
      .filter((place) => !passes(sumTraces(pieces[place].map((x) => test.of(x as Vector, 1)))))
      .map((place) => ({ place, traces: pieces[place].map((x) => test.of(x as Vector)) }))
      .filter(({ traces }) => !passes(sumTraces(traces)));
  const some = failing(others);
  const all = some.length > 0 ? [...some, ...failing([largest])] : [];
  // Paths that swapped leave as many pieces as before, only with other points.
  const isSwap = (set: number[]): boolean => passingSets(set.flatMap((i) => all[i].traces)).length >= set.length;
  const sets = passingSets(all.map(({ traces }) => sumTraces(traces))).filter((set) => !isSwap(set));
  return sets.map((set) => set.map((i) => all[i].place));
}

/** The sets of pieces that a loop through `turn` shows to belong together. */
async function links(run: Run, witness: Witness, pieces: Vector[][], turn: Matrix, zoom: number, caution: number) {
  const points = pieces.flat();
  const owners = pieces.flatMap((piece, place) => piece.map(() => place));
  const { halfway, back } = await witness.section.loop(run, points, witness.slice, turn, caution);
  const images = placesAmong(points, back);
  const arrived = halfway.filter((x) => x !== undefined);
  const repeats = (places: (number | undefined)[]): boolean =>
    places.some((place, i) => place !== undefined && places.indexOf(place) < i);
  if (arrived.length === 0 || repeats(placesAmong(arrived, arrived))) return [];
  // Near the focus all paths are close, so there only traces count.
  const crossings = (zoom < 1 || repeats(images) ? [] : images).flatMap((image, i) =>
    image !== undefined && owners[image] !== owners[i] ? [[owners[i], owners[image]]] : [],
  );
  const moved = pieces.map((_, place) => halfway.filter((__, i) => owners[i] === place));
  return [...crossings, ...failingTogether(run, witness, turn, moved)];
}

/** Joins pieces until a whole round of slices finds no more to join. The data must be exact. */
export async function confirmedPieces(run: Run, witness: Witness, given: Vector[][]): Promise<Vector[][]> {
  let pieces = given;
  for (let turns = 0, quiet = 0; quiet < ZOOMS.length && pieces.length > 1; turns++) {
    const zoom = ZOOMS[turns % ZOOMS.length];
    const turn = sliceAt(run, witness, zoom);
    // A link may be a path that jumped, so it counts only if the most cautious tracking finds it too.
    const isSuspect = (await links(run, witness, pieces, turn, zoom, 0)).length > 0;
    const partition = new Partition(pieces.length);
    for (const set of isSuspect ? await links(run, witness, pieces, turn, zoom, RETRIES + 1) : [])
      for (const place of set) partition.join(place, set[0]);
    const joined = partition.groups().map((group) => group.flatMap((place) => pieces[place]));
    quiet = joined.length < pieces.length ? 0 : quiet + 1;
    pieces = joined;
  }
  return pieces;
}

/** A tangent is followed this far, in sizes of its point, and the data error may have turned it by this much. */
const TANGENT = { length: 2, slack: 0.05 };

/** Whether the equations hold far along a tangent, as they do on a linear component. This needs no tracking. */
export function holdsTangent(run: Run, { section }: Witness, x: Vector): boolean {
  const tangents = section.tangents(x);
  const length = TANGENT.length * Math.max(1, norm(x));
  const along = times(fromColumns(tangents, section.ambient), randomFrame(1, tangents.length, run.random)[0]);
  const far = difference(x.subarray(0, along.length), scaled(along, length));
  return (
    section.problem.unknowns > section.ambient ||
    new PseudozeroSet(section.unsliced).settle(far, TANGENT.slack * length) !== undefined
  );
}
