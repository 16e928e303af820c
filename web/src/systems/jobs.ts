/** The worker's side of the solution sets view. */
import {
  type Complex,
  componentOf,
  encodePoints,
  InputError,
  type NearestResult,
  nearest,
  newton,
  type PointBatch,
  type PointFormatName,
  type PointLayout,
  parseSystem,
  type SampleOptions,
  type SampleResult,
  type SolveProgress,
  type SolveResult,
  type System,
  sample,
  solve,
} from "corank";
import { partOf } from "../../../src/picture/cloud.ts";
import { whole } from "../../../src/picture/numbers.ts";
import type { JobContext } from "../solver/protocol.ts";
import { linesOf, type Traced, type Tracing } from "./lines.ts";
import { engineOptions, type Problem, systemOf } from "./problem.ts";

export type Sampling = Pick<SampleOptions, "count" | "real" | "box" | "dimension" | "uniform">;

/** The page keeps every point, and a tab may be given little more than a gigabyte. */
const MOST_POINTS = 5e6;
const MOST_NUMBERS = 4e7;

/** Points labelled at a time, so that the colours spread while one watches. */
const LABEL_BATCH = 16_384;

/** How far from a point Newton is restarted, relative to its size: near enough to come back, in several steps. */
const RESTART_DISTANCE = 0.02;

/** Reads the text, and returns the parameters that it declares. */
export function check(text: string): System["parameters"] {
  return parseSystem(text).parameters;
}

export async function samplePoints(request: Problem & Sampling, context: JobContext): Promise<SampleResult> {
  const { count, real, box, dimension, uniform } = request;
  const system = systemOf(request);
  const most = Math.min(MOST_POINTS, Math.floor(MOST_NUMBERS / (system.variables.length * (real ? 1 : 2))));
  if (count !== undefined && count > most) {
    throw new InputError(`the page holds at most ${whole(most)} points of this system; corank sample has no limit`);
  }
  return sample(system, {
    ...(await engineOptions(request, context)),
    ...{ count, real, box, dimension, uniform, distinct: !uniform, collect: false },
    onPoints: (points) => context.report("points", points),
    onProgress: (progress) => context.report("sampled", progress),
  });
}

const searchReporter =
  ({ report }: JobContext) =>
  ({ dimension, done, total }: SolveProgress): void =>
    report("stage", { label: `Searching dimension ${dimension}`, fraction: done / total });

export async function decompose(problem: Problem & { real: boolean }, context: JobContext): Promise<SolveResult> {
  return solve(systemOf(problem), {
    ...(await engineOptions(problem, context)),
    real: problem.real || undefined,
    onProgress: searchReporter(context),
  });
}

export async function nearestSystem(problem: Problem, context: JobContext): Promise<NearestResult> {
  return nearest(systemOf(problem), {
    ...(await engineOptions(problem, context)),
    onProgress: searchReporter(context),
  });
}

export function trace(request: Problem & Tracing, { signal }: JobContext): Promise<Traced> {
  return linesOf(systemOf(request), request, signal);
}

/** Reports the component of each point. Isolated points share the row after the last component. */
export async function label(
  { result, points }: { result: SolveResult; points: PointBatch & PointLayout },
  { signal, report }: JobContext,
): Promise<void> {
  const { components, complete } = result;
  for (let first = 0, end = 0; first < points.count; first = end) {
    const dimension = points.dimension[first];
    while (end < Math.min(points.count, first + LABEL_BATCH) && points.dimension[end] === dimension) end++;
    const rivals = [...components.keys()].filter((row) => components[row].dimension === dimension);
    // The only component of its dimension needs no membership test, if none was missed.
    const known = dimension === 0 ? components.length : complete && rivals.length === 1 ? rivals[0] : undefined;
    const rows =
      known === undefined
        ? await componentOf(result, partOf(points, first, end), { signal })
        : new Int32Array(end - first).fill(known);
    report("labels", { first, rows });
  }
}

/** The points as a file. With their problem, PLY has normals too. */
export function encode(request: {
  points: PointBatch & PointLayout;
  format: PointFormatName;
  problem?: Problem;
}): Blob {
  return encodePoints(request.points, request.format, request.problem && systemOf(request.problem));
}

export interface Convergence {
  rank: number;
  steps: { residual: number; shift?: number }[];
}

/** A run keeps no history of its starts, so this runs Newton again from beside the point. */
export function converge({
  problem,
  x,
  dimension,
}: {
  problem: Problem;
  x: Complex[];
  dimension: number;
}): Convergence {
  const offset = (RESTART_DISTANCE * (Math.hypot(...x.flat()) || 1)) / Math.sqrt(x.length);
  const start = x.map(([re, im], j): Complex => [re + offset * Math.SQRT2 * Math.cos(1 + 2 * j), im]);
  const { rank, steps } = newton(systemOf(problem), { start, rank: x.length - dimension });
  return { rank, steps };
}
