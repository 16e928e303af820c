/** Parts of jobs: runs of consecutive instances for batches, and chosen instances for the CPU engine. */
import type { NewtonJob, TrackJob } from "../engine.ts";

export type Job = NewtonJob | TrackJob;

const parameterSlots = ({ program }: Job): number => program.parameters * program.width;

export const sharesParameters = (job: Job): boolean => (job.parameters?.length ?? 0) <= parameterSlots(job);

export function sliceJob<Whole extends Job>(job: Whole, first: number, count: number): Whole {
  const { starts, parameters, program } = job;
  const range = (values: Float64Array | undefined, length: number): Float64Array | undefined =>
    values?.subarray(first * length, (first + count) * length);
  return {
    ...job,
    count,
    resultBuffer: count === job.count && "resultBuffer" in job ? job.resultBuffer : undefined,
    starts:
      "seed" in starts ? { ...starts, first: starts.first + first } : range(starts, program.unknowns * program.width),
    parameters: sharesParameters(job) ? parameters : range(parameters, parameterSlots(job)),
  };
}

/** The chosen items of an array whose items have `length` numbers. */
export function gather(values: Float64Array, length: number, indices: readonly number[]): Float64Array {
  const chosen = new Float64Array(indices.length * length);
  indices.forEach((index, k) => {
    chosen.set(values.subarray(index * length, (index + 1) * length), k * length);
  });
  return chosen;
}

export function gatherParameters(job: Job, indices: readonly number[]): Float64Array | undefined {
  if (!job.parameters || sharesParameters(job)) return job.parameters;
  return gather(job.parameters, parameterSlots(job), indices);
}
