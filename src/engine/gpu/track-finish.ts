/** Turns what the device read back into a `TrackBatch`. The CPU engine finishes the paths that the device could not. */
import { cpuEngine } from "../cpu/engine.ts";
import { PathEnd, type TrackBatch, type TrackJob } from "../engine.ts";
import { totalEffort } from "../join.ts";
import type { BatchOutput } from "./batch.ts";
import { HANDED_OVER } from "./records.ts";
import { gather, gatherParameters } from "./slice.ts";
import { pathsPerSet } from "./track-inputs.ts";

/** Some paths of a job as a job of their own, with a start and a set of parameters for each. */
export function chosenPaths(job: TrackJob, paths: readonly number[]): TrackJob {
  const { group, program } = job;
  const starts = gather(job.starts, 2 * program.unknowns, group ? paths.map((path) => path % group) : paths);
  const sets = group ? paths.map((path) => Math.floor(path / group)) : paths;
  return { ...job, group: undefined, count: paths.length, starts, parameters: gatherParameters(job, sets) };
}

/** Writes the paths of `part` over these places of the batch. */
function takeBack(batch: TrackBatch, places: readonly number[], part: TrackBatch): void {
  const slots = part.x.length / places.length;
  places.forEach((place, k) => {
    for (const field of ["end", "t", "condition", "speed"] as const) batch[field][place] = part[field][k];
    batch.x.set(part.x.subarray(k * slots, (k + 1) * slots), place * slots);
  });
  batch.effort = totalEffort([batch, part]);
}

/** The output is of the job's paths from `first` on. Those with `unfit` parameters start again. */
export async function finishTrack(
  job: TrackJob,
  first: number,
  { results, effort }: BatchOutput,
  unfit: readonly number[],
): Promise<TrackBatch> {
  const { from, to } = job;
  const { fate: end, x } = results;
  const [times, condition, speed] = results.fields;
  const batch = { end, x, t: new Float64Array(end.length).fill(to), condition, speed, effort };
  const group = pathsPerSet(job);
  for (const set of unfit) {
    const range = [set, set + 1].map((bound) => Math.max(0, bound * group - first));
    end.fill(HANDED_OVER, ...range);
    times.fill(from, ...range);
  }
  const places: number[] = [];
  for (let i = end.indexOf(HANDED_OVER); i >= 0; i = end.indexOf(HANDED_OVER, i + 1)) places.push(i);
  if (places.length === 0) return batch;

  const jobOf = (some: readonly number[]): TrackJob =>
    chosenPaths(
      job,
      some.map((place) => first + place),
    );
  const rest = jobOf(places);
  const slots = 2 * job.program.unknowns;
  const resumeAt = Float64Array.from(places, (place, k) => {
    if (times[place] === Math.fround(from)) return from;
    rest.starts.set(x.subarray(place * slots, (place + 1) * slots), k * slots);
    return times[place] === Math.fround(to) ? to : times[place];
  });
  takeBack(batch, places, await cpuEngine().track({ ...rest, resumeAt }));

  // If double precision finds no path where the device left off, single precision misled it, and it starts again.
  const misled = places.filter(
    (place, k) => resumeAt[k] !== from && end[place] === PathEnd.stalled && batch.t[place] === resumeAt[k],
  );
  if (misled.length > 0) takeBack(batch, misled, await cpuEngine().track(jobOf(misled)));
  return { ...batch, effort: { ...batch.effort, finishedOnCpu: places.length } };
}
