/** `solve`: the irreducible components and the isolated points of a polynomial system. */

import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type ParseOptions, type SystemInput, toSystem, withParameterValues } from "../input/system.ts";
import { IsolatedPoints } from "./classify/isolated.ts";
import type { Level } from "./classify/level.ts";
import { Deadline } from "./deadline.ts";
import { buildModel, type Model, toUserPoint } from "./model.ts";
import type { Component, SolveProgress, SolveResult } from "./result.ts";
import { pathOperations, perform, withSmallJobsOnCpu } from "./run.ts";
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

function requireExact({ exact }: Model): void {
  if (exact) return;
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
  const { dimension, timeLimit, precision, signal, onProgress } = checkedOptions(options);
  checkBatchOptions(options);
  if (precision !== undefined) requireInteger("the precision", precision, 1, MAX_PRECISION);
  const deadline = new Deadline(timeLimit, signal, stop);
  const system = toSystem(input, options);
  const problem = withParameterValues(system);
  const seed = chooseSeed(options.seed);
  checkSize(problem.unknowns);
  const lowest = dimension === undefined ? 0 : requireInteger("the dimension", dimension, 0, problem.unknowns);
  const random = new Random(seed);
  let engine = cpuEngine();
  let search: Search | undefined;
  let points: IsolatedPoints | undefined;
  const pointsFound = (): IsolatedPoints | undefined => {
    const superset = search?.levels.at(-1)?.superset;
    return superset?.section.dimension === 0 ? new IsolatedPoints(superset, problem, precision) : undefined;
  };

  const finished = await deadline.allows(async () => {
    const model = await perform(deadline, buildModel(problem));
    if (precision !== undefined) requireExact(model);
    const paths = model.degrees.includes(0) ? 0 : bezoutNumber(model, Math.max(lowest, leastDimension(model)));
    const chosen = await selectEngine(options, paths * pathOperations(problem.unknowns));
    engine = options.backend === "gpu" ? chosen : withSmallJobsOnCpu(chosen);
    const run = {
      engine,
      random,
      get signal() {
        return deadline.signal;
      },
    };
    search = new Search(run, model, {
      lowest,
      onProgress,
      checkPaths: timeLimit === undefined ? checkPaths : undefined,
    });
    await search.conduct();
    points = pointsFound();
    await points?.sharpen();
  });
  points ??= pointsFound();
  const isolated = (await points?.list({ engine, random, signal })) ?? [];
  signal?.throwIfAborted();

  const levels = search?.levels ?? [];
  const ledgers = levels.map(({ superset }) => superset.ledger);
  const pathEnds = tally(ledgers);
  const cause = stop?.aborted ? "An interruption" : `The time limit of ${timeLimit} s`;
  const shortfalls =
    finished && search ? search.shortfalls() : [`${cause} cut the search short, so solutions may be missing.`];
  if (points?.failures)
    shortfalls.push(`Some points (${points.failures}) could not be refined, so their last digits may be wrong.`);
  const undecided = levels.flatMap(({ superset: { ledger, model } }) =>
    ledger.ends("unresolved").flatMap(({ doubt }) => (doubt ? [{ ...doubt, x: toUserPoint(model, doubt.x) }] : [])),
  );
  return {
    variables: [...system.variables],
    seed,
    backend: engine.info,
    dataError: system.dataError,
    components: levels.flatMap(componentsOf).filter((each) => dimension === undefined || each.dimension === dimension),
    isolated,
    undecided,
    complete: ledgers.every(({ isSettled }) => isSettled) && shortfalls.length === 0,
    shortfalls,
    paths: Object.values(pathEnds).reduce((total, count) => total + count),
    pathEnds,
    system: storeSystem(problem),
  };
}
