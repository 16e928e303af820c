/**
 * The ends of paths on exact data. Doubles settle an end only by an inequality: a Jacobian that is safely invertible, or
 * a residual that is safely not zero. Whatever claims that something is zero goes to `PreciseEnds`, unless the paths that
 * are settled already account for every solution that the modular count allows.
 */
import { EPSILON } from "../../core/complex.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { separation } from "../../local/distance.ts";
import type { Model } from "../model.ts";
import { mapStoppably, type Run } from "../run.ts";
import type { Homotopy } from "../track/homotopy.ts";
import { outlookOf } from "../track/infinity.ts";
import { AT_INFINITY, EXTRANEOUS, ON_COMPONENT } from "../track/ledger.ts";
import { FAIR_CONDITION, GOOD_CONDITION, type Path, REGULAR_SLOWING } from "../track/paths.ts";
import { affine, heightOf } from "../track/segments.ts";
import { footings, type Witness } from "../witness/membership.ts";
import type { Section } from "../witness/section.ts";
import { sliceThrough } from "../witness/slice.ts";
import type { ModularCount } from "./count.ts";
import { solves } from "./endpoint.ts";
import { PreciseEnds } from "./precise-ends.ts";
import { type Arrival, type Higher, SAME_END, WitnessSuperset } from "./superset.ts";

const seemsToDiverge = ({ end, waypoints }: Path): boolean => !end && outlookOf(waypoints) !== "bounded";

export class ExactSuperset extends WitnessSuperset {
  /** Paths that have been neither settled nor followed in high precision. Likely solutions come first. */
  #open: Path[] = [];
  #precise?: PreciseEnds;

  constructor(
    run: Run,
    model: Model,
    section: Section,
    slice: Matrix,
    homotopy: Homotopy,
    readonly count: ModularCount,
  ) {
    super(run, model, section, slice, homotopy);
  }

  /** Solutions that the count says are still to be found. */
  #uncounted(): number {
    return (this.count.solutionsIn(this.section.dimension) ?? Number.POSITIVE_INFINITY) - this.ledger.weight;
  }

  protected missing(): number {
    return this.section.isSquare ? this.#uncounted() : Number.POSITIVE_INFINITY;
  }

  protected async admit(arrivals: readonly Arrival[], others: readonly Path[]): Promise<void> {
    const { ledger, section } = this;
    await mapStoppably(this.run, arrivals, ({ path, end, simple }) => {
      const isFirm = !path.doubtful && end.condition <= GOOD_CONDITION;
      if (isFirm && section.isSquare && simple && this.recordSimple(path.id, simple, end.condition)) return;
      const endpoint = { x: affine(end.x), error: (EPSILON * end.condition) / heightOf(end.x) };
      const isStray = isFirm && !section.isSquare && !simple && endpoint.error <= EPSILON * GOOD_CONDITION;
      if (isStray && !solves(section.unsliced, endpoint)) ledger.record([path.id], EXTRANEOUS);
      else if (simple) this.#open.unshift(path);
      else this.#open.push(path);
    });
    for (const path of others) {
      if (path.gone && !path.doubtful) ledger.record([path.id], AT_INFINITY);
      else this.#open.push(path);
    }
  }

  async suggestsHigher(): Promise<boolean> {
    await this.count.workFor(this.#open.length);
    if (this.count.size) return this.count.size.dimension > this.section.dimension;
    if (!this.#open.every((path) => path.end || seemsToDiverge(path))) return true;
    await this.resolve({ exists: false, witnesses: [] });
    return !this.ledger.isSettled || this.ledger.counts.singular > 0;
  }

  /**
   * Next to a smooth point of a reduced component, within a ball where the Jacobian hardly changes, every solution is on
   * that component. So a path that closes in like t on a point of that ball ends on the component.
   */
  async #leaveSmoothPoints(witness: Witness): Promise<void> {
    const { run } = this;
    const closing = this.#open.flatMap((path) => {
      const points = path.waypoints.filter(({ condition }) => condition <= FAIR_CONDITION).map(({ x }) => affine(x));
      const moves = points.map((x, j) => (j > 0 ? separation(x, points[j - 1]) : 0));
      const place = moves.findLastIndex((moved, j) => j > 2 && moved <= REGULAR_SLOWING * moves[j - 1]);
      return path.doubtful || place < 0 ? [] : [{ path, x: points[place], moved: moves[place] }];
    });
    const feet = await footings(
      run,
      witness,
      closing.map(({ x }) => x),
      SAME_END,
    );
    const settled = new Set<Path>();
    await mapStoppably(run, closing, ({ path, x, moved }, i) => {
      const foot = feet[i]?.x;
      const through = sliceThrough(witness.slice, x).data;
      if (!foot || !witness.section.noise.isAloneWithin(moved + separation(x, foot), foot, through)) return;
      this.ledger.record([path.id], ON_COMPONENT);
      settled.add(path);
    });
    this.#open = this.#open.filter((path) => !settled.has(path));
  }

  async resolve(higher: Higher): Promise<void> {
    for (const witness of higher.witnesses)
      if (witness.section.problem.unknowns === this.model.unknowns && this.#open.length > 0)
        await this.#leaveSmoothPoints(witness);
    await this.count.workFor(this.#open.length);
    // Solutions are likelier to be at the ends of bounded paths, and once all are found the rest need not be followed.
    for (const isTaken of [(path: Path) => !seemsToDiverge(path), seemsToDiverge]) {
      const paths = this.#open.filter(isTaken);
      if (this.#uncounted() === 0 || (paths.length === 0 && !this.#precise)) continue;
      this.#precise ??= new PreciseEnds(this, this.tracker);
      const followed = await this.#precise.follow(paths, higher.exists, () => this.#uncounted() === 0);
      this.#open = this.#open.filter((path) => !followed.has(path));
    }
    if (this.#uncounted() !== 0) return;
    for (const path of [...this.#open.splice(0), ...(this.#precise?.lost ?? [])])
      this.ledger.record([path.id], this.section.isSquare || !path.end ? AT_INFINITY : EXTRANEOUS);
  }
}
