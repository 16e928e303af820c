/** Tells a set from the valley around a deep zero, by fitting the nearest system to the trails of walkers. */
import { Random } from "../core/random.ts";
import { degrees } from "../graph/expand.ts";
import { fromRows } from "../linalg/matrix.ts";
import type { SampleRequest } from "../sample/options.ts";
import type { Ruling } from "../sample/pilot.ts";
import { type Runner, type Space, spacesOf } from "../sample/space.ts";
import { dataOf } from "../solve/fit/data.ts";
import { Fit } from "../solve/fit/fit.ts";
import { type Zero, zeroAt } from "../solve/fit/zero.ts";
import { perform } from "../solve/run.ts";

/** Trails that are fitted, each by itself, since one may be on a set and the next in a valley. */
const TRAILS = 6;

/** Each step of a fit factors a dense matrix with a column for each inexact number. */
const MAX_NUMBERS = 400;

/** A zero that is free to move on a random slice through `x`, which a set of this dimension meets in a point. */
function zeroNear(x: Float64Array, scales: readonly number[], dimension: number, random: Random): Zero {
  const rows = Array.from({ length: dimension }, () => {
    const row = new Float64Array(x.length + 2);
    scales.forEach((scale, j) => {
      const [re, im] = random.phase().map((part) => part / scale);
      row.set([re, im], 2 * j);
      row[x.length] -= re * x[2 * j] - im * x[2 * j + 1];
      row[x.length + 1] -= re * x[2 * j + 1] + im * x[2 * j];
    });
    return row;
  });
  return zeroAt(x, fromRows(rows, scales.length + 1));
}

/** Each point of a valley solves some system inside the data error, but no one system is solved all along it. */
export async function judgeTrails(
  request: SampleRequest,
  runner: Runner,
  space: Space,
  rank: number,
  trails: Float64Array[][],
): Promise<Ruling> {
  if (request.instances.count > 1) return "undecided";
  const problem = space.problem.parameters > 0 ? spacesOf(request).fixed : space.problem;
  const data = dataOf(problem);
  if (data.numbers.length > MAX_NUMBERS || !degrees(problem.equations).every(Number.isFinite)) return "undecided";
  const [base, random] = [Fit.of(data), new Random(request.seed)];
  const rulings = new Set<Ruling>();
  for (const trail of trails.filter(({ length }) => length > 0).slice(0, TRAILS)) {
    const claims = trail.map((x) => ({ zeros: [zeroNear(x, space.settings.scales, problem.unknowns - rank, random)] }));
    const fit = await perform(runner, base.with(claims));
    rulings.add(fit.holds ? "set" : fit.distance > 1 ? "valley" : "undecided");
  }
  return rulings.size === 1 ? [...rulings][0] : "undecided";
}
