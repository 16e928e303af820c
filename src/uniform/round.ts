/** Makes a round of a run from what its slices met. */
import type { Random } from "../core/random.ts";
import { Outcome } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import type { Outline } from "../sample/outline.ts";
import { allocatePoints, DIAGNOSTICS, type PointBatch } from "../sample/points.ts";
import { ENDINGS, PASSED_OVER, type Round } from "../sample/round.ts";
import { noSlices } from "../sample/volume.ts";
import type { Intersection, Search } from "./intersect.ts";
import type { Cuts } from "./slicer.ts";

export interface RoundSettings {
  outline: Outline;
  dimension: number;
  /** The share of each slice's points that is kept. */
  share: number;
  /** The volume of a set that slices meet once on average. */
  unit: number;
}

function shuffle<T>(items: T[], random: Random): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random.uniform() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

function batchOf(chosen: readonly Intersection[], { variables, marks = [] }: Outline, dimension: number): PointBatch {
  const size = variables.length;
  const batch = allocatePoints(chosen.length, size, false, marks);
  batch.dimension.fill(dimension);
  chosen.forEach(({ verdicts, place }, i) => {
    const from = (place * verdicts.x.length) / verdicts.count;
    for (let j = 0; j < size; j++) batch.x[i * size + j] = verdicts.x[from + j];
    for (const field of DIAGNOSTICS) batch[field][i] = verdicts[field][place];
    for (const name of marks) batch[name]?.fill(verdicts[name]?.[place] ?? 0, i, i + 1);
  });
  return batch;
}

/** The points come in random order, so that any first part of them is uniform too. */
export function roundOf(cuts: Cuts, { outline, dimension, share, unit }: RoundSettings, random: Random): Round {
  const sums = { ...noSlices(), slices: cuts.points.length, doubtful: unit * cuts.doubtful };
  const chosen: Intersection[] = [];
  for (const points of cuts.points.filter(({ length }) => length > 0)) {
    const kept = Math.floor(points.length * share + random.uniform());
    chosen.push(...shuffle(points, random).slice(0, kept));
    sums.volume += unit * points.length;
    sums.squaredVolume += (unit * points.length) ** 2;
    sums.given += kept;
    sums.squaredGiven += kept ** 2;
  }
  const total = (of: (search: Search) => number): number => cuts.searches.reduce((sum, search) => sum + of(search), 0);
  const starts = total((search) => search.starts);
  const hasFailed = (code: number): boolean => code > Outcome.accepted && code <= Outcome.stationary;
  const outcomes = ENDINGS.map((_, code) => (hasFailed(code) ? total((search) => search.outcomes[code] ?? 0) : 0));
  outcomes[Outcome.accepted] = chosen.length;
  outcomes[PASSED_OVER] = outcomes.reduce((rest, count) => rest - count, starts);
  return {
    starts,
    outcomes,
    effort: totalEffort(cuts.searches),
    sums,
    parts: [batchOf(shuffle(chosen, random), outline, dimension)],
  };
}
