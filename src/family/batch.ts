/** `solveBatch`: one system for many rows of parameter values. */
import { type Complex, type ComplexLike, deinterleave } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, mixSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type Instances, instancesOf, type RowBlock } from "../input/instances.ts";
import { sweepOf } from "../input/sweep.ts";
import type { ParseOptions, SystemInput } from "../input/system.ts";
import { pathOperations, withSmallJobsOnCpu } from "../solve/run.ts";
import { warnOfAngles } from "../solve/solve.ts";
import { type Family, Stream, shapeOf } from "./family.ts";
import { solveGeneric } from "./generic.ts";
import type { Instance, SolveBatchResult } from "./result.ts";
import { completeRows, instanceAt, type SolvedRows } from "./solved-rows.ts";
import { type RowOptions, RowSolver } from "./solver.ts";
import { restoreFamily, type SolvedFamily, storeFamily } from "./stored.ts";

export interface FamilyOptions extends RowOptions, EngineOptions {
  /** The number of isolated solutions at general parameters, where it is known. It spares the trace test. */
  solutions?: number;
  /** The `family` of an earlier result, or its JSON text. */
  family?: SolvedFamily | string;
  seed?: number;
  signal?: AbortSignal;
}

export interface SolveBatchProgress {
  /** Rows solved, of all. */
  done: number;
  total: number;
}

export interface SolveBatchOptions extends ParseOptions, FamilyOptions {
  /** A list of values for each name that varies. */
  instances?: Readonly<Record<string, ArrayLike<ComplexLike>>>;
  /** In place of that, evenly spaced values, as in "k=0.1:10:200". Several names make a grid. */
  sweep?: string;
  onProgress?: (progress: SolveBatchProgress) => void;
  /** Receives each row's answer, in order. The run waits for a promise that it returns. */
  onRow?: (instance: Instance, index: number) => unknown;
  /** With `false` the result's `instances` stay empty, so a run that streams through `onRow` needs little memory. */
  collect?: boolean;
}

/** Rows to reckon with in choosing an engine, where their number is not known beforehand. */
const UNCOUNTED_ROWS = 100_000;

/** Finds the general solutions, or checks the saved ones. `rows` are the first of the instances. */
export async function familyOf(instances: Instances, rows: RowBlock, options: FamilyOptions): Promise<Family> {
  const { system, varying } = instances;
  const { solutions, signal, dimension, onWarning } = options;
  if (dimension !== undefined && dimension !== 0)
    throw new InputError("rows are solved for their isolated points, so the only dimension that can be asked for is 0");
  if (solutions !== undefined) requireInteger("the number of solutions", solutions, 1);
  const seed = chooseSeed(options.seed);
  // On the CPU in any case, so that the family does not depend on the device.
  const run = { engine: cpuEngine(), random: new Random(mixSeed(seed, Stream.generic)), signal };
  if (options.family !== undefined) return restoreFamily(run, options.family, system, varying);
  const shape = shapeOf(system, varying, seed);
  const family = { ...shape, ...(await solveGeneric(run, shape, rows, options)) };
  const { genericCount, knownBy } = family;
  if (solutions !== undefined && genericCount < solutions)
    onWarning?.(
      `${solutions} solutions were given, but ${knownBy === "not for certain" ? "monodromy found" : "the family has"} only ${genericCount}`,
    );
  else if (knownBy === "not for certain")
    onWarning?.(
      `monodromy found ${genericCount} solutions but could not show that they are all, so no row is complete; give their number if you know it`,
    );
  return family;
}

/** `count` is the number of rows, where it is known. */
export async function solverFor(family: Family, options: FamilyOptions, count = UNCOUNTED_ROWS): Promise<RowSolver> {
  const { system, problem, lift, starts, hasComponents } = family;
  const { onWarning } = options;
  const chosen = await selectEngine(
    options,
    count * (starts?.fibre.points.length ?? 0) * pathOperations(lift.problem.unknowns),
  );
  const solver = new RowSolver(family, options, withSmallJobsOnCpu(chosen));
  warnOfAngles({ ...system, problem }, onWarning);
  if (!solver.isQuick && count > 1) {
    const cause = hasComponents
      ? "have components"
      : family.genericCount > 0
        ? "have multiple solutions"
        : "have no solution";
    onWarning?.(
      `general rows ${cause}, so each is solved by itself, which is slow${starts ? "; dimension 0 asks for the isolated points alone" : ""}`,
    );
  }
  return solver;
}

/** Of the rows, or of the system's own numbers if those are coarser. */
export const dataErrorOf = ({ system, dataError }: Instances): DataError =>
  system.dataError.relative > dataError.relative ? system.dataError : dataError;

/** Keeps several blocks in flight, and gives them in order with their answers. */
async function* inOrder(
  solver: RowSolver,
  blocks: Iterable<RowBlock>,
  signal?: AbortSignal,
): AsyncGenerator<[RowBlock, SolvedRows]> {
  const leftovers = new AbortController();
  const stop = AbortSignal.any(signal ? [leftovers.signal, signal] : [leftovers.signal]);
  const inFlight: Promise<[RowBlock, SolvedRows]>[] = [];
  try {
    for (const block of blocks) {
      for (const part of solver.cut(block)) {
        const solved = solver.solve(part, stop).then((rows): [RowBlock, SolvedRows] => [part, rows]);
        // A failure is raised when its turn comes; until then it must not count as unhandled.
        solved.catch(() => undefined);
        if (inFlight.push(solved) >= solver.concurrency) yield await (inFlight.shift() as (typeof inFlight)[number]);
      }
    }
    for (const solved of inFlight) yield await solved;
  } finally {
    leftovers.abort();
  }
}

function instancesFrom(input: SystemInput, options: SolveBatchOptions): Instances<Iterable<RowBlock>> {
  const { instances, sweep } = options;
  if (instances !== undefined && sweep === undefined) return instancesOf(input, instances, options);
  if (sweep !== undefined && instances === undefined) return sweepOf(input, sweep, options);
  throw new InputError('give either instances, as in { a: [1, 2, 3] }, or a sweep, as in "a=0:1:100"');
}

/** The values of the names that vary, in one row of a block. */
export function valuesAt({ count, values }: RowBlock, places: readonly number[], row: number): Complex[] {
  const all = deinterleave(values.subarray((row * values.length) / count, ((row + 1) * values.length) / count));
  return places.map((place) => all[place]);
}

/**
 * Finds the isolated solutions of one system for each of many rows of parameter values. It solves the system once at
 * random complex values, and follows those solutions to every row. Each row says whether it is complete.
 */
export async function solveBatch(input: SystemInput, options: SolveBatchOptions): Promise<SolveBatchResult> {
  const { signal, onProgress, onRow, onWarning, collect = true } = checkedOptions(options);
  checkBatchOptions(options);
  const rows = instancesFrom(input, options);
  for (const note of rows.notes) onWarning?.(note);
  const [head] = rows.blocks;
  const family = await familyOf(rows, head, options);
  const solver = await solverFor(family, options, rows.count);
  const instances: Instance[] = [];
  let complete = true;
  for await (const [block, solved] of inOrder(solver, rows.blocks, signal)) {
    complete &&= completeRows(solved) === block.count;
    for (let row = 0; row < block.count && (collect || onRow); row++) {
      const own = instanceAt(solved, row);
      const instance = options.sweep === undefined ? own : { values: valuesAt(block, family.places, row), ...own };
      if (collect) instances.push(instance);
      const waiting = onRow?.(instance, block.first + row);
      if (waiting) await waiting;
    }
    onProgress?.({ done: block.first + block.count, total: rows.count as number });
  }
  signal?.throwIfAborted();
  const { system, varying, seed, genericCount, knownBy } = family;
  return {
    variables: [...system.variables],
    parameters: [...varying],
    seed,
    backend: solver.engine.info,
    dataError: dataErrorOf(rows),
    genericCount,
    knownBy,
    complete,
    instances,
    family: storeFamily(family),
  };
}
