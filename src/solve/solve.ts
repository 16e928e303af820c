/** `solve`: the irreducible components and the isolated points of a polynomial system. */

import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type ParseOptions, type SystemInput, toSystem, withParameterValues } from "../input/system.ts";
import { IsolatedPoints } from "./classify/isolated.ts";
import type { Level } from "./classify/level.ts";
import { Deadline } from "./deadline.ts";
import { buildModel, type Model, toUserPoint } from "./model.ts";
import type { Component, SolveProgress, SolveResult } from "./result.ts";
import { pathOperations, withSmallJobsOnCpu } from "./run.ts";
import { leastDimension, Search } from "./search.ts";
import { bezoutNumber } from "./start/total-degree.ts";
import { tally } from "./track/ledger.ts";
import { MAX_PATHS } from "./track/paths.ts";
import { toUserSlice } from "./witness/slice.ts";
import { storeSystem } from "./witness/stored-system.ts";

export interface SolveOptions extends ParseOptions, EngineOptions {
  /** Report only this dimension. Lower ones are not searched. */
  dimension?: number;
  /** Seconds after which the search stops and returns what it has. With it, no number of paths is refused. */
  timeLimit?: number;
  /** Also give each isolated point to this many significant digits, from 1 to 1,000. The data must be exact. */
  precision?: number;
  seed?: number;
  signal?: AbortSignal;
  onProgress?: (progress: SolveProgress) => void;
}

/** Each step of each path factors a dense matrix of this order. */
export const MAX_UNKNOWNS = 200;

function checkSize(unknowns: number): void {
  if (unknowns === 0) throw new InputError("the system has no unknowns, so there is nothing to solve");
  if (unknowns > MAX_UNKNOWNS)
    throw new InputError(
      `${unknowns} unknowns are too many to solve for: the limit is ${MAX_UNKNOWNS}; try \`sample\``,
    );
}

function checkPaths(paths: number): void {
  if (paths <= MAX_PATHS) return;
  throw new InputError(
    `this system takes up to ${paths < 1e15 ? paths : "over 1e15"} paths, and the limit is ${MAX_PATHS}: ` +
      "set a time limit to get a part of the answer, ask for a higher dimension only, or use `sample`",
  );
}

/** Decimal digits. The work at a multiple point grows with about their square. */
const MAX_PRECISION = 1000;

function checkedPrecision(precision: number | undefined, model: Model): number | undefined {
  if (precision === undefined) return undefined;
  requireInteger("the precision", precision, 1, MAX_PRECISION);
  if (model.exact) return precision;
  throw new InputError(
    "a precision needs exact data, but some numbers of this system count as rounded: " +
      "if they are meant as they are written, say that the data is exact",
  );
}

function componentsOf({ superset: { model, section, slice }, pieces }: Level): Component[] {
  const components = pieces.map(({ points, multiplicity, complete }) => ({
    dimension: section.dimension,
    degree: points.length,
    multiplicity,
    complete,
    witness: { slice: toUserSlice(model, slice), points: points.map((x) => toUserPoint(model, x)) },
  }));
  return components.sort((a, b) => b.degree - a.degree || b.multiplicity - a.multiplicity);
}

/**
 * Finds every irreducible component of the solution set over the complex numbers, and every isolated point. With
 * inexact data the answer is that of the underlying exact system. `complete` says whether the answer is whole.
 */
export function solve(input: SystemInput, options: SolveOptions = {}): Promise<SolveResult> {
  return solveUntil(input, options);
}

/** `solve`, which returns what it has found as soon as `stop` aborts. */
export async function solveUntil(input: SystemInput, options: SolveOptions, stop?: AbortSignal): Promise<SolveResult> {
  const { dimension, timeLimit, signal, onProgress } = checkedOptions(options);
  checkBatchOptions(options);
  const deadline = new Deadline(timeLimit, signal, stop);
  const system = toSystem(input, options);
  const problem = withParameterValues(system);
  const seed = chooseSeed(options.seed);
  checkSize(problem.unknowns);
  const lowest = dimension === undefined ? 0 : requireInteger("the dimension", dimension, 0, problem.unknowns);
  const model = buildModel(problem);
  const precision = checkedPrecision(options.precision, model);
  const paths = model.degrees.includes(0) ? 0 : bezoutNumber(model, Math.max(lowest, leastDimension(model)));
  signal?.throwIfAborted();

  const chosen = await selectEngine(options, paths * pathOperations(problem.unknowns));
  const engine = options.backend === "gpu" ? chosen : withSmallJobsOnCpu(chosen);
  const random = new Random(seed);
  const run = {
    engine,
    random,
    get signal() {
      return deadline.signal;
    },
  };
  const search = new Search(run, model, {
    lowest,
    onProgress,
    checkPaths: timeLimit === undefined ? checkPaths : undefined,
  });
  const pointsOfSearch = (): IsolatedPoints | undefined => {
    const superset = search.levels.at(-1)?.superset;
    return superset?.section.dimension === 0 ? new IsolatedPoints(superset, problem, precision) : undefined;
  };
  let points: IsolatedPoints | undefined;
  const finished = await deadline.allows(async () => {
    await search.conduct();
    points = pointsOfSearch();
    await points?.sharpen();
  });
  points ??= pointsOfSearch();
  const isolated = (await points?.list({ engine, random, signal })) ?? [];
  signal?.throwIfAborted();

  const { levels } = search;
  const ledgers = levels.map(({ superset }) => superset.ledger);
  const pathEnds = tally(ledgers);
  const cause = stop?.aborted ? "An interruption" : `The time limit of ${timeLimit} s`;
  const shortfalls = finished ? search.shortfalls() : [`${cause} cut the search short, so solutions may be missing.`];
  if (points?.failures)
    shortfalls.push(`Some points (${points.failures}) could not be refined, so their last digits may be wrong.`);
  const doubts = ledgers.flatMap((ledger) => ledger.ends("unresolved").flatMap(({ doubt }) => doubt ?? []));
  return {
    variables: [...system.variables],
    seed,
    backend: engine.info,
    dataError: system.dataError,
    components: levels.flatMap(componentsOf).filter((each) => dimension === undefined || each.dimension === dimension),
    isolated,
    undecided: doubts.map(({ x, reason }) => ({ x: toUserPoint(model, x), reason })),
    complete: ledgers.every(({ isSettled }) => isSettled) && shortfalls.length === 0,
    shortfalls,
    paths: Object.values(pathEnds).reduce((total, count) => total + count),
    pathEnds,
    system: storeSystem(problem),
  };
}
