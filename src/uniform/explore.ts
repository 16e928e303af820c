/** Finds where a real set lies, by growing a cover around plain samples until no new point falls outside it. */
import { ComputationError, InputError } from "../core/errors.ts";
import { Outcome } from "../engine/engine.ts";
import { concatenate } from "../linalg/vector.ts";
import { isInside } from "../sample/box.ts";
import { lifted } from "../sample/given-starts.ts";
import type { SampleRequest } from "../sample/options.ts";
import { affordableStarts, OCTAVES, type PilotContext } from "../sample/pilot.ts";
import { placesWhere, pointAt } from "../sample/points.ts";
import { launch, type Reviewed, type Source } from "../sample/source.ts";
import { type Launch, Space } from "../sample/space.ts";
import { type Ball, coverOf, distance, enclose, extentOf, farthestFrom, marginFor, type Patch } from "./cover.ts";

/** A first look goes on until it has this many points, or has used this many times the starts of a pilot run. */
const FIRST_LOOK = { points: 256, patience: 16 };

/** Points that are tried around the cover at each step. */
const PROBES = 1024;

/** Probes lie from twice a ball's radius down to a sixty-fourth of it away from a known point. */
const PROBE_OCTAVES = { from: 1, to: -6 };

/** Steps in a row that must find nothing outside the cover, and all the steps that are allowed. */
const STEPS = { calm: 3, most: 40 };

/**
 * The first look reaches 256 times the usual size of a point. A set that grows this far beyond it has no end in sight, and
 * nor has one that still doubles in the second half of the steps.
 */
const ENDLESS_GROWTH = 1e4;

/**
 * A climb tries strides of these lengths, as multiples of the last. It ends where none gains this share of the ball's
 * radius, or this many radii away.
 */
const CLIMB = { lengths: Array.from({ length: 24 }, (_, k) => 2 ** (1 - k)), strides: 200, leastGain: 1e-5, reach: 16 };

/** The accepted ends, in the user's unknowns. */
function endsOf(batch: Reviewed, unknowns: number): Float64Array[] {
  const places = placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.accepted);
  return places.map((i) => pointAt(batch, i).slice(0, unknowns));
}

const jobOf = (count: number, starts: Launch["starts"]): Omit<Launch, "rank"> => ({
  count,
  starts,
  instanceOf: () => 0,
  keep: "accepted",
});

const jobFrom = (source: Source, starts: readonly Float64Array[]): Omit<Launch, "rank"> =>
  jobOf(starts.length, lifted(source, { count: starts.length, x: concatenate(starts) }));

/** Points from the sources' own starts, and from starts of very different sizes, which ignore the box. */
export async function firstLook(
  context: PilotContext,
  sources: readonly Source[],
  unknowns: number,
): Promise<Float64Array[]> {
  const points: Float64Array[] = [];
  for (let look = 0; look < FIRST_LOOK.patience && points.length < FIRST_LOOK.points; look++) {
    for (const source of sources) {
      const { space, rank, distribution } = source;
      const free = new Space(space.problem, { ...space.settings, box: undefined, startBox: undefined });
      for (const drawn of [distribution, free.distribution(OCTAVES.wide)]) {
        const job = jobOf(affordableStarts(context, space, rank, 1), {
          ...drawn,
          seed: context.random.bits(),
          first: 0,
        });
        for (const x of endsOf(await launch(context, source, job), unknowns)) points.push(x);
      }
    }
  }
  return points;
}

/** Starts near the points of each ball, a part of them near the outermost one, and some anywhere around the whole. */
function probesAround({ random }: PilotContext, cover: readonly Patch[], whole: Ball): Float64Array[] {
  const outermost = cover.map(({ center, points }) => farthestFrom(center, points));
  return Array.from({ length: PROBES }, (_, i) => {
    const which = Math.floor(i / 4) % cover.length;
    const { points, radius } = cover[which];
    const known = i % 4 === 0 ? outermost[which] : points[Math.floor(random.uniform() * points.length)];
    const near = radius * 2 ** (PROBE_OCTAVES.from + (PROBE_OCTAVES.to - PROBE_OCTAVES.from) * random.uniform());
    const [origin, reach] = i % 4 === 1 ? [whole.center, 2 * whole.radius * random.uniform()] : [known, near];
    return origin.map((value) => value + (reach / Math.sqrt(origin.length)) * random.normal());
  });
}

/**
 * Follows the set outwards from the outermost point of a ball, for as long as that gains ground. Random probes stall
 * where a set runs along the edge of a function's domain, or where the verdict can no longer tell its rank; strides in
 * the direction of the last one do not. Returns the points on the way, and whether the last is of doubtful rank.
 */
async function climb(
  context: PilotContext,
  source: Source,
  { center, radius, points }: Patch,
): Promise<{ trail: Float64Array[]; endsInDoubt: boolean }> {
  const { space, rank, sieve } = source;
  const { box } = space.settings;
  const trail = [center, farthestFrom(center, points)];
  let endsInDoubt = false;
  while (trail.length < CLIMB.strides) {
    const [before, last] = trail.slice(-2);
    const starts = CLIMB.lengths.map((length) => last.map((value, j) => value + length * (value - before[j])));
    const ends = await space.run(context, { ...jobFrom(source, starts), rank, keep: "all" });
    const isDoubtful = Array.from(ends.outcome, (outcome) => outcome === Outcome.rankDeficient);
    starts.forEach((start, i) => {
      const x = pointAt(ends, i);
      const follows = distance(start, x) <= distance(start, last) && (!box || isInside(x, box));
      if (!follows) ends.outcome[i] = Outcome.stationary;
      else if (isDoubtful[i]) ends.outcome[i] = Outcome.accepted;
    });
    await sieve?.(context, ends, () => 0);
    const gains = starts.map((_, i) =>
      ends.outcome[i] === Outcome.accepted ? distance(center, pointAt(ends, i)) - distance(center, last) : 0,
    );
    const best = gains.indexOf(Math.max(...gains));
    if (!(gains[best] > CLIMB.leastGain * radius)) break;
    trail.push(pointAt(ends, best).slice(0, center.length));
    endsInDoubt = isDoubtful[best];
    if (distance(center, trail[trail.length - 1]) > CLIMB.reach * radius) break;
  }
  return { trail: trail.slice(2), endsInDoubt };
}

const isBounded = ({ box }: SampleRequest, j: number): boolean => !!box && Number.isFinite(box.upper[j] - box.lower[j]);

function unbounded(request: SampleRequest, points: readonly Float64Array[]): InputError {
  const open = extentOf(points).width.map((size, j) => (isBounded(request, j) ? -1 : size));
  const name = request.variables[open.indexOf(Math.max(...open))];
  return new InputError(
    `the set seems to be unbounded in ${name}, and only a bounded one has a uniform sample: give a box, such as "-2:2" or "${name}=-2:2"`,
  );
}

/** Balls that hold every piece of the set on which one of `found` lies, and every other piece that turns up. */
export async function explore(
  context: PilotContext,
  request: SampleRequest,
  sources: readonly Source[],
  found: readonly Float64Array[],
): Promise<Ball[]> {
  const [{ dimension, space }] = sources;
  const unknowns = request.variables.length;
  const usual = Math.max(...space.slotScales.slice(0, unknowns));
  let limit = ENDLESS_GROWTH * Math.max(usual, enclose(found).radius);
  const isOpen = request.variables.some((_, j) => !isBounded(request, j));
  let points = [...found];
  let cover = coverOf(points, dimension, usual);
  let whole = enclose(points);
  // A point in the outer half of the margin is a sign that the set goes further.
  const inner = 1 / Math.sqrt(marginFor(dimension));
  const isCovered = (x: Float64Array): boolean =>
    cover.some(({ center, radius }) => distance(x, center) <= inner * radius);
  for (let [step, calm] = [0, 0]; calm < STEPS.calm; step++) {
    if (step === STEPS.most / 2) limit = Math.min(limit, 2 * whole.radius);
    if (isOpen && whole.radius > limit) throw unbounded(request, points);
    if (step === STEPS.most)
      throw new ComputationError("a uniform sample is out of reach: new parts of the set keep turning up");
    const starts = probesAround(context, cover, whole);
    const batches = await Promise.all(sources.map((source) => launch(context, source, jobFrom(source, starts))));
    const fresh = batches.flatMap((batch) => endsOf(batch, unknowns));
    if (calm === STEPS.calm - 1) {
      const climbs = await Promise.all(
        sources.flatMap((source) => cover.map((patch) => climb(context, source, patch))),
      );
      for (const { trail, endsInDoubt } of climbs) {
        fresh.push(...trail);
        const isLost = endsInDoubt && distance(whole.center, trail[trail.length - 1]) > 2 * whole.radius;
        if (isOpen && isLost) throw unbounded(request, [...points, ...trail]);
      }
    }
    points = [...points, ...fresh];
    // The first cover may have had too few points to be tight.
    if (step > 0 && fresh.every(isCovered)) calm++;
    else [cover, whole, calm] = [coverOf(points, dimension, usual), enclose(points), 0];
  }
  return cover.map(({ center, radius }) => ({ center, radius }));
}
