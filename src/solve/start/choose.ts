/**
 * Chooses a start system by its cost. Every kind reaches all isolated solutions. An ample one has every unknown in every
 * equation, and then each component of higher dimension draws a path too.
 */
import { topological } from "../../graph/traverse.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Model } from "../model.ts";
import { pathOperations, pause, type Run } from "../run.ts";
import type { Homotopy } from "../track/homotopy.ts";
import { MAX_PATHS } from "../track/paths.ts";
import { bestGrouping, type Grouping } from "./grouping.ts";
import { degreesIn, linearProducts } from "./multihomogeneous.ts";
import { GenericSystem } from "./polyhedral.ts";
import { sparseHomotopy } from "./sparse.ts";
import { sparseStart, supportsOf } from "./supports.ts";
import { bezoutNumber, totalDegreeHomotopy } from "./total-degree.ts";

export interface Start {
  paths: number;
  /** In paths of the total-degree homotopy. */
  cost: number;
  isAmple: boolean;
  /** `typical` is a slice like those that the homotopy will be aimed at. */
  homotopy(typical: Matrix): Homotopy;
}

/** A polyhedral path is followed twice, through longer equations, and needs a second program. `grouping` is the least cost that repays a search for groups. */
const COST = { polyhedral: 2.5, multihomogeneous: 1.5, program: 150, grouping: 600 };

/** A search for a start system may take this share of the arithmetic that it could save, and never over a few seconds. */
const SEARCH = { share: 0.03, most: 1e9 };

/** Above this cost the system will probably be refused, which should not wait as long. */
const HUGE = { cost: 1e7, work: 2e8 };

/** The work of finding the degrees of a graph, for each of its nodes. */
const WORK_PER_NODE = 100;

function searchWork({ unknowns }: Model, { cost }: Start): number {
  return Math.min(cost > HUGE.cost ? HUGE.work : SEARCH.most, SEARCH.share * cost * pathOperations(unknowns));
}

export function totalDegree(run: Run, model: Model, dimension: number): Start {
  const paths = bezoutNumber(model, dimension);
  return { paths, cost: paths, isAmple: true, homotopy: (typical) => totalDegreeHomotopy(model, typical, run.random) };
}

/** The polyhedral start system if it costs less than `rival`, and else that. Undefined if the search was too long. */
async function polyhedral(
  run: Run,
  model: Model,
  dimension: number,
  isAmple: boolean,
  rival: Start,
): Promise<Start | undefined> {
  const mostPaths = Math.min((rival.cost - COST.program) / COST.polyhedral, MAX_PATHS);
  if (mostPaths <= 0) return rival;
  const supports = supportsOf(model, dimension, isAmple);
  const start = supports && (await sparseStart(run, supports, mostPaths, searchWork(model, rival)));
  if (!start || start.paths > mostPaths) return start && rival;
  return {
    paths: start.paths,
    cost: COST.program + COST.polyhedral * start.paths,
    isAmple,
    homotopy: () => sparseHomotopy(model, dimension, new GenericSystem(start, run.random), run.random),
  };
}

async function multihomogeneous(run: Run, model: Model, dimension: number, rival: Start): Promise<Start> {
  const search = bestGrouping(
    degreesIn(model, dimension),
    model.unknowns,
    WORK_PER_NODE * topological(model.equations).length,
  );
  let step = search.next();
  for (let work = 0; !step.done; step = search.next()) {
    work += step.value;
    if (work > searchWork(model, rival)) return rival;
    await pause(run);
  }
  const grouping: Grouping = step.value;
  const { paths } = grouping;
  if (!(COST.multihomogeneous * paths < rival.cost && Number.isSafeInteger(paths))) return rival;
  return {
    paths,
    cost: COST.multihomogeneous * paths,
    isAmple: false,
    homotopy: () => sparseHomotopy(model, dimension, linearProducts(grouping, run.random), run.random),
  };
}

export async function cheapestStart(run: Run, model: Model, dimension: number): Promise<Start> {
  const dense = totalDegree(run, model, dimension);
  const sparse = await polyhedral(run, model, dimension, false, dense);
  // No grouping has fewer paths than the mixed volume, so once that is known a grouping can save only a part of the cost.
  if (sparse && (sparse === dense || sparse.cost < COST.grouping)) return sparse;
  return multihomogeneous(run, model, dimension, sparse ?? dense);
}

export async function cheapestAmpleStart(run: Run, model: Model, dimension: number): Promise<Start> {
  const dense = totalDegree(run, model, dimension);
  return (await polyhedral(run, model, dimension, true, dense)) ?? dense;
}

/** The polyhedral start system whatever it costs in doubles, if it has no more than this many paths. */
export async function startWithAtMost(
  run: Run,
  model: Model,
  dimension: number,
  paths: number,
): Promise<Start | undefined> {
  const rival = { ...totalDegree(run, model, dimension), cost: COST.program + COST.polyhedral * paths };
  const start = await polyhedral(run, model, dimension, false, rival);
  return start === rival ? undefined : start;
}
