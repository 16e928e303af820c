/** The terms of a sparse start system, and its mixed cells. */
import type { Model } from "../model.ts";
import { pause, type Run } from "../run.ts";
import { layOut } from "../track/homotopy.ts";
import { type Cell, CellSearch, type LiftedSupport, type Support, unitSimplex } from "./mixed-cells.ts";

export interface SparseStart {
  /** For the rows of F that are not linear, then for the slice, and then for the linear ones. */
  supports: LiftedSupport[];
  cells: Cell[];
  /** The mixed volume. */
  paths: number;
}

/** Past this many terms, evaluating the start system would cost more than the paths that it saves. */
const MOST_TERMS = 2000;

/**
 * The supports of the squared-up system on a slice, unless they are too long. Each gets a constant term, without which
 * paths would miss solutions with a zero coordinate (Li and Wang, 1996). An `ample` one gets every unknown too.
 */
export function supportsOf(model: Model, dimension: number, ample: boolean): Support[] | undefined {
  const { unknowns, degrees } = model;
  const { leading, others, fixed } = layOut(model, dimension);
  if (unknowns * (unknowns + 1) > MOST_TERMS && (ample || dimension > 0)) return undefined;
  const simplex = unitSimplex(unknowns);
  const own = model.terms.map((terms) => terms?.map(({ exponents }) => exponents) ?? []);
  if (own.some((points) => points.length === 0) || own.flat().length > MOST_TERMS) return undefined;
  const raised = (point: readonly number[], by: number): number[][] =>
    by === 0 ? [[...point]] : simplex.map((corner) => point.map((exponent, j) => exponent + by * corner[j]));
  const supportOf = (points: readonly (readonly number[])[]): Support => [
    ...new Map([...simplex.slice(0, ample ? undefined : 1), ...points].map((point) => [point.join(), point])).values(),
  ];
  const all = [
    ...leading.map((i) =>
      supportOf([
        ...own[i],
        ...others.flatMap((j) => own[j].flatMap((point) => raised(point, degrees[i] - degrees[j]))),
      ]),
    ),
    ...new Array<Support>(dimension).fill(simplex),
    ...fixed.map((i) => supportOf(own[i])),
  ];
  return all.flat().length > MOST_TERMS ? undefined : all;
}

/** The search ends early once it has found more paths than `mostPaths`. Undefined if it takes more than `mostWork`. */
export async function sparseStart(
  run: Run,
  supports: readonly Support[],
  mostPaths: number,
  mostWork: number,
): Promise<SparseStart | undefined> {
  const search = new CellSearch(supports, run.random);
  for (let steps = 1; !search.done && search.volume <= mostPaths; steps++) {
    if (search.work > mostWork) return undefined;
    search.step();
    if (steps % 256 === 0) await pause(run);
  }
  return { supports: search.supports, cells: search.cells, paths: search.volume };
}
