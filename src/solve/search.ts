/** The search over all dimensions: which of them to survey, and how often to try each. */

import type { Matrix } from "../linalg/matrix.ts";
import { emptyLevel, type Level, resolveLevel } from "./classify/level.ts";
import { Survey } from "./classify/superset.ts";
import type { Model } from "./model.ts";
import type { SolveProgress } from "./result.ts";
import type { Run } from "./run.ts";
import { sparseHomotopy } from "./start/sparse.ts";
import { sparseStart } from "./start/supports.ts";
import { bezoutNumber, totalDegreeHomotopy } from "./start/total-degree.ts";
import type { Homotopy } from "./track/homotopy.ts";
import { reducedWitness } from "./witness/membership.ts";
import { Section } from "./witness/section.ts";
import { randomSlice } from "./witness/slice.ts";

export interface SearchOptions {
  /** The lowest dimension that is wanted. */
  lowest: number;
  /** May refuse the number of paths in the first survey. */
  checkPaths?: (paths: number) => void;
  onProgress?: (progress: SolveProgress) => void;
}

/** Further tries of one dimension may take this many paths in all: a few seconds' worth. */
const SPARE_PATHS = 10_000;

/** Tries of one dimension. On coarse data up to half of all slices pass too near a crossing or too far out. */
const MAX_ATTEMPTS = { exact: 3, inexact: 12 };

/** A trace whose error is more than this part of a curved component's acceleration cannot tell a line from a curve. */
const SHARP_TRACE = 1;

const piecesOf = ({ families }: Level) =>
  families.flatMap(({ pieces, multiplicity }) => pieces.map((piece) => ({ ...piece, multiplicity })));

/** Solutions on the slice, with their multiplicities. */
function weightOf(level: Level): number {
  const counts = piecesOf(level).map(({ points, multiplicity }) => points.length * multiplicity);
  return [...counts, ...level.multiple.map(({ multiplicity }) => multiplicity)].reduce(
    (total, count) => total + count,
    level.simple.length,
  );
}

const flawsOf = (level: Level): number =>
  level.lost + level.undecided.length + piecesOf(level).filter(({ complete }) => !complete).length;

const signatureOf = (level: Level): string =>
  piecesOf(level)
    .map(({ points, multiplicity }) => `${points.length}×${multiplicity}`)
    .sort()
    .join();

const isSharp = (level: Level): boolean => piecesOf(level).every(({ blur }) => blur <= SHARP_TRACE);

/** Where some attempt has lost points, those with the most come first, and of those the one with the fewest flaws. */
const bestOf = (attempts: readonly Level[]): Level =>
  attempts.toSorted((a, b) => weightOf(b) - weightOf(a) || flawsOf(a) - flawsOf(b))[0];

/** The lowest dimension that a component can have: each equation takes away at most one. */
export const leastDimension = ({ unknowns, equations }: Model): number => Math.max(0, unknowns - equations.length);

/** It fills as it runs, so what was found before the time ran out can still be read. */
export class Search {
  /** By falling dimension. */
  readonly levels: Level[] = [];
  /** Dimensions on whose components no two slices agreed. */
  readonly unconfirmed: number[] = [];
  paths = 0;
  /** The first survey of each dimension that is not yet resolved. */
  readonly #pending = new Map<number, Survey>();
  readonly #sections: Section[] = [];

  constructor(
    readonly run: Run,
    readonly model: Model,
    readonly options: SearchOptions,
  ) {}

  sectionOf(dimension: number): Section {
    this.#sections[dimension] ??= new Section(this.model, dimension);
    return this.#sections[dimension];
  }

  async #homotopy(slice: Matrix): Promise<Homotopy> {
    const { model, run } = this;
    const sparse = await sparseStart(run, model, slice.rows);
    if (this.paths === 0) this.options.checkPaths?.(sparse?.paths ?? bezoutNumber(model, slice.rows));
    return sparse
      ? sparseHomotopy(model, slice.rows, sparse, run.random)
      : totalDegreeHomotopy(model, slice, run.random);
  }

  /** A repeat shares the homotopy of the `earlier` survey, unless that is what has to change. */
  async #survey(dimension: number, earlier?: Survey, isRenewed = true): Promise<Survey> {
    const { model, run } = this;
    const slice = randomSlice(dimension, model.unknowns, run.random);
    const homotopy = earlier && !isRenewed ? earlier.homotopy : await this.#homotopy(slice);
    const survey = new Survey(model, this.sectionOf(dimension), slice, homotopy);
    if (!earlier) this.#pending.set(dimension, survey);
    let done = 0;
    const onPaths = (count: number): void => {
      this.paths += count;
      done += count;
      this.options.onProgress?.({ dimension, done, total: homotopy.paths });
    };
    onPaths(0);
    await survey.conduct(run, onPaths);
    return survey;
  }

  /**
   * Surveys upwards, and then resolves downwards. A component draws paths on every slice of lower dimension, and they
   * end at singular points, so a survey without such ends rules out all higher dimensions. Data error can push those
   * ends to infinity, so with inexact data every dimension is surveyed.
   */
  async conduct(): Promise<void> {
    const { model } = this;
    if (model.degrees.includes(0)) return;
    const highest = model.unknowns - Math.min(1, model.equations.length);
    const surveys: Survey[] = [];
    for (let dimension = Math.max(this.options.lowest, leastDimension(model)); dimension <= highest; dimension++) {
      const survey = await this.#survey(dimension);
      surveys.unshift(survey);
      if (!model.inexact && survey.blurred.length + survey.lost === 0) break;
    }
    for (const survey of surveys) {
      this.levels.push(await this.#settle(survey));
      this.#pending.delete(survey.section.dimension);
    }
  }

  /** The attempt that can be trusted, if there is one. With inexact data, a slice can hide a point or blur a trace. */
  #trusted(attempts: readonly Level[], first: Survey): Level | undefined {
    const most = weightOf(bestOf(attempts));
    const clean = attempts.filter((level) => flawsOf(level) === 0 && weightOf(level) === most);
    const isPlain = first.section.dimension === 0 || first.simple.length + first.blurred.length === 0;
    if (!this.model.inexact || isPlain) return clean[0];
    const sharp = clean.filter(isSharp);
    const votes = (level: Level): number => sharp.filter((other) => signatureOf(other) === signatureOf(level)).length;
    return sharp.find((level) => 2 * votes(level) >= sharp.length + 2);
  }

  async #settle(first: Survey): Promise<Level> {
    const { section } = first;
    const higher = this.levels.flatMap(({ families }) => families);
    const isSliced = section.dimension > 0 && this.model.inexact;
    const affordable = 2 + SPARE_PATHS / first.homotopy.paths;
    const limit = Math.min(affordable, isSliced ? MAX_ATTEMPTS.inexact : MAX_ATTEMPTS.exact);
    const attempts = [await resolveLevel(this.run, first, higher)];
    while (!this.#trusted(attempts, first) && attempts.length + 1 <= limit)
      attempts.push(await resolveLevel(this.run, await this.#survey(section.dimension, first, !isSliced), higher));
    const trusted = this.#trusted(attempts, first);
    if (trusted) return trusted;
    const best = bestOf(attempts);
    if (isSliced) {
      this.unconfirmed.push(section.dimension);
      for (const { pieces } of best.families) for (const piece of pieces) piece.complete = false;
    }
    return best;
  }

  /** The levels, and the simple solutions of the surveys that were cut short, as they are. */
  findings(): Level[] {
    const unresolved = [...this.#pending.values()].map(({ section, slice, simple }): Level => {
      const level = emptyLevel(section.dimension);
      if (section.dimension === 0) return { ...level, simple };
      const pieces = simple.length > 0 ? [{ points: simple, complete: false, blur: 0 }] : [];
      return { ...level, families: [{ ...reducedWitness(section, slice, simple), multiplicity: 1, pieces }] };
    });
    return [...this.levels, ...unresolved].sort((a, b) => b.dimension - a.dimension);
  }
}
