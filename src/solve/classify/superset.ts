/** A witness superset: the paths of one homotopy to one slice, and the ledger of their ends. */
import { EPSILON } from "../../core/complex.ts";
import type { PointSet } from "../../core/point-set.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { difference, norm, type Vector } from "../../linalg/vector.ts";
import { polishedSet, separation } from "../../local/distance.ts";
import type { Claim } from "../fit/conditions.ts";
import type { Fit } from "../fit/fit.ts";
import type { Model } from "../model.ts";
import { mapStoppably, type Run, splitPoints } from "../run.ts";
import type { Homotopy } from "../track/homotopy.ts";
import { outlookOf } from "../track/infinity.ts";
import { EXTRANEOUS, Ledger } from "../track/ledger.ts";
import { followPaths, GOOD_CONDITION, type Path } from "../track/paths.ts";
import { affine, Tracker, type Waypoint } from "../track/segments.ts";
import type { Witness } from "../witness/membership.ts";
import type { Section } from "../witness/section.ts";
import type { Endpoint } from "./endpoint.ts";

/** What is known of the dimensions above a slice's. */
export interface Higher {
  /** Whether they may have any component. */
  exists: boolean;
  witnesses: readonly Witness[];
  /** On inexact data, the nearest system that has them all. */
  fit?: Fit;
}

/** A path that reached t = 0 in doubles. */
export interface Arrival {
  path: Path;
  end: Waypoint;
  /** The simple solution of all the equations that is there, as far as doubles and the data can tell. */
  simple?: Vector;
  /** Otherwise, where Gauss-Newton on all the equations took it, however far that is. */
  polished?: { x: Vector; outcome: number };
}

/** Gauss-Newton on all equations moves an end of the squared-up system by the noise, which is usually below this. */
export const SAME_END = 0.1;

/** Two runs to one solution end within a few times the reach of the noise. */
const DISTINCT = 30;

/** Data error must move a well-conditioned solution less than this part of each coordinate. */
const CLEAR_SHIFT = 1e-3;

/** It fills as it runs, so what was found before the time ran out can still be read. */
export abstract class WitnessSuperset {
  readonly ledger: Ledger;
  /** On inexact data, a system inside the data error that has the multiple ends and the higher components. */
  fit?: Fit;
  /** Points that one such system has apart from those components, and another has on them. */
  readonly embedded: Claim[] = [];
  protected readonly tracker: Tracker;
  readonly #seen: PointSet;
  readonly #pathTo = new Map<Vector, number>();

  constructor(
    readonly run: Run,
    readonly model: Model,
    readonly section: Section,
    readonly slice: Matrix,
    readonly homotopy: Homotopy,
  ) {
    this.ledger = new Ledger(homotopy.paths);
    this.tracker = new Tracker(run, homotopy, slice);
    this.#seen = polishedSet(2 * model.unknowns);
  }

  /** Whether the fate of a path that did not arrive is open. */
  protected isOpen(path: Path): boolean {
    return !path.end && !path.gone && outlookOf(path.waypoints) !== "vanishing";
  }

  /** The number of regular ends that would leave no solution to be found. */
  protected abstract missing(): number;

  /** Records the ends of a batch that doubles settle, and keeps the other paths. */
  protected abstract admit(arrivals: readonly Arrival[], others: readonly Path[]): Promise<void>;

  /** Whether a component of higher dimension may have drawn some path. */
  abstract suggestsHigher(): Promise<boolean>;

  /** Finds the ends of the paths that were kept. */
  abstract resolve(higher: Higher): Promise<void>;

  /** Follows every path as far as doubles go. */
  async track(onPaths: (count: number) => void): Promise<void> {
    const goal = { isOpen: (path: Path) => this.isOpen(path), missing: () => this.missing() };
    for await (const paths of followPaths(this.tracker, this.ledger, goal)) {
      await this.admit(
        await this.#arrivals(paths.filter(({ end }) => end)),
        paths.filter(({ end }) => !end),
      );
      onPaths(paths.length);
    }
  }

  async #arrivals(paths: readonly Path[]): Promise<Arrival[]> {
    if (paths.length === 0) return [];
    const { run, section, slice, model } = this;
    const ends = paths.map(({ end }) => affine((end as Waypoint).x));
    const { x, outcome } = await section.polish(run, ends, slice);
    return mapStoppably(run, splitPoints(x, paths.length), (polished, i) => {
      const [path, end] = [paths[i], paths[i].end as Waypoint];
      if (separation(ends[i], polished) <= SAME_END && section.isSimple(outcome[i], polished, slice)) {
        // The verdict samples the curvature in one direction, and sees none if that runs along a multiple component.
        const isSplit = model.coarse && section.noise.mayBeSplit(polished, slice.data);
        return { path, end, simple: isSplit ? undefined : polished.slice() };
      }
      // The verdict measures small coordinates absolutely, and so may see nothing at a badly scaled point. An isolated
      // one that is well-conditioned with each coordinate measured by itself is a simple solution all the same.
      const isClear =
        end.measure === "toric" && end.condition <= Math.min(GOOD_CONDITION, CLEAR_SHIFT / model.dataError);
      const simple = isClear && section.isSquare && slice.rows === 0 ? ends[i] : undefined;
      return { path, end, simple, polished: { x: polished, outcome: outcome[i] } };
    });
  }

  /** Records a simple solution unless it is known. Two that are very near are distinct if noise cannot move them as far. */
  protected recordSimple(path: number, x: Vector, condition: number): boolean {
    const twin = this.#seen.add(x) ? undefined : this.#seen.points[this.#seen.find(x)];
    const reach = (): number => Math.max(...this.section.noise.shifts(x, this.slice.data).map(norm));
    if (twin && !(norm(difference(x, twin)) > DISTINCT * reach())) return false;
    this.ledger.record([path], { kind: "regular", x, condition });
    this.#pathTo.set(x, path);
    return true;
  }

  /** The simple solutions so far, each with its path. */
  protected simpleEnds(): Endpoint[] {
    return this.ledger.ends("regular").flatMap(({ x, condition }): Endpoint[] => {
      const path = this.#pathTo.get(x);
      return path === undefined ? [] : [{ x, error: EPSILON * condition, paths: [path], kind: "arrived" }];
    });
  }

  /** Takes back a simple solution of the squared-up system, which has turned out to be no witness point. */
  discard(x: Vector): void {
    const path = this.#pathTo.get(x);
    if (path !== undefined) this.ledger.record([path], EXTRANEOUS);
  }
}
