/** What the structured batches share: their options and results, and the run of a model on the mapping API. */
import { type Complex, deinterleave } from "../../core/complex.ts";
import type { AccuracyOptions, DataError } from "../../core/data-error.ts";
import { ComputationError, InputError } from "../../core/errors.ts";
import { checkBatchOptions, type EngineOptions } from "../../engine/select.ts";
import type { Expression } from "../../graph/expression.ts";
import { statesAccuracy } from "../../input/accuracy.ts";
import { checkedOptions } from "../../input/arguments.ts";
import { concatenate, type Vector } from "../../linalg/vector.ts";
import { type NewtonBatchResult, newtonBatch } from "../../newton/batch.ts";
import { isSolved } from "../../newton/model.ts";
import { vector } from "../../newton/symbolic/arrays.ts";
import { ScalarExpression } from "../../newton/symbolic/scalar.ts";
import { ROUNDING } from "../measured.ts";

export interface BatchOptions<Problem> extends AccuracyOptions, EngineOptions {
  /** The problem whose structure all share; by default the first. Its accuracy is theirs unless one is given. */
  like?: Problem;
  signal?: AbortSignal;
  onProgress?: (progress: { count: number; fraction: number }) => void;
}

/** An instance has the structure if its status is `zero` or `withinDataError`. */
export type BatchReport = Pick<
  NewtonBatchResult<unknown>,
  "count" | "status" | "statusNames" | "outcomes" | "backwardError" | "condition" | "backend" | "dataError"
> & {
  /** What was noted about the problem that gave the structure. */
  notes: string[];
};

export interface BatchModel {
  equations(x: readonly Expression[], data: readonly Expression[]): Expression[];
  corank: number;
  /** `re, im` pairs: one start for all, or one for each instance. */
  starts: Vector;
  unknowns: number;
  /** The data of every instance, one after another. */
  data: Vector;
  count: number;
  /** A start of its own for an instance that is far from the common one; undefined if it has another structure. */
  restart?(instance: number): Vector | undefined;
}

export type BatchRun = Omit<BatchReport, "notes"> & { x: Vector };

/** From a start that is any good, a structured problem converges in under ten steps. */
const MAX_STEPS = 20;

/** If starts of their own help none of this many instances, the data is at fault and the others are left as they are. */
const TRIAL_RESTARTS = 16;

/** The host gives the event loop a turn after this many milliseconds of starts. */
const HOST_SLICE = 50;

/** Checked before the structure is sought, which may take a while. */
export function checkedBatchOptions<Options extends BatchOptions<unknown>>(options: Options): Options {
  checkBatchOptions(checkedOptions(options));
  return options;
}

export function requireInstances<T>(name: string, instances: readonly T[]): readonly T[] {
  if (!Array.isArray(instances) || instances.length === 0)
    throw new InputError(`${name} must be an array that is not empty`);
  return instances;
}

/** Says which instance an error is about. */
export function inInstance<T>(instance: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`problem ${instance + 1} of the batch: ${error.message}`);
  }
}

/** An instance that cannot be solved by itself keeps the status that it has. */
export function unlessUnsolved<T>(solve: () => T): T | undefined {
  try {
    return solve();
  } catch (error) {
    if (error instanceof InputError || error instanceof ComputationError) return undefined;
    throw error;
  }
}

/** The accuracy of the instances: as given, else that of `like`, else left to their digits. */
export function batchAccuracy(options: BatchOptions<unknown>, { relative }: DataError): AccuracyOptions {
  const { digits, tolerance, exact, like } = options;
  const isInherited = !statesAccuracy(options) && like !== undefined && relative > 0 && relative < 1;
  return isInherited ? { tolerance: relative } : { digits, tolerance, exact };
}

/** The relative change of an instance's data that its error bars allow for. */
export const relativeNoise = ({ dataError, backwardError }: Omit<BatchReport, "notes">, instance: number): number =>
  Math.max(dataError.relative, backwardError[instance]) + ROUNDING;

export function requireOneAccuracy(dataError: DataError): void {
  if (dataError.stated)
    throw new InputError(
      "a batch has one accuracy for all its numbers: give a tolerance in place of their errors, or solve it by itself",
    );
}

export const slot = (packed: Vector, width: number, k: number): Vector =>
  packed.subarray(2 * width * k, 2 * width * (k + 1));

const isSolvedIn = ({ status, statusNames }: BatchRun, k: number): boolean => isSolved(statusNames[status[k]]);

async function runOnce(model: BatchModel, options: BatchOptions<unknown>): Promise<BatchRun> {
  const { starts, unknowns, data, count, corank } = model;
  const first = (packed: Vector, width: number): Complex[] => deinterleave(packed, 0, width);
  const { digits, tolerance, exact, backend, onWarning, signal, onProgress } = options;
  const nodes = (entries: Iterable<ScalarExpression>): Expression[] => Array.from(entries, ({ node }) => node);
  const { x, status, statusNames, outcomes, backwardError, condition, ...rest } = await newtonBatch(
    (point, given) => vector(model.equations(nodes(point), nodes(given)).map((node) => new ScalarExpression(node))),
    {
      ...{ digits, tolerance, exact, backend, onWarning, signal, onProgress, corank, maxSteps: MAX_STEPS },
      start: vector(first(starts, unknowns)),
      starts: starts.length > 2 * unknowns ? starts : undefined,
      data: vector(first(data, data.length / 2 / count)),
      dataSets: data,
    },
  );
  return {
    x,
    count,
    status,
    statusNames,
    outcomes,
    backwardError,
    condition,
    backend: rest.backend,
    dataError: rest.dataError,
  };
}

async function ownStarts(
  model: BatchModel,
  instances: readonly number[],
  signal?: AbortSignal,
): Promise<Map<number, Vector>> {
  const starts = new Map<number, Vector>();
  let turned = performance.now();
  for (const k of instances) {
    const start = model.restart?.(k);
    if (start) starts.set(k, start);
    if (performance.now() - turned < HOST_SLICE) continue;
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
    turned = performance.now();
  }
  return starts;
}

/** Runs some instances again from their own starts, keeps what is better, and says whether any is now solved. */
async function rerun(
  model: BatchModel,
  run: BatchRun,
  instances: readonly number[],
  options: BatchOptions<unknown>,
): Promise<boolean> {
  const starts = await ownStarts(model, instances, options.signal);
  if (starts.size === 0) return false;
  const data = concatenate([...starts.keys()].map((k) => slot(model.data, model.data.length / 2 / model.count, k)));
  const again = await runOnce(
    { ...model, starts: concatenate([...starts.values()]), data, count: starts.size },
    { ...options, onProgress: undefined },
  );
  for (const [at, k] of [...starts.keys()].entries()) {
    if (!isSolvedIn(again, at) && run.backwardError[k] <= again.backwardError[at]) continue;
    run.outcomes[run.statusNames[run.status[k]]]--;
    run.outcomes[run.statusNames[again.status[at]]]++;
    slot(run.x, model.unknowns, k).set(slot(again.x, model.unknowns, at));
    for (const column of ["status", "backwardError", "condition"] as const) run[column][k] = again[column][at];
  }
  return instances.some((k) => isSolvedIn(run, k));
}

/** Runs every instance from the model's starts, and those that this leaves unsolved again from their own. */
export async function runModel(model: BatchModel, options: BatchOptions<unknown>): Promise<BatchRun> {
  const run = await runOnce(model, options);
  const unsolved = [...run.status.keys()].filter((k) => !isSolvedIn(run, k));
  if (await rerun(model, run, unsolved.slice(0, TRIAL_RESTARTS), options))
    await rerun(model, run, unsolved.slice(TRIAL_RESTARTS), options);
  return run;
}

/** The power of two nearest to a size, by which scaling does not round. */
export const nearestPowerOfTwo = (size: number): number =>
  size > 0 && size < Infinity ? 2 ** Math.round(Math.log2(size)) : 1;
