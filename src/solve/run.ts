/** What every stage of one call shares. */
import { nextTurn } from "#platform/workers";
import type { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import type { Engine } from "../engine/engine.ts";
import type { Vector } from "../linalg/vector.ts";

export interface Run {
  readonly engine: Engine;
  readonly random: Random;
  /** Aborts when the caller does, or when the time is up. */
  readonly signal?: AbortSignal;
}

/** Milliseconds that the host may compute before timers, Ctrl-C and the page get their turn. */
const TURN = 30;

let turnEnd = 0;

/** A place at which the run can be stopped. */
export async function pause(run: Pick<Run, "signal">): Promise<void> {
  if (performance.now() > turnEnd) {
    await nextTurn();
    turnEnd = performance.now() + TURN;
  }
  run.signal?.throwIfAborted();
}

/** Runs a computation on the host to its end, and can be stopped at each of its steps. */
export async function perform<T>(run: Pick<Run, "signal">, steps: Steps<T>): Promise<T> {
  for (run.signal?.throwIfAborted(); ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() > turnEnd) await pause(run);
  }
}

/** `map`, which can be stopped between two items. */
export async function mapStoppably<T, R>(
  run: Run,
  items: readonly T[],
  work: (item: T, place: number) => R,
): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) {
    if (performance.now() > turnEnd) await pause(run);
    results.push(work(item, results.length));
  }
  return results;
}

/** The points of an engine's batch, as views. */
export function splitPoints(packed: Float64Array, count: number): Vector[] {
  const slots = packed.length / count;
  return Array.from({ length: count }, (_, i) => packed.subarray(i * slots, (i + 1) * slots));
}

/** About the arithmetic in one path: some hundreds of factorizations. */
export const pathOperations = (unknowns: number): number => 1000 * (unknowns + 1) ** 3;

/** Fewer instances than this leave most of a GPU idle, and do not repay a shader of their own. */
const SMALLEST_GPU_JOB = 256;

/** A solve is a few large jobs and hundreds of tiny ones. */
export function withSmallJobsOnCpu(engine: Engine): Engine {
  const engineFor = (count: number): Engine => (count < SMALLEST_GPU_JOB ? cpuEngine() : engine);
  return {
    ...engine,
    newton: (job) => engineFor(job.count).newton(job),
    track: (job) => engineFor(job.count).track(job),
  };
}
