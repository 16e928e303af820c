/** The same iteration as `newton`, over many starts or many data sets. */
import type { Complex, ComplexLike } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { ComputationError, InputError, requireInteger } from "../core/errors.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { checkBackend, checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { topological } from "../graph/traverse.ts";
import { checkedOptions } from "../input/arguments.ts";
import type { SystemInput } from "../input/system.ts";
import { type Columns, engineRunner, hostRunner, type Plan, type Runner } from "./batch-runners.ts";
import type { ComplexBlackBox, RealBlackBox } from "./black-box.ts";
import { dataShape, firstOf, type Packed, pack, valueAt, withDataParameters } from "./instances.ts";
import { isSolved, type Model, type NewtonStatus, STATUS_NAMES } from "./model.ts";
import { runAtBestRank } from "./run.ts";
import { type Solved, unflatten } from "./shape.ts";
import {
  type AnyMapping,
  askedRank,
  askedSteps,
  type IterationOptions,
  type Statement,
  type StatementOptions,
  statementOf,
} from "./statement.ts";
import type { Mapping } from "./trace.ts";

export interface NewtonBatchOptions<S, D = undefined> extends IterationOptions, StatementOptions, EngineOptions {
  /** The start of every instance. Beside `starts`, it gives only their shape. */
  start?: S;
  /** A start for each instance: values, or their entries as `re, im` pairs in the order of a result's `x`. */
  starts?: readonly S[] | Float64Array;
  /** As `start` and `starts`, for the mapping's second argument or a system's parameters. */
  data?: D;
  dataSets?: readonly D[] | Float64Array;
  signal?: AbortSignal;
  onProgress?: (progress: { count: number; fraction: number }) => void;
}

export interface NewtonBatchResult<X> extends Columns {
  count: number;
  rank: number;
  statusNames: readonly NewtonStatus[];
  /** How many instances ended with each status. */
  outcomes: Record<NewtonStatus, number>;
  backend: BackendInfo;
  dataError: DataError;
  /** One instance, with its point in the shape of the start. */
  at(instance: number): { x: X; status: NewtonStatus; residual: number; backwardError: number; condition: number };
}

/** Without a rank, this many instances vote on it. */
const VOTERS = 9;

/** Steps that a typical instance takes, for choosing an engine. */
const TYPICAL_STEPS = 10;

function voteOnRank(modelAt: (instance: number) => Model, starts: Packed, count: number): number {
  const voters = Math.min(VOTERS, count);
  const votes = Array.from({ length: voters }, (_, k) => Math.floor((k * count) / voters))
    .map((instance) => runAtBestRank(modelAt(instance), valueAt(starts, instance), {}))
    .flatMap(({ status, rank }) => (isSolved(status) ? [rank] : []));
  if (votes.length === 0)
    throw new ComputationError(`no rank leads to a zero from any of ${voters} trial instances: give rank or corank`);
  const tally = (rank: number): number => votes.filter((vote) => vote === rank).length;
  return votes.reduce((best, rank) => (tally(rank) > tally(best) ? rank : best));
}

async function drive(runner: Runner, count: number, width: number, options: AnyOptions): Promise<Columns> {
  const columns: Columns = {
    x: new Float64Array(count * width),
    status: new Uint8Array(count),
    residual: new Float32Array(count),
    backwardError: new Float32Array(count),
    condition: new Float32Array(count),
  };
  let [next, done] = [0, 0];
  const work = async (): Promise<void> => {
    while (next < count) {
      options.signal?.throwIfAborted();
      const [first, end] = [next, Math.min(count, next + runner.chunk)];
      next = end;
      await runner.run(first, end, columns);
      done += end - first;
      options.onProgress?.({ count: done, fraction: done / count });
    }
  };
  // After a failure, the other workers must take no more jobs.
  await Promise.all(Array.from({ length: runner.concurrency }, work)).finally(() => {
    next = count;
  });
  return columns;
}

type AnyOptions = NewtonBatchOptions<unknown, unknown>;

function resultOf(
  columns: Columns,
  { shape, width }: Packed,
): Omit<NewtonBatchResult<unknown>, "rank" | "backend" | "dataError"> {
  const count = columns.status.length;
  const outcomes = Object.fromEntries(STATUS_NAMES.map((name) => [name, 0])) as Record<NewtonStatus, number>;
  for (const code of columns.status) outcomes[STATUS_NAMES[code]]++;
  const at = (instance: number) => {
    const k = requireInteger("the instance", instance, 0, count - 1);
    const x = unflatten(shape, columns.x.subarray(k * width, (k + 1) * width));
    const { status, residual, backwardError, condition } = columns;
    return {
      x,
      status: STATUS_NAMES[status[k]],
      residual: residual[k],
      backwardError: backwardError[k],
      condition: condition[k],
    };
  };
  return { count, ...columns, statusNames: [...STATUS_NAMES], outcomes, at };
}

async function runnerFor(
  equations: unknown,
  { problem, system, shape, dataError }: Statement,
  plan: Plan & { count: number; modelAt: (instance: number) => Model },
  options: AnyOptions,
): Promise<{ runner: Runner; dataError: DataError }> {
  if (!problem) {
    if (checkBackend(options.backend) === "gpu") throw new InputError("a black box runs only on the CPU");
    return { runner: hostRunner(plan.modelAt, plan), dataError };
  }
  const tracing = plan.data
    ? withDataParameters(system ?? (equations as AnyMapping), shape, plan.data, options)
    : { problem, dataError };
  const perStep =
    problem.unknowns * (topological(problem.equations).length + problem.equations.length * problem.unknowns);
  const engine = await selectEngine(options, plan.count * TYPICAL_STEPS * perStep);
  return { runner: engineRunner(engine, tracing, plan), dataError: tracing.dataError };
}

type Batch<X> = Promise<NewtonBatchResult<X>>;

/** Runs `newton` for each start, each data set, or each pair of them. All instances have the same rank. */
export function newtonBatch<S, D = undefined>(
  mapping: Mapping<S, D>,
  options: NewtonBatchOptions<S, D>,
): Batch<Solved<S>>;
export function newtonBatch(
  system: SystemInput,
  options: NewtonBatchOptions<readonly ComplexLike[], Readonly<Record<string, ComplexLike>>>,
): Batch<Complex[]>;
export function newtonBatch<S, D = undefined>(
  box: RealBlackBox<S, D>,
  options: NewtonBatchOptions<S, D>,
): Batch<Solved<S>>;
export function newtonBatch<S, D = undefined>(
  box: ComplexBlackBox<S, D>,
  options: NewtonBatchOptions<S, D>,
): Batch<Solved<S>>;
export async function newtonBatch(equations: unknown, options: AnyOptions): Batch<unknown> {
  checkBatchOptions(checkedOptions(options));
  const { signal, dataSets } = options;
  const [firstStart, firstData] = [
    firstOf("starts", options.start, options.starts),
    firstOf("dataSets", options.data, dataSets),
  ];
  const statement = statementOf(equations, firstStart, firstData, options);
  const starts = pack("starts", statement.shape, options.starts);
  const data = dataSets && pack("dataSets", dataShape(firstData, statement.system, options), dataSets);
  const count = Math.max(starts.count, data?.count ?? 1);
  if (data && options.starts && starts.count !== data.count)
    throw new InputError(`there are ${starts.count} starts for ${data.count} data sets`);
  const modelAt = (k: number): Model => {
    if (!data) return statement.model;
    const set =
      Array.isArray(dataSets) && !statement.problem
        ? dataSets[k]
        : unflatten(data.shape, valueAt(data, k), statement.takesReals);
    return statementOf(statement.system ?? equations, firstStart, set, options).model;
  };
  const rank = askedRank(options, statement.model.rows, starts.width / 2) ?? voteOnRank(modelAt, starts, count);
  const plan = { starts, data, rank, maxSteps: askedSteps(options), signal, count, modelAt };
  const { runner, dataError } = await runnerFor(equations, statement, plan, options);
  const columns = await drive(runner, count, starts.width, options);
  return { ...resultOf(columns, starts), rank, backend: runner.backend, dataError };
}
