/** Follows the doubtful paths of an exact system in high precision, and records what their limits are. */
import type { PointSet } from "../../core/point-set.ts";
import type { Steps } from "../../core/steps.ts";
import { errorOf } from "../../exact/newton.ts";
import { Arithmetic, gapOf, type PreciseVector, rounded } from "../../exact/precise.ts";
import { termSizes } from "../../graph/bounds.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { ONE } from "../../graph/expression.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";
import { polishedSet, sizeOf } from "../../local/distance.ts";
import { exactMultiplicity, type Multiplicity } from "../../local/exact-multiplicity.ts";
import { LEAST_DEPTH } from "../model.ts";
import { perform } from "../run.ts";
import {
  AT_INFINITY,
  type End,
  EXTRANEOUS,
  ON_COMPONENT,
  type RegularEnd,
  type SharpPoint,
  UNRESOLVED,
  undecided,
} from "../track/ledger.ts";
import type { Path } from "../track/paths.ts";
import {
  dehomogenized,
  type Followed,
  followPrecisely,
  type Limit,
  PreciseHomotopy,
  type PrecisePath,
} from "../track/precise-path.ts";
import type { Tracker } from "../track/segments.ts";
import { RETRIES } from "../witness/section.ts";
import type { WitnessSuperset } from "./superset.ts";

/** How often the accuracy is doubled for a dual space whose rank is unclear. */
const MOST_DOUBLINGS = 3;

/** Groups the items that are the `same`, among those whose points agree in doubles. */
function groupsOf<T>(items: readonly T[], pointOf: (item: T) => PreciseVector, same: (a: T, b: T) => boolean): T[][] {
  if (items.length === 0) return [];
  const seen = polishedSet(2 * pointOf(items[0]).entries.length);
  const neighbours: T[][][] = [];
  for (const item of items) {
    const x = rounded(pointOf(item));
    if (seen.add(x)) neighbours.push([]);
    const groups = neighbours[seen.find(x)];
    if (!groups.find(([first]) => same(first, item))?.push(item)) groups.push([item]);
  }
  return neighbours.flat();
}

const coincide = (a: SharpPoint, b: SharpPoint): boolean => gapOf(a, b) <= Math.max(a.error, b.error) + 1;

/** The finite end of a path in the model's coordinates, to an error below 2^−`accuracy`. */
function* sharpEnd(precise: PrecisePath, accuracy: number): Steps<SharpPoint | undefined> {
  for (let asked = accuracy; ; ) {
    const limit = yield* precise.limit(asked);
    const point = limit && dehomogenized(limit);
    if (!point || point.error <= -accuracy) return point;
    asked = accuracy + point.error - limit.error + 1;
  }
}

export class PreciseEnds {
  /** Paths that could not be followed, however strictly. */
  readonly lost = new Set<Path>();
  readonly #homotopy: PreciseHomotopy;
  readonly #followed = new Map<Path, Followed>();
  /** The regular ends that doubles settled, by the point of `#seen` that they agree with. */
  readonly #seen: PointSet;
  readonly #settled: RegularEnd[][] = [];
  /** Verdicts on singular ends, which stand while the same paths end there. */
  readonly #verdicts = new Map<string, End>();

  constructor(
    readonly superset: WitnessSuperset,
    tracker: Tracker,
  ) {
    this.#homotopy = new PreciseHomotopy(tracker.homotopy, tracker.parameters, superset.model.depth);
    this.#seen = polishedSet(2 * superset.model.unknowns);
    for (const end of superset.ledger.ends("regular")) {
      if (this.#seen.add(end.x)) this.#settled.push([]);
      this.#settled[this.#seen.find(end.x)].push(end);
    }
  }

  async #followOne(path: Path, leastStrictness: number): Promise<void> {
    const followed = await perform(this.superset.run, followPrecisely(this.#homotopy, path, leastStrictness));
    if (followed) this.#followed.set(path, followed);
    else {
      this.#followed.delete(path);
      this.lost.add(path);
    }
  }

  /** Paths that have become one with another. */
  #collisions(): Followed[] {
    const placeOf = ({ precise, limit }: Followed): PreciseVector =>
      limit.isRegular ? limit : (precise.checkpoint as PreciseVector);
    const isSame = (a: Followed, b: Followed): boolean => {
      const [p, q] = [placeOf(a), placeOf(b)];
      // A sample loses under half of its bits, and so does the distance between two paths.
      return a.limit.isRegular ? coincide(a.limit, b.limit) : gapOf(p, q) <= -Math.min(p.bits, q.bits) / 2;
    };
    return groupsOf([...this.#followed.values()], placeOf, isSame)
      .filter((group) => group.length > 1)
      .flat();
  }

  /**
   * Follows paths until the search `isDone`, and returns those that it took. Then it records the ends of all paths so
   * far. `mayBeEmbedded` says whether there may be components of higher dimension.
   */
  async follow(paths: readonly Path[], mayBeEmbedded: boolean, isDone: () => boolean): Promise<Set<Path>> {
    const { ledger } = this.superset;
    const taken = new Set<Path>();
    for (const path of paths) {
      await this.#followOne(path, 0);
      taken.add(path);
      const followed = this.#followed.get(path);
      const isSolution = followed?.limit.isRegular && (await this.#recordRegular(followed));
      if (isSolution && isDone() && this.#collisions().length === 0) break;
    }
    for (let strictness = 1; strictness <= RETRIES + 1; strictness++) {
      const collided = this.#collisions().map(({ path }) => path);
      ledger.record(
        collided.map(({ id }) => id),
        UNRESOLVED,
      );
      for (const path of collided) await this.#followOne(path, strictness);
      for (const followed of collided.map((path) => this.#followed.get(path)))
        if (followed?.limit.isRegular) await this.#recordRegular(followed);
    }
    const singular = [...this.#followed.values()].filter(({ limit }) => !limit.isRegular);
    const isSame = (a: Followed, b: Followed): boolean => coincide(a.limit, b.limit);
    for (const group of groupsOf(singular, ({ limit }) => limit, isSame)) {
      const ids = group.map(({ path }) => path.id);
      const key = `${ids} ${mayBeEmbedded}`;
      if (!this.#verdicts.has(key)) this.#verdicts.set(key, await this.#singularEnd(group, mayBeEmbedded));
      ledger.record(ids, this.#verdicts.get(key) as End);
    }
    return taken;
  }

  /** Says whether the end is a solution. */
  async #recordRegular({ path, precise, limit }: Followed): Promise<boolean> {
    const { run, model, section } = this.superset;
    // Only with more equations than unknowns does a regular end claim that something is zero.
    const deeper = section.isSquare ? limit : await perform(run, precise.limit(2 * model.depth));
    const end = deeper ? await this.#regularEnd(deeper) : UNRESOLVED;
    this.superset.ledger.record([path.id], end);
    return end.kind === "regular";
  }

  async #regularEnd(limit: Limit): Promise<End> {
    const { run, model, section, slice } = this.superset;
    const sharp = dehomogenized(limit);
    if (!sharp) return AT_INFINITY;
    const arithmetic = new Arithmetic(limit.bits);
    if (!section.isSquare && arithmetic.largest(this.#homotopy.forms(arithmetic, limit.entries)) > -1.5 * model.depth)
      return EXTRANEOUS;
    const x = rounded(sharp);
    if (!x.every(Number.isFinite)) return UNRESOLVED;
    // A path that doubles settled is not followed again, so one that jumped onto it stays unresolved.
    for (const other of this.#settled[this.#seen.find(x)] ?? []) {
      const twin = await perform(run, section.precise.refine(other.x, LEAST_DEPTH, slice.data));
      if (!twin || coincide({ ...twin, error: errorOf(twin) }, sharp)) return UNRESOLVED;
    }
    return { kind: "regular", x, condition: Number.POSITIVE_INFINITY, sharp };
  }

  /**
   * As many paths end at an isolated zero of a square system as its multiplicity. Squaring up can raise the multiplicity,
   * and beside components a point may be on one, so there the dual space decides.
   */
  async #singularEnd(group: readonly Followed[], mayBeEmbedded: boolean): Promise<End> {
    const { run, section } = this.superset;
    const { precise, limit } = group.reduce((a, b) => (b.limit.error < a.limit.error ? b : a));
    if (!dehomogenized(limit)) return AT_INFINITY;
    const isLinear = !this.superset.homotopy.staysInFamily && group.some((followed) => followed.precise.isLinear);
    if (isLinear && mayBeEmbedded) return ON_COMPONENT;
    const sharp = await perform(run, sharpEnd(precise, LEAST_DEPTH));
    const x = sharp && rounded(sharp);
    if (!x?.every(Number.isFinite)) return UNRESOLVED;
    if (!isLinear && group.length === 1 && !this.superset.homotopy.staysInFamily)
      return undecided(x, "only one path was followed to this singular point");
    const isCounted = section.isSquare && !mayBeEmbedded;
    const found = isLinear
      ? "notIsolated"
      : isCounted
        ? group.length
        : await perform(run, this.#multiplicity(precise, x, group.length));
    if (found === "notIsolated")
      return mayBeEmbedded
        ? ON_COMPONENT
        : undecided(x, "this point is on a set of solutions that matches no component");
    if (typeof found !== "number" || (section.isSquare && found !== group.length))
      return undecided(x, `the multiplicity of this point, at which ${group.length} paths end, could not be found`);
    const sharpen = (accuracy: number, shift?: Vector) => sharpEnd(shift ? precise.moved(shift) : precise, accuracy);
    return { kind: "singular", x, error: 0, multiplicity: found, sharpen };
  }

  *#multiplicity(precise: PrecisePath, x: Vector, most: number): Steps<Multiplicity> {
    const { model, section, slice } = this.superset;
    const problem = section.on(slice);
    const sizes = moduli(
      evaluator(
        termSizes(
          problem.equations,
          model.scales.map(() => ONE),
        ),
      )([]),
    ).map(Math.log2);
    // At a large point, an error in the point grows in the Taylor coefficients.
    const growth = (model.degrees[0] + 1) * Math.log2(2 * sizeOf(x));
    let found: Multiplicity = "unclear";
    for (let doublings = 0; doublings <= MOST_DOUBLINGS && found === "unclear"; doublings++) {
      const accuracy = model.depth * 2 ** doublings;
      const sharp = yield* sharpEnd(precise, accuracy + growth);
      if (sharp) found = yield* exactMultiplicity(problem, [...sizes], sharp, accuracy, most);
    }
    return found;
  }
}
