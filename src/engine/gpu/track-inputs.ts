/** What a batch of paths uploads: each start and each set of parameters once, however many paths share it. */
import type { TrackJob } from "../engine.ts";
import { isInRange } from "../single-precision.ts";
import type { Layout } from "./layout.ts";
import { writeDoubleFloats } from "./records.ts";
import { sharesParameters } from "./slice.ts";

/** How many consecutive paths have the same parameters. */
export const pathsPerSet = (job: TrackJob): number => (sharesParameters(job) ? job.count : (job.group ?? 1));

export interface TrackInputs {
  /** The starts, then the sets of parameters. */
  data: Float32Array;
  /** The last three settings of `Job` in shaders/track.wgsl. */
  places: [starts: number, group: number, skipped: number];
  /** The sets that double-float cannot hold, by their number in the job. */
  unfit: number[];
}

/** For `count` paths from `first` on. */
export function trackInputs(job: TrackJob, layout: Layout, first: number, count: number): TrackInputs {
  const { slots, quads, parameterQuads } = layout;
  const { program, parameters = new Float64Array() } = job;
  const group = pathsPerSet(job);
  const [firstSet, endSet] = [Math.floor(first / group), Math.ceil((first + count) / group)];
  const starts = job.group ? job.starts : job.starts.subarray(first * slots, (first + count) * slots);
  const startCount = starts.length / slots;
  const data = new Float32Array(4 * (quads * startCount + parameterQuads * (endSet - firstSet)));
  for (let i = 0; i < startCount; i++) for (let k = 0; k < slots; k++) data[4 * quads * i + k] = starts[i * slots + k];

  const length = 2 * program.parameters;
  const own = parameters.subarray(firstSet * length, endSet * length);
  writeDoubleFloats(own, data, 4 * quads * startCount);
  // The parameters that the equations do not read are floors of balancing, which may be as tiny as they like.
  const read = new Set(program.residual.code.filter(({ op }) => op === "parameter").map(({ a }) => a));
  const unfit = new Set<number>();
  for (let k = 0; k < own.length; k++) {
    if (!isInRange(own[k]) && (read.has(k % length) || !(Math.abs(own[k]) < 1)))
      unfit.add(firstSet + Math.floor(k / length));
  }
  return { data, places: [startCount, group, job.group ? first % group : 0], unfit: [...unfit] };
}
