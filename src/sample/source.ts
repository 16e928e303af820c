/** A source is one way to get points of one dimension: a system, a rank, and where to start. */
import { type NewtonBatch, Outcome } from "../engine/engine.ts";
import type { Probes } from "./neighbourhood.ts";
import { type Mark, type PointBatch, pickPoints, placesWhere } from "./points.ts";
import { ENDINGS } from "./round.ts";
import type { Distribution, Launch, Runner, Space } from "./space.ts";

export type Reviewed = NewtonBatch & Pick<PointBatch, Mark>;

/** Corrects the outcomes, and maybe the points, of a batch. */
export type Review = (runner: Runner, batch: Reviewed, instanceOf: (i: number) => number) => Promise<void>;

export function mark(batch: Reviewed, name: Mark, place: number): void {
  batch[name] ??= new Uint8Array(batch.count);
  batch[name][place] = 1;
}

export interface Source {
  /** The user's system, or a deflation of it whose first unknowns are the user's. */
  space: Space;
  rank: number;
  dimension: number;
  distribution: Distribution;
  /** The fraction of its pilot run's starts that it accepted. */
  rate: number;
  /** They see every instance. */
  reviews: Review[];
  /** The last review, for inequalities. It needs only the accepted instances. */
  sieve?: Review;
  /** Whether the last of `reviews` accepts points whose rank is in doubt. */
  keepsDoubtful?: boolean;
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
export async function launch(runner: Runner, source: Source, job: Omit<Launch, "rank">): Promise<Reviewed> {
  const { space, rank, reviews, sieve } = source;
  const batch = await space.run(runner, { ...job, rank, keep: reviews.length > 0 ? "all" : job.keep });
  if (reviews.length === 0 && !sieve) return batch;
  const before = countOutcomes(batch.outcome);
  for (const review of sieve ? [...reviews, sieve] : reviews) await review(runner, batch, job.instanceOf);
  const outcomes = countOutcomes(batch.outcome).map(
    (count, code) => count - before[code] + (batch.outcomes[code] ?? 0),
  );
  return { ...batch, outcomes };
}

export function countOutcomes(outcomes: Uint8Array): number[] {
  const counts = ENDINGS.map(() => 0);
  for (const outcome of outcomes) counts[outcome]++;
  return counts;
}

function asPoints({ count, x, residual, backwardError, condition }: NewtonBatch, dimension: number): PointBatch {
  return { count, x, dimension: new Uint16Array(count).fill(dimension), residual, backwardError, condition };
}

/** The accepted points of a batch in the user's `slots`, with these marks, and with origins if `originOf` is given. */
export function acceptedPoints(
  batch: Reviewed,
  source: Source,
  slots: number,
  marks: readonly Mark[] = [],
  originOf?: (i: number) => number,
): PointBatch {
  const points = { ...asPoints(batch, source.dimension), ...(originOf && { origin: batch.index.map(originOf) }) };
  for (const name of marks) points[name] = batch[name] ?? new Uint8Array(batch.count);
  if (batch.count === batch.outcomes[Outcome.accepted] && source.space.slots === slots) return points;
  return pickPoints(
    points,
    placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.accepted),
    slots,
  );
}
