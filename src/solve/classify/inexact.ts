/** The ends of paths on inexact data, where the noise decides what is the same: the pseudozero set joins such points. */
import { EPSILON } from "../../core/complex.ts";
import { rounded } from "../../exact/precise.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";
import { separation, sizeOf } from "../../local/distance.ts";
import { MISFIT_MARGIN } from "../../local/noise.ts";
import { PseudozeroSet } from "../../local/pseudozeros.ts";
import type { Failure } from "../fit/components.ts";
import type { Claim } from "../fit/conditions.ts";
import type { Fit } from "../fit/fit.ts";
import { zeroAt } from "../fit/zero.ts";
import { mapStoppably, pause, perform } from "../run.ts";
import { cauchyLimits } from "../track/cauchy.ts";
import { outlookOf } from "../track/infinity.ts";
import { AT_INFINITY, EXTRANEOUS, ON_COMPONENT, undecided } from "../track/ledger.ts";
import type { Path } from "../track/paths.ts";
import { dehomogenized, followPrecisely, PreciseHomotopy } from "../track/precise-path.ts";
import { affine, heightOf, WAYPOINT_RATIO } from "../track/segments.ts";
import { centroid, clustersOf, joinedTo, mergeRepeats, partsOf } from "./clusters.ts";
import { type Endpoint, solves } from "./endpoint.ts";
import { falseJunk, withoutJunk } from "./junk.ts";
import { MultiplePoints } from "./multiple.ts";
import { type Arrival, type Higher, SAME_END, WitnessSuperset } from "./superset.ts";

/** An end whose residual is this many times the noise is too far from any solution to look for one. */
const HOPELESS_MISFIT = 1e6;

/** On a segment t falls by 100, so a residual that keeps this share of its size is not falling with it. */
const ADRIFT = { ratio: 0.3, movement: 0.1 };

/** The pseudozero set leads to infinity. From a point smaller than this, it may as well be a component that was missed. */
const FAR_OUT = 2;

/** A path that runs out of digits beyond this size, at a point that solves nothing, was on its way to infinity. */
const HORIZON = { fine: 1e8, coarse: 1e4 };

/** A singular endpoint of one path is a simple solution if Newton's method finds one this near. */
const SAME_SOLUTION = 1e-3;

/** If the data error moves a path by less than this part, the underlying system has a path with the same fate. */
const ROBUST_SHIFT = 0.01;

const UNBOUNDED = "the equations hold within the data error on a set through this point that matches no component";

/** `x` and `error` are in projective coordinates. */
function endAt(x: Vector, error: number, paths: number[], kind: Endpoint["kind"]): Endpoint {
  return { x: affine(x), error: error / heightOf(x), paths, kind };
}

export class InexactSuperset extends WitnessSuperset {
  /** Paths for the endgame. */
  readonly #open: Path[] = [];
  readonly #endpoints: Endpoint[] = [];
  /** By its number, each path that doubles did not settle at once. */
  readonly #kept = new Map<number, Path>();
  /** Paths that failed or jumped before they came near their ends. */
  readonly #failed: Path[] = [];
  /** Of each path that the data error could have turned from a component, its point from before that. */
  readonly #turns: Vector[] = [];
  /** Simple solutions of some system inside the data error, which holds them too loosely for a verdict. */
  readonly #loose = new Set<Endpoint>();

  readonly #horizon = this.model.coarse ? HORIZON.coarse : HORIZON.fine;

  protected missing(): number {
    return Number.POSITIVE_INFINITY;
  }

  protected override isOpen(path: Path): boolean {
    return super.isOpen(path) && !this.#isAdrift(path);
  }

  /**
   * Whether a path that ran out of digits was not closing in on a solution. On the way to one, every residual falls
   * like t. Near infinity the homogeneous equations can hold to many digits while one of the user's does not at all.
   */
  #isAdrift({ waypoints, doubtful }: Path): boolean {
    if (doubtful || waypoints.length <= 3) return false;
    const near = this.section.unsliced;
    const [at, ...before] = waypoints
      .slice(-3)
      .reverse()
      .map(({ x }) => affine(x));
    const [values, noise] = [moduli(near.values(at)), near.bounds(at)];
    // A residual can pause for one segment on its way down, but not while the point is still on the move.
    const compared = separation(at, before[0]) > ADRIFT.movement ? before : before.slice(1);
    return compared.some((x) => {
      const earlier = moduli(near.values(x));
      return values.some((value, i) => value > Math.max(ADRIFT.ratio * earlier[i], HOPELESS_MISFIT * noise[i]));
    });
  }

  /** A path follows that of the underlying system until t is down to the data error. */
  #noteTurn({ waypoints, end }: Path): void {
    const { dataError } = this.model;
    const place = Math.max(1, Math.floor(Math.log(Math.max(dataError, EPSILON)) / Math.log(WAYPOINT_RATIO)));
    const around = [...waypoints.slice(place, place + 2), ...(end ? [end] : [])];
    if (waypoints.length > place && around.every(({ condition }) => condition * dataError <= ROBUST_SHIFT)) return;
    if (waypoints.length > 1) this.#turns.push(affine(waypoints[Math.min(place, waypoints.length - 1)].x));
  }

  protected async admit(arrivals: readonly Arrival[], others: readonly Path[]): Promise<void> {
    const { run, ledger, section } = this;
    const strays: Arrival[] = [];
    await mapStoppably(run, arrivals, (arrival) => {
      const { path, end, simple } = arrival;
      if (simple) {
        // Only with more equations than unknowns can a stray end be drawn to a solution that has its own path.
        if (!this.recordSimple(path.id, simple, end.condition) && !section.isSquare && !path.doubtful)
          ledger.record([path.id], EXTRANEOUS);
        return;
      }
      if (path.doubtful) return void this.#failed.push(path);
      const radius = (this.model.coarse ? SAME_END : HOPELESS_MISFIT * EPSILON) / heightOf(end.x);
      if (!this.#isStray(affine(end.x), radius)) this.#open.push(path);
      else strays.push(arrival);
    });
    await mapStoppably(run, strays, (stray) => {
      if (this.#recordsDisplaced(stray)) return;
      ledger.record([stray.path.id], EXTRANEOUS);
      this.#noteTurn(stray.path);
    });
    await mapStoppably(run, others, (path) => {
      if (this.isOpen(path)) this.#open.push(path);
      else if (path.doubtful) this.#failed.push(path);
      else this.#diverged(path);
    });
  }

  /**
   * Squaring up can be far worse conditioned than all the equations are, and the data error then moves an end a long way
   * from its solution. So a simple solution that a stray end leads to counts, if no other path has reached it.
   */
  #recordsDisplaced({ path, end, polished }: Arrival): boolean {
    const { section, slice, model } = this;
    if (!polished || !model.coarse || !(end.condition * model.dataError > SAME_END)) return false;
    const { x, outcome } = polished;
    if (!section.isSimple(outcome, x, slice) || section.noise.mayBeSplit(x, slice.data)) return false;
    return this.recordSimple(path.id, x.slice(), end.condition);
  }

  /** Whether a solution of the squared-up system has no solution of all the equations within `radius`. */
  #isStray(x: Vector, radius: number): boolean {
    const { section, slice } = this;
    if (section.isSquare) return false;
    const isHopeless = !(section.noise.misfit(x, slice.data) < HOPELESS_MISFIT);
    return isHopeless || !new PseudozeroSet(section.noise, slice.data).settle(x, radius);
  }

  #diverged(path: Path): void {
    this.ledger.record([path.id], AT_INFINITY);
    this.#noteTurn(path);
  }

  /** Keeps an endpoint, unless it is beyond the horizon and solves nothing. */
  #keep(end: Endpoint, paths: readonly Path[]): void {
    const isBeyond = sizeOf(end.x) > this.#horizon && this.section.noise.misfit(end.x, this.slice.data) > MISFIT_MARGIN;
    if (!isBeyond) this.#endpoints.push(end);
    else for (const path of paths) this.#diverged(path);
  }

  /** Takes the open paths to infinity or to singular endpoints. */
  async #endgame(): Promise<void> {
    const open = new Set(this.#open.splice(0));
    for (const path of open) this.#kept.set(path.id, path);
    const isFalling = (path: Path): boolean => outlookOf(path.waypoints) !== "bounded";
    for (const { x, error, infinite, paths } of await cauchyLimits(this.tracker, [...open])) {
      for (const path of paths) open.delete(path);
      const end = endAt(
        x,
        error,
        paths.map(({ id }) => id),
        "limit",
      );
      // A loop that is too wide for paths to infinity has a mean that is finite but solves nothing.
      if (!infinite && (!paths.every(isFalling) || solves(this.section.unsliced, end))) this.#keep(end, paths);
      else for (const path of paths) this.#diverged(path);
    }
    for (const path of open) {
      const { end, waypoints } = path;
      const [at, before] = waypoints.toReversed().map(({ x }) => affine(x));
      if (end) this.#keep(endAt(end.x, EPSILON * end.condition, [path.id], "arrived"), [path]);
      // Its loop ends on a path that was taken for infinite already, or it has no digits left for a loop.
      else if (!path.doubtful && isFalling(path)) this.#diverged(path);
      else if (waypoints.length > 2)
        this.#keep({ x: at, error: separation(at, before), paths: [path.id], kind: "lost" }, [path]);
      else this.#failed.push(path);
    }
  }

  async suggestsHigher(): Promise<boolean> {
    const { run, section, slice } = this;
    await this.#endgame();
    if (!this.ledger.isSettled) return true;
    const pseudozeros = new PseudozeroSet(section.noise, slice.data);
    for (const x of this.#turns) {
      await pause(run);
      const found = pseudozeros.settle(x, sizeOf(x) / 2);
      if (found && !section.noise.isSteady(found, slice.data)) return true;
    }
    return false;
  }

  /** The paths of an endpoint one by one, where they ended on the data as it is given. Those that did not are left out. */
  #arrivalsAt(endpoint: Endpoint): Endpoint[] {
    if (endpoint.kind === "arrived" && endpoint.paths.length === 1) return [endpoint];
    return endpoint.paths.flatMap((id) => {
      const end = this.#kept.get(id)?.end;
      return end ? [endAt(end.x, EPSILON * end.condition, [id], "arrived")] : [];
    });
  }

  /** Records the endpoints that are on a higher component or at infinity, and returns the others. */
  async #isolatedAmong(all: Endpoint[], higher: Higher): Promise<Endpoint[]> {
    const { run, ledger, section, slice } = this;
    const ends = await withoutJunk(run, all, higher.witnesses, new PseudozeroSet(section.unsliced));
    const junk = all.filter((end) => !ends.includes(end));
    for (const end of junk) ledger.record(end.paths, ON_COMPONENT);
    const pseudozeros = new PseudozeroSet(section.noise, slice.data);
    const finite: Endpoint[] = [];
    await mapStoppably(run, ends, (end) => {
      if (!pseudozeros.escapes(end.x)) finite.push(end);
      else ledger.record(end.paths, sizeOf(end.x) < FAR_OUT ? undecided(end.x, UNBOUNDED) : AT_INFINITY);
    });
    const { fit } = higher;
    if (!fit || junk.length === 0) return finite;
    const others = [...ledger.ends("regular"), ...ends.flatMap((end) => this.#arrivalsAt(end))].map(({ x }) => x);
    const suspects = junk.flatMap((end) => this.#arrivalsAt(end));
    const apart = await falseJunk(this, { ...higher, fit }, suspects, others);
    for (const end of apart) this.#loose.add(end);
    return [...finite, ...apart];
  }

  /** The ends of paths that doubles lost, on the data as it is given. */
  async #rescued(paths: readonly Path[]): Promise<Endpoint[]> {
    if (paths.length === 0) return [];
    const { run, model, ledger, tracker } = this;
    const homotopy = new PreciseHomotopy(tracker.homotopy, tracker.parameters, model.depth, this.#horizon);
    const ends: Endpoint[] = [];
    for (const path of paths) {
      const followed = await perform(run, followPrecisely(homotopy, path));
      if (!followed) continue;
      const sharp = dehomogenized(followed.limit);
      const x = sharp && rounded(sharp);
      if (!x) ledger.record([path.id], AT_INFINITY);
      else if (this.#isStray(x, SAME_END * sizeOf(x))) ledger.record([path.id], EXTRANEOUS);
      else ends.push({ x, error: EPSILON, paths: [path.id], kind: "arrived" });
    }
    return ends;
  }

  async resolve(higher: Higher): Promise<void> {
    await this.#endgame();
    const found = await this.#isolatedAmong(mergeRepeats(this.#endpoints.splice(0)), higher);
    const lost = found.flatMap(({ kind, paths }) =>
      kind === "lost" ? paths.map((id) => this.#kept.get(id) as Path) : [],
    );
    const rescued = await this.#isolatedAmong(await this.#rescued([...lost, ...this.#failed.splice(0)]), higher);
    const ends = [...found.filter(({ kind }) => kind !== "lost"), ...rescued];
    const pseudozeros = new PseudozeroSet(this.section.noise, this.slice.data);
    const multiple = new MultiplePoints(this.run, this.section, this.slice, higher.fit);
    for (const cluster of await clustersOf(this.run, ends, pseudozeros)) await this.#identify(cluster, multiple);
    if (ends.length > 0 || !this.fit) this.fit = multiple.fit;
    if (higher.fit && !this.section.isSquare && this.slice.rows === 0) await this.#discardMisfits(higher.fit);
  }

  /** With more equations than unknowns even a simple point is a claim, and the verdict lets one coarse number excuse all. */
  async #discardMisfits(base: Fit): Promise<void> {
    for (const { x } of this.ledger.ends("regular")) {
      if (this.section.unsliced.misfit(x) <= 1) continue;
      const fit = await perform(this.run, base.with([{ zeros: [zeroAt(x, this.slice)] }]));
      // The fit weighs each equation by its own error, so its point is the better one.
      if (fit.holds) x.set((fit.claims.at(-1) as Claim).zeros[0].x);
      else this.discard(x);
    }
  }

  /** Records a cluster as one point, or else as the points into which it falls. */
  async #identify(cluster: readonly Endpoint[], multiple: MultiplePoints): Promise<void> {
    const { run, ledger, section, slice } = this;
    const pseudozeros = new PseudozeroSet(section.noise, slice.data);
    const { x, paths } = centroid(cluster);
    if (paths.length === 1) {
      const [simple] = this.#loose.has(cluster[0]) ? [x] : await section.simplePoints(run, [x], slice);
      if (simple && separation(simple, x) <= SAME_SOLUTION && this.recordSimple(paths[0], simple, 1 / EPSILON)) return;
    }
    const asOne = async (ends: readonly Endpoint[]): Promise<"recorded" | Failure> => {
      const whole = centroid(ends);
      const end = await perform(run, multiple.at(whole.x, whole.paths.length));
      if (typeof end === "string") return end;
      ledger.record(whole.paths, end);
      return "recorded";
    };
    let outcome = paths.length > 1 ? await asOne(cluster) : await perform(run, multiple.couldBeDouble(x));
    const neighbours = outcome === "undecided" ? joinedTo(x, this.simpleEnds(), pseudozeros) : [];
    if (neighbours.length > 0) outcome = await asOne([...cluster, ...neighbours]);
    if (outcome === "recorded") return;

    const arrivals = cluster.flatMap((each) => this.#arrivalsAt(each));
    const isSplit = outcome === "refuted" && (paths.length === 1 || neighbours.length === 0) && section.isSquare;
    const parts = isSplit && arrivals.length === paths.length ? partsOf(arrivals, pseudozeros) : undefined;
    if (!parts || (paths.length === 1 && this.#loose.has(cluster[0]))) {
      const question = paths.length > 1 ? `the ${paths.length} paths that end here share one` : "this is an isolated";
      return ledger.record(paths, undecided(x, `the data is too coarse to tell whether ${question} solution`));
    }
    for (const arrival of arrivals) this.#loose.add(arrival);
    for (const part of parts) await this.#identify(part, multiple);
  }
}
