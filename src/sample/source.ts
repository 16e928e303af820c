/** A source is one way to get points of one dimension: a system, a rank, and where to start. */
import { type NewtonBatch, OUTCOME_NAMES, Outcome } from "../engine/engine.ts";
import type { Probes } from "./neighbourhood.ts";
import { type PointBatch, pickPoints, placesWhere } from "./points.ts";
import type { Distribution, Launch, Runner, Space } from "./space.ts";

/** Corrects the outcomes, and maybe the points, of a batch that holds every instance. */
export type Review = (runner: Runner, batch: NewtonBatch, instanceOf: (i: number) => number) => Promise<void>;

export interface Source {
  /** The user's system, or a deflation of it whose first unknowns are the user's. */
  space: Space;
  rank: number;
  dimension: number;
  distribution: Distribution;
  /** The fraction of its pilot run's starts that it accepted. */
  rate: number;
  reviews: Review[];
  /** For a deflated system: turns one of the user's points into a start. */
  lift?: (x: Float64Array) => Float64Array;
}

/** A review that puts the accepted points, cut to `slots`, to a test. Those that fail get the outcome `failure`. */
export function confirming(
  test: (runner: Runner, probes: Probes) => Promise<boolean[]>,
  slots: number,
  failure: number,
): Review {
  return async (runner, batch, instanceOf) => {
    const places = placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.accepted);
    const passed = await test(runner, probesAt(batch, places, slots, instanceOf));
    places.forEach((place, k) => {
      if (!passed[k]) batch.outcome[place] = failure;
    });
  };
}

export function probesAt(
  batch: NewtonBatch,
  places: number[],
  slots: number,
  instanceOf: (i: number) => number,
): Probes {
  const { count, x } = pickPoints(asPoints(batch, 0), places, slots);
  return { count, x, instanceOf: (k) => instanceOf(batch.index[places[k]]) };
}

/** Runs a source and its reviews. Without reviews, only the instances that `keep` names come back. */
export async function launch(runner: Runner, source: Source, job: Omit<Launch, "rank">): Promise<NewtonBatch> {
  const { space, rank, reviews } = source;
  const batch = await space.run(runner, { ...job, rank, keep: reviews.length > 0 ? "all" : job.keep });
  if (reviews.length === 0) return batch;
  for (const review of reviews) await review(runner, batch, job.instanceOf);
  return { ...batch, outcomes: countOutcomes(batch.outcome) };
}

export function countOutcomes(outcomes: Uint8Array): number[] {
  const counts = OUTCOME_NAMES.map(() => 0);
  for (const outcome of outcomes) counts[outcome]++;
  return counts;
}

function asPoints({ count, x, residual, backwardError, condition }: NewtonBatch, dimension: number): PointBatch {
  return { count, x, dimension: new Uint16Array(count).fill(dimension), residual, backwardError, condition };
}

/** The accepted points of a batch in the user's `slots`, with origins if `originOf` is given. */
export function acceptedPoints(
  batch: NewtonBatch,
  source: Source,
  slots: number,
  originOf?: (i: number) => number,
): PointBatch {
  const points = { ...asPoints(batch, source.dimension), ...(originOf && { origin: batch.index.map(originOf) }) };
  if (batch.count === batch.outcomes[Outcome.accepted] && source.space.slots === slots) return points;
  return pickPoints(
    points,
    placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.accepted),
    slots,
  );
}
