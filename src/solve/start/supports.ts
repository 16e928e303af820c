/**
 * Chooses the terms of a sparse start system, where that saves paths. Each equation gets the terms of its target, and
 * also a constant and every unknown. Without those, paths would miss solutions with a zero coordinate, and could miss
 * whole components.
 */
import { nextTurn } from "#platform/workers";
import { expandIfShort } from "../../graph/expand.ts";
import type { Model } from "../model.ts";
import type { Run } from "../run.ts";
import { layOut } from "../track/homotopy.ts";
import { MAX_PATHS } from "../track/paths.ts";
import { type Cell, CellSearch, type LiftedSupport, type Support } from "./mixed-cells.ts";
import { bezoutNumber } from "./total-degree.ts";

export interface SparseStart {
  /** For the rows of F that are not linear, and then for the others. */
  supports: LiftedSupport[];
  cells: Cell[];
  /** The mixed volume. */
  paths: number;
}

/** Fewer paths than this are followed before a second program is compiled. */
const LEAST_TOTAL_DEGREE = 2000;

/** A sparse path is followed twice, through longer equations. */
const PATH_COST = 3;

/** Past this many terms, evaluating the start system would cost more than the paths that it saves. */
const MOST_TERMS = 2000;

/** The search for cells may take a few percent of the time that it could save, and never over a few seconds. */
const WORK = { perPath: 2e4, most: 1e9, perTurn: 1e7 };

/** Above this total degree the system will probably be refused, which should not wait as long. */
const HUGE = { paths: 1e7, work: 2e8 };

/** The supports of the squared-up system on a slice, unless they are too long. */
function supportsOf(model: Model, dimension: number): Support[] | undefined {
  const { unknowns, equations, degrees } = model;
  const { leading, others } = layOut(model, dimension);
  const raised = (point: readonly number[], k: number, by: number): number[] =>
    point.map((exponent, j) => exponent + (j + 1 === k ? by : 0));
  const corners = (point: readonly number[], by: number): number[][] =>
    Array.from({ length: unknowns + 1 }, (_, k) => raised(point, k, by));
  const simplex = corners(new Array(unknowns).fill(0), 1);
  if (unknowns * simplex.length > MOST_TERMS) return undefined;
  const own = equations.map((equation) => expandIfShort(equation, unknowns)?.map(({ exponents }) => exponents) ?? []);
  if (own.some((points) => points.length === 0) || own.flat().length > MOST_TERMS) return undefined;
  const supports = leading.map((i) => {
    const added = others.flatMap((j) => own[j].flatMap((point) => corners(point, degrees[i] - degrees[j])));
    return [...new Map([...simplex, ...own[i], ...added].map((point) => [point.join(), point])).values()];
  });
  const all = [...supports, ...new Array<Support>(unknowns - leading.length).fill(simplex)];
  return all.flat().length > MOST_TERMS ? undefined : all;
}

/** Undefined where the total degree serves as well. */
export async function sparseStart(run: Run, model: Model, dimension: number): Promise<SparseStart | undefined> {
  const dense = bezoutNumber(model, dimension);
  const supports = dense >= LEAST_TOTAL_DEGREE && supportsOf(model, dimension);
  if (!supports) return undefined;
  const search = new CellSearch(supports, run.random);
  const mostPaths = Math.min(dense / PATH_COST, MAX_PATHS);
  const mostWork = dense > HUGE.paths ? HUGE.work : Math.min(dense * WORK.perPath, WORK.most);
  for (let turn = WORK.perTurn; !search.done; search.step()) {
    if (search.volume > mostPaths || search.work > mostWork) return undefined;
    if (search.work < turn) continue;
    turn += WORK.perTurn;
    await nextTurn();
    run.signal?.throwIfAborted();
  }
  return search.volume > mostPaths
    ? undefined
    : { supports: search.supports, cells: search.cells, paths: search.volume };
}
