/** The search over all dimensions: which of them to follow paths in, from which start system, and how often. */
import type { Matrix } from "../linalg/matrix.ts";
import { ModularCount } from "./classify/count.ts";
import { ExactSuperset } from "./classify/exact.ts";
import { InexactSuperset } from "./classify/inexact.ts";
import { judged, judgeOf } from "./classify/judge.ts";
import { type Level, levelOf, unfinishedLevel } from "./classify/level.ts";
import type { Higher, WitnessSuperset } from "./classify/superset.ts";
import type { Fit } from "./fit/fit.ts";
import type { Model } from "./model.ts";
import type { SolveProgress } from "./result.ts";
import { pause, type Run } from "./run.ts";
import { cheapestAmpleStart, cheapestStart, type Start, startWithAtMost, totalDegree } from "./start/choose.ts";
import { familyStart, type Member, memberByMonodromy } from "./start/family-start.ts";
import type { Homotopy } from "./track/homotopy.ts";
import { Section } from "./witness/section.ts";
import { randomSlice } from "./witness/slice.ts";

export interface SearchOptions {
  /** The lowest dimension that is wanted. */
  lowest: number;
  /** The model as one of a family whose general solutions are known. */
  member?: Member;
  /** The data that may move, where that is not each number of the model by itself. */
  judge?: Fit;
  /** May refuse the number of paths in a homotopy of the first dimension. */
  checkPaths?: (paths: number) => void;
  onProgress?: (progress: SolveProgress) => void;
}

/** Further tries of one dimension may take this many paths in all: a few seconds' worth. */
const SPARE_PATHS = 10_000;

/** Up to this cost, in paths, a start system takes seconds. Above it monodromy may be cheaper, and is given half as much. */
export const MODEST_COST = 4000;

/** Up to this cost it takes minutes. A search that has found all isolated points spends no more on looking for curves. */
export const BEARABLE_COST = 100_000;

/** Tries of one dimension. On coarse data up to half of all slices pass too near a crossing or too far out. */
const MAX_ATTEMPTS = { plain: 3, voted: 12 };

/** Each further try of exact data looks this many times as deep. */
const DEEPENING = 3;

/** A trace whose error is more than this part of a curved component's acceleration cannot tell a line from a curve. */
const SHARP_TRACE = 1;

/** Solutions on the slice, with their multiplicities. Monodromy may have found some that the paths missed. */
const weightOf = ({ superset, pieces }: Level): number =>
  Math.max(
    superset.ledger.weight,
    pieces.reduce((total, { points, multiplicity }) => total + points.length * multiplicity, 0),
  );

const signatureOf = ({ pieces }: Level): string =>
  pieces
    .map(({ points, multiplicity }) => `${points.length}×${multiplicity}`)
    .sort()
    .join();

/** The lowest dimension that a component can have: each equation takes away at most one. */
export const leastDimension = ({ unknowns, equations }: Model): number => Math.max(0, unknowns - equations.length);

/** It fills as it runs, so what was found before the time ran out can still be read. */
export class Search {
  /** By dimension, the try that stands. */
  readonly #levels = new Map<number, Level>();
  /** Dimensions on whose components no two slices agreed. */
  readonly #unconfirmed = new Set<number>();
  readonly #starts = new Map<number, Start>();
  readonly #count: ModularCount;
  readonly #first: number;
  readonly #judge?: Fit;
  /** Whether there may be components, but the search for them was given up as too long. */
  skippedComponents = false;

  constructor(
    readonly run: Run,
    readonly model: Model,
    readonly options: SearchOptions,
  ) {
    this.#first = Math.max(options.lowest, leastDimension(model));
    this.#judge = options.judge ?? judgeOf(model);
    this.#count = new ModularCount(run, model, this.#first);
  }

  /** By falling dimension. */
  get levels(): Level[] {
    return [...this.#levels].sort(([a], [b]) => b - a).map(([, level]) => level);
  }

  #superset(section: Section, homotopyFor: (slice: Matrix) => Homotopy, retries = 0): WitnessSuperset {
    const { run } = this;
    const model = { ...this.model, depth: this.model.depth * DEEPENING ** retries };
    const slice = randomSlice(section.dimension, model.unknowns, run.random);
    const homotopy = homotopyFor(slice);
    return model.exact
      ? new ExactSuperset(run, model, section, slice, homotopy, this.#count)
      : new InexactSuperset(run, model, section, slice, homotopy);
  }

  /** Follows the paths in doubles. Until a try has found more, the one before it stands. */
  async #track(superset: WitnessSuperset): Promise<void> {
    const { dimension } = superset.section;
    const total = superset.homotopy.paths;
    let done = 0;
    const onPaths = (count: number): void => {
      done += count;
      this.options.onProgress?.({ dimension, done, total });
    };
    if (!this.#levels.has(dimension)) this.#levels.set(dimension, unfinishedLevel(superset));
    onPaths(0);
    await pause(this.run);
    await superset.track(onPaths);
  }

  async #launch(section: Section, start: Start): Promise<WitnessSuperset> {
    if (section.dimension === this.#first) this.options.checkPaths?.(start.paths);
    const superset = this.#superset(section, start.homotopy);
    await this.#track(superset);
    this.#starts.set(section.dimension, start);
    this.#levels.set(section.dimension, unfinishedLevel(superset));
    return superset;
  }

  /**
   * `#explore` from the general solutions of a family. They bound the connected parts of the solution set, so if every
   * path ends at an isolated point there is nothing else.
   */
  async #exploreFrom(section: Section, start: Start): Promise<boolean> {
    const superset = await this.#launch(section, start);
    await superset.resolve({ exists: true, witnesses: [], fit: this.#judge });
    const { atInfinity, onComponent, unresolved } = superset.ledger.counts;
    if (atInfinity + onComponent + unresolved === 0 || this.model.unknowns === 1) return false;
    if (this.#count.solutionsIn(0) !== undefined) return false;
    this.skippedComponents = (await cheapestAmpleStart(this.run, this.model, 1)).cost > BEARABLE_COST;
    return !this.skippedComponents;
  }

  /** Follows the paths of one dimension, and says whether there may be components above it. */
  async #explore(dimension: number): Promise<boolean> {
    const { run, model } = this;
    const section = new Section(model, dimension);
    const count = this.#count;
    await count.workFor(0);
    const mustBeAmple = dimension > this.#first && !count.size;
    const given = dimension === 0 && this.options.member && familyStart(model, this.options.member, run.random);
    if (given) return this.#exploreFrom(section, given);
    const start = await (mustBeAmple ? cheapestAmpleStart : cheapestStart)(run, model, dimension);
    // Products of rotations have far fewer solutions than their terms suggest.
    const isChain = dimension === 0 && start.cost > MODEST_COST && model.lift.isAngle.includes(true);
    const member = isChain && (await memberByMonodromy(run, model, Math.min(start.cost, BEARABLE_COST) / 2));
    const own = member && familyStart(model, member, run.random);
    if (own) return this.#exploreFrom(section, own);
    const superset = await this.#launch(section, start);
    if (start.isAmple) {
      const isAnyHigher = await superset.suggestsHigher();
      // Solutions are missing, and to find them among all the paths to infinity would take high precision.
      const missing = (count.solutionsIn(dimension) ?? 0) - superset.ledger.weight;
      const wasted = superset.ledger.counts.unresolved - missing;
      const isShort = section.isSquare && missing > 0 && wasted > 0;
      const fewer = isShort && (await startWithAtMost(run, model, dimension, start.paths - wasted / 2));
      if (fewer) await this.#launch(section, fewer);
      return isAnyHigher;
    }
    // A start system's count bounds the connected parts of the solution set, so if all are points there is no other.
    if (start.paths > 0 && superset.ledger.counts.regular === start.paths) return false;
    await count.workFor(start.paths);
    if (count.size) return count.size.dimension > dimension;
    // Higher components show under an ample start system, on this slice or on the next.
    const [here, above] = [await cheapestAmpleStart(run, model, dimension), totalDegree(run, model, dimension + 1)];
    await count.workFor(Math.min(here.paths, above.paths));
    if (count.solutionsIn(dimension) !== undefined) return false;
    return count.size !== undefined || above.cost <= here.cost || (await this.#launch(section, here)).suggestsHigher();
  }

  /** Goes upwards until no higher component can exist, and then resolves downwards. */
  async conduct(): Promise<void> {
    const { model } = this;
    if (model.degrees.includes(0)) return;
    const highest = model.unknowns - Math.min(1, model.equations.length);
    for (let dimension = this.#first; dimension <= highest && (await this.#explore(dimension)); ) dimension++;
    const higher: Level[] = [];
    let fit = this.#judge;
    for (const { superset } of this.levels) {
      const level = await this.#settle(superset, {
        exists:
          this.skippedComponents || higher.some((above) => weightOf(above) > 0 || this.#flawsOf(above).length > 0),
        witnesses: higher.flatMap(({ witnesses }) => witnesses),
        fit,
      });
      if (level.pieces.length > 0) fit = level.fit;
      this.#levels.set(superset.section.dimension, level);
      higher.push(level);
    }
  }

  /** Why a level is not complete, as clauses for people. */
  #flawsOf(level: Level): string[] {
    const { ledger, section } = level.superset;
    const { unresolved } = ledger.counts;
    const [found, counted] = [weightOf(level), this.#count.solutionsIn(section.dimension)];
    return [
      unresolved > 0 && `paths are unresolved (${unresolved}), so solutions may be missing`,
      counted !== undefined &&
        counted !== found &&
        `the paths give ${found} solutions, but a count modulo a prime gives ${counted}`,
      level.pieces.some(({ complete }) => !complete) &&
        (this.#unconfirmed.has(section.dimension)
          ? "the data is too coarse to decide: different slices did not confirm one answer"
          : "the trace test did not pass for every component"),
    ].filter((text) => text !== false);
  }

  /** Of a search that has run to its end, as sentences for people. */
  shortfalls(): string[] {
    return this.levels.flatMap((level) =>
      this.#flawsOf(level).map((text) => `In dimension ${level.superset.section.dimension}, ${text}.`),
    );
  }

  /** Those with the most points come first, and of those the one with the least that is open. */
  #bestOf(attempts: readonly Level[]): Level {
    const open = ({ superset, pieces }: Level): number =>
      superset.ledger.counts.unresolved + pieces.filter(({ complete }) => !complete).length;
    return attempts.toSorted((a, b) => weightOf(b) - weightOf(a) || open(a) - open(b))[0];
  }

  /**
   * The attempt that can be trusted, if there is one. With inexact data a slice can hide a point, blur a trace, or meet
   * the pseudozero set where that is no component. So an answer needs two votes more than there are against it.
   */
  #trusted(attempts: readonly Level[], needsVotes: boolean): Level | undefined {
    const clean = attempts.filter((level) => this.#flawsOf(level).length === 0);
    const most = Math.max(...(needsVotes || this.model.exact ? clean : attempts).map(weightOf));
    const full = clean.filter((level) => weightOf(level) === most);
    if (!needsVotes) return full[0];
    const sharp = full.filter(({ pieces, fit }) => fit || pieces.every(({ blur }) => blur <= SHARP_TRACE));
    const heavier = attempts.filter((level) => weightOf(level) > most).length;
    const votes = (level: Level): number => sharp.filter((other) => signatureOf(other) === signatureOf(level)).length;
    return sharp.find((level) => votes(level) >= sharp.length - votes(level) + heavier + 2);
  }

  /** Components that another slice has shown and the fit has confirmed need no second fit. */
  async #judged(level: Level, { fit }: Higher, earlier: readonly Level[]): Promise<Level> {
    if (level.superset.section.dimension === 0) return { ...level, fit: level.superset.fit };
    if (!fit || level.pieces.length === 0) return level;
    const isWhole = level.pieces.every(({ complete }) => complete);
    const same = isWhole && earlier.find((other) => other.fit && signatureOf(other) === signatureOf(level));
    return same ? { ...level, fit: same.fit } : judged(level, fit);
  }

  async #settle(first: WitnessSuperset, higher: Higher): Promise<Level> {
    const { section, homotopy } = first;
    const isSliced = section.dimension > 0 && !this.model.exact;
    const needsVotes = isSliced && (first.ledger.weight > 0 || !first.ledger.isSettled);
    const limit = Math.min(2 + SPARE_PATHS / homotopy.paths, isSliced ? MAX_ATTEMPTS.voted : MAX_ATTEMPTS.plain);
    // Another slice is change enough, and then the homotopy need not be compiled again.
    const homotopyFor = isSliced ? () => homotopy : (this.#starts.get(section.dimension) as Start).homotopy;
    const attempts: Level[] = [];
    for (let superset = first; ; ) {
      await superset.resolve(higher);
      attempts.push(await this.#judged(await levelOf(superset), higher, attempts));
      const trusted = this.#trusted(attempts, needsVotes);
      if (trusted) return trusted;
      if (attempts.length + 1 > limit) break;
      superset = this.#superset(section, homotopyFor, this.model.exact ? attempts.length : 0);
      await this.#track(superset);
    }
    const best = this.#bestOf(attempts);
    if (needsVotes) {
      this.#unconfirmed.add(section.dimension);
      for (const piece of best.pieces) piece.complete = false;
    }
    return best;
  }
}
