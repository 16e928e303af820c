/** `solve`: the irreducible components and the isolated points of a polynomial system. */

import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type ParseOptions, type SystemInput, toSystem, withParameterValues } from "../input/system.ts";
import { isolatedPoints } from "./classify/isolated.ts";
import { emptyLevel, type Level } from "./classify/level.ts";
import { Deadline } from "./deadline.ts";
import { buildModel, type Model, toUserPoint } from "./model.ts";
import type { Component, SolveProgress, SolveResult } from "./result.ts";
import { pathOperations, withSmallJobsOnCpu } from "./run.ts";
import { leastDimension, Search } from "./search.ts";
import { bezoutNumber } from "./start/total-degree.ts";
import { MAX_PATHS } from "./track/paths.ts";
import { toUserSlice } from "./witness/slice.ts";
import { storeSystem } from "./witness/stored-system.ts";

export interface SolveOptions extends ParseOptions, EngineOptions {
  /** Report only this dimension. Lower ones are not searched. */
  dimension?: number;
  /** Seconds after which the search stops and returns what it has. With it, no number of paths is refused. */
  timeLimit?: number;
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

function componentsOf(model: Model, { dimension, families }: Level): Component[] {
  const components = families.flatMap(({ pieces, multiplicity, slice }) =>
    pieces.map(({ points, complete }) => ({
      dimension,
      degree: points.length,
      multiplicity,
      complete,
      witness: { slice: toUserSlice(model, slice), points: points.map((x) => toUserPoint(model, x)) },
    })),
  );
  return components.sort((a, b) => b.degree - a.degree || b.multiplicity - a.multiplicity);
}

function shortfallsOf({ dimension, lost, undecided, families }: Level, search: Search): string[] {
  const isOpen = families.some(({ pieces }) => pieces.some(({ complete }) => !complete));
  const isUnconfirmed = search.unconfirmed.includes(dimension);
  return [
    lost > 0 && `paths were lost (${lost}), so solutions may be missing`,
    undecided.length > 0 && `points are undecided (${undecided.length})`,
    isUnconfirmed && "the data is too coarse to decide: different slices did not confirm one answer",
    isOpen && !isUnconfirmed && "the trace test did not pass for every component",
  ].flatMap((text) => (text ? [`In dimension ${dimension}, ${text}.`] : []));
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
  const finished = await deadline.allows(() => search.conduct());

  const levels = search.findings();
  const shown = levels.filter((level) => dimension === undefined || level.dimension === dimension);
  const cause = stop?.aborted ? "An interruption" : `The time limit of ${timeLimit} s`;
  const shortfalls = [
    ...(finished ? [] : [`${cause} cut the search short, so solutions may be missing.`]),
    ...search.levels.flatMap((level) => shortfallsOf(level, search)),
  ];
  const points = shown.find((level) => level.dimension === 0) ?? emptyLevel(0);
  return {
    variables: [...system.variables],
    seed,
    backend: engine.info,
    dataError: system.dataError,
    components: shown.flatMap((level) => componentsOf(model, level)),
    isolated: await isolatedPoints(run, problem, model, search.sectionOf(0), points),
    undecided: levels.flatMap(({ undecided }) =>
      undecided.map(({ x, reason }) => ({ x: toUserPoint(model, x), reason })),
    ),
    complete: shortfalls.length === 0,
    shortfalls,
    paths: search.paths,
    system: storeSystem(problem),
  };
}
