/** Adds rounds up, in order, to a result, and knows when the run is over. */
import type { DataError } from "../core/data-error.ts";
import { PointSet } from "../core/point-set.ts";
import type { BackendInfo, Effort } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import { apportion } from "./apportion.ts";
import type { SampleProgress } from "./options.ts";
import type { Outline } from "./outline.ts";
import { seamless, turnBack } from "./periodic.ts";
import {
  MARKS,
  marksOf,
  type PointBatch,
  type PointLayout,
  pickPoints,
  placesWhere,
  pointAt,
  slicePoints,
  slotsOf,
} from "./points.ts";
import { ENDINGS, type Round } from "./round.ts";
import { addSlices, gapNotes, noSlices, statisticsOf, type UniformStatistics } from "./volume.ts";

export interface SampleSummary extends PointLayout, Partial<UniformStatistics> {
  seed: number;
  backend: BackendInfo;
  dataError: DataError;
  starts: number;
  /** How the starts ended, by cause; the counts add up to `starts`. */
  outcomes: Record<string, number>;
  /** The points given of each dimension, highest first. */
  dimensions: { dimension: number; count: number }[];
  /** Whether the run gave all that was asked. If not, `notes` says why. */
  complete: boolean;
  notes: string[];
  /** The engine's work, for benchmarks. */
  effort: Effort;
}

/** With `distinct`, a finite set counts as exhausted once the run is this many times as long as at its last new point. */
const DROUGHT = 4;

/** Nor before each instance has had this many starts, since a round may hold only instances with no solution. */
const LEAST_STARTS_OF_INSTANCE = 32;

/** Rounding alone scatters the ends at a triple zero by its cube root. */
const DOUBTFUL_TOLERANCE = 1e-4;

const LISTED_INSTANCES = 5;

const COMMONEST_FAILURE: Record<string, string> = {
  diverged: "most starts ran off to infinity or out of a function's domain",
  unconverged: "most starts never settled",
  stationary: "most starts stopped at points that solve nothing; if the data is coarser than assumed, give its digits",
  rankDeficient: "most starts ended where the rank is too low to tell the dimension; try seeking ultrasingular points",
  rankExceeded: "most starts ended on a set of lower dimension",
  outsideConditions: "most starts ended at points that fail an inequality",
  outsideBox: "most starts ended outside the box",
};

const MARK_NOTES = {
  onBoundary: "Points that the errors leave on the boundary of an inequality",
  rankInDoubt: "Points that solve the equations within the data error but whose rank is in doubt, as near a fold",
};

export class Tally {
  readonly outline: Outline;
  readonly #outcomes: Record<string, number> = { accepted: 0 };
  readonly #dimensions = new Map<number, number>();
  /** The isolated points given so far, for each instance: all of them, and those whose rank is in doubt. */
  readonly #seen = new Map<number, PointSet[]>();
  readonly #marked = { onBoundary: 0, rankInDoubt: 0 };
  readonly #sums = noSlices();
  /** For each instance, 1 if it has a point. */
  readonly #served: Uint8Array;
  #effort = totalEffort([]);
  #starts = 0;
  #rounds = 0;
  #lastFruitfulRound = 0;

  constructor(outline: Outline) {
    this.outline = outline;
    this.#served = new Uint8Array(outline.instances ?? 0);
  }

  /** Rounds taken so far, which is also the number of the next. */
  get rounds(): number {
    return this.#rounds;
  }

  get #remaining(): number {
    const { goal } = this.outline;
    return "count" in goal ? goal.count - this.#outcomes.accepted : Number.POSITIVE_INFINITY;
  }

  get #exhausted(): boolean {
    const { distinct, isolatedOnly, goal, rounds } = this.outline;
    const dry = this.#rounds >= Math.min(rounds, DROUGHT * Math.max(1, this.#lastFruitfulRound));
    const triedAll = this.#starts >= LEAST_STARTS_OF_INSTANCE * (this.outline.instances ?? 0) || this.#rounds >= rounds;
    return distinct !== undefined && isolatedOnly && "count" in goal && dry && triedAll && this.#outcomes.accepted > 0;
  }

  get over(): boolean {
    return this.#remaining === 0 || this.#exhausted || this.#rounds >= this.outline.rounds;
  }

  /** Whether round `number` is likely to be needed, and so worth starting before those ahead of it are in. */
  expects(number: number): boolean {
    const { roundPoints, rounds } = this.outline;
    const pace = this.#rounds > 0 ? this.#outcomes.accepted / this.#rounds : roundPoints;
    return number < rounds && (number - this.#rounds) * pace < this.#remaining;
  }

  /** Takes the next round and returns the points that it adds to the result. */
  take(round: Round): PointBatch[] {
    const fresh = round.parts.map((part) => this.#withoutRepeats(part));
    const counts = apportion(
      this.#remaining,
      fresh.map((part) => part.count),
    );
    const given = fresh.map((part, j) => slicePoints(part, 0, counts[j])).filter((part) => part.count > 0);
    const [found, distinct, kept] = [round.parts, fresh, given].map((parts) =>
      parts.reduce((sum, part) => sum + part.count, 0),
    );
    ENDINGS.forEach((name, code) => {
      this.#count(name, name === "accepted" ? kept : round.outcomes[code]);
    });
    this.#count("repeated", found - distinct);
    this.#count("surplus", distinct - kept);
    for (const part of given) {
      this.#countDimensions(part.dimension);
      if (this.#served.length > 0)
        for (const origin of part.origin ?? []) this.#served[origin % this.#served.length] = 1;
      for (const name of marksOf(part)) this.#marked[name] += part[name]?.reduce((sum, flag) => sum + flag, 0) ?? 0;
    }
    if (round.sums) addSlices(this.#sums, round.sums);
    this.#starts += round.starts;
    this.#effort = totalEffort([{ effort: this.#effort }, round]);
    this.#rounds++;
    if (kept > 0) this.#lastFruitfulRound = this.#rounds;
    return given;
  }

  progress(): SampleProgress {
    const { goal, backend } = this.outline;
    const count = this.#outcomes.accepted;
    const fraction = "count" in goal ? count / goal.count : this.#starts / goal.starts;
    return {
      count,
      starts: this.#starts,
      outcomes: { ...this.#outcomes },
      backend,
      fraction: this.over ? 1 : fraction,
    };
  }

  summary(): SampleSummary {
    const { variables, real, seed, backend, dataError, notes, goal, distinct, flaw } = this.outline;
    // Finding no ultrasingular point is an answer to the question whether there are any.
    const answered = "starts" in goal || this.#remaining === 0 || this.#exhausted;
    const complete = this.over && (answered || (distinct !== undefined && this.#outcomes.accepted === 0));
    const isUniform = this.#sums.slices > 0;
    const marked = MARKS.filter((name) => this.#marked[name] > 0);
    const dimensions = [...this.#dimensions].map(([dimension, count]) => ({ dimension, count }));
    return {
      variables,
      real,
      seed,
      backend,
      dataError,
      starts: this.#starts,
      outcomes: { ...this.#outcomes },
      dimensions: dimensions.sort((a, b) => b.dimension - a.dimension),
      ...(isUniform && statisticsOf(this.#sums, this.#outcomes.accepted)),
      complete: complete && !flaw,
      notes: [
        ...notes,
        ...marked.map((name) => `${MARK_NOTES[name]}: ${this.#marked[name]}, marked ${name}.`),
        ...(isUniform ? gapNotes(this.#sums) : []),
        ...(flaw ? [flaw] : []),
        ...this.#explanation(complete),
      ],
      effort: this.#effort,
    };
  }

  #explanation(complete: boolean): string[] {
    const { accepted, ...failures } = this.#outcomes;
    if (!this.over) return [`The run was stopped early, with ${accepted} points.`];
    if (accepted > 0) {
      const empty = placesWhere(this.#served.length, (instance) => this.#served[instance] === 0);
      const listed = `${empty.slice(0, LISTED_INSTANCES).join(", ")}${empty.length > LISTED_INSTANCES ? ", …" : ""}`;
      return [
        ...(empty.length > 0 ? [`${empty.length} of ${this.#served.length} instances got no point: ${listed}.`] : []),
        ...(complete ? [] : [`Gave up with ${accepted} points: too few starts reach a solution.`]),
      ];
    }
    const [commonest] = Object.entries(failures).sort((a, b) => b[1] - a[1])[0] ?? [];
    const cause = commonest ? ` (${COMMONEST_FAILURE[commonest]})` : "";
    return [`No ${this.outline.searchedFor} was found${cause}. There may be none; sampling cannot prove that.`];
  }

  #count(name: string, more: number): void {
    if (more > 0) this.#outcomes[name] = (this.#outcomes[name] ?? 0) + more;
  }

  /** Counts by runs, since nearly every batch has a single dimension. */
  #countDimensions(dimensions: Uint16Array): void {
    const { length } = dimensions;
    for (let first = 0, end = 0; first < length; first = end) {
      const dimension = dimensions[first];
      while (end < length && dimensions[end] === dimension) end++;
      this.#dimensions.set(dimension, (this.#dimensions.get(dimension) ?? 0) + end - first);
    }
  }

  #withoutRepeats(part: PointBatch): PointBatch {
    const { distinct } = this.outline;
    if (!distinct) return part;
    const { angles = [] } = distinct;
    const floors = [...distinct.floors, ...angles.map(() => 1)];
    const isNew = (place: number): boolean => {
      const x = pointAt(part, place);
      turnBack(x, angles);
      if (part.dimension[place] > 0) return true;
      const instance = (part.origin?.[place] ?? 0) % distinct.instances;
      const seen =
        this.#seen.get(instance) ?? [distinct.tolerance, DOUBTFUL_TOLERANCE].map((own) => new PointSet(floors, own));
      this.#seen.set(instance, seen);
      const key = seamless(x, angles);
      return seen[0].add(key) && (!part.rankInDoubt?.[place] || seen[1].add(key));
    };
    return pickPoints(part, placesWhere(part.count, isNew), slotsOf(this.outline));
  }
}
