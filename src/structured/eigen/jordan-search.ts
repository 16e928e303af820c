/** The most degenerate Jordan structure of one cluster within the data error. */
import type { Complex } from "../../core/complex.ts";
import { entry } from "../../linalg/matrix.ts";
import { eigenvalues } from "../../linalg/schur.ts";
import { mean } from "../clusters.ts";
import type { Root } from "../univariate/root-fit.ts";
import { fromPowerSums, MAX_FROM_POWER_SUMS } from "../univariate/root-starts.ts";
import { firstAccepted } from "../univariate/search.ts";
import { ACCEPTED, CLOSE_CALL } from "../verdict.ts";
import { type JordanFit, noiseIn } from "./jordan-fit.ts";
import type { Cluster } from "./spectrum.ts";
import { codimension, conjugatePartition, type JordanPart, total, weyrAt } from "./staircase.ts";
import { fitWithErrors } from "./weighted-fit.ts";

/** The fit that stands, and those of other structures that the data does not rule out. */
export interface JordanChoice {
  fit: JordanFit;
  rivals: JordanFit[];
}

/** Each step of a staircase magnifies the noise by an unknown factor, so its zeros are sought at all these levels. */
const NOISE_LEVELS = [1e4, 1e3, 1e2, 10, 1, 0.1, 0.01, 0];

const keyOf = (parts: readonly JordanPart[]): string => parts.map(({ weyr }) => weyr.join()).join(" ");

/** Fits each structure once. */
class Trials {
  readonly #cluster: Cluster;
  readonly #fits = new Map<string, JordanFit>();

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  *fits(candidates: Iterable<JordanPart[]>): Generator<JordanFit> {
    for (const parts of candidates) {
      const fit = this.#fits.get(keyOf(parts)) ?? fitWithErrors(this.#cluster, parts);
      this.#fits.set(keyOf(parts), fit);
      yield fit;
    }
  }

  get all(): JordanFit[] {
    return [...this.#fits.values()];
  }
}

/** The structures that staircases suggest for the given multiple eigenvalues, the more degenerate first. */
function* suggested(cluster: Cluster, multiple: readonly Root[]): Generator<JordanPart[]> {
  const noise = noiseIn(cluster);
  for (const level of NOISE_LEVELS) {
    const [first, later] = [Math.min(level, ACCEPTED) * noise, level * noise];
    yield multiple.map(({ value, multiplicity }) => ({
      value,
      weyr: weyrAt(cluster.b, value, multiplicity, first, later),
    }));
  }
}

/** The block sizes that come of moving one unit from a block to another, or to a new one. */
function movedUnits(blocks: readonly number[]): number[][] {
  const padded = [...blocks, 0];
  const moved = blocks.flatMap((from, i) =>
    padded.flatMap((to, j) => {
      // Only a move to the next size down gives a neighbour; any longer move passes through such a one.
      const isNeighbour = from > to + 1 && !padded.some((size) => size > to && size < from - 1);
      return isNeighbour
        ? [
            padded
              .with(i, from - 1)
              .with(j, to + 1)
              .filter((size) => size > 0),
          ]
        : [];
    }),
  );
  return moved.map((sizes) => sizes.sort((a, b) => b - a));
}

/** The structures just more degenerate than `parts`. */
function* degenerations(parts: readonly JordanPart[]): Generator<JordanPart[]> {
  for (const [k, { value, weyr }] of parts.entries())
    for (const blocks of movedUnits(conjugatePartition(weyr)))
      yield parts.with(k, { value, weyr: conjugatePartition(blocks) });
}

/** Whether matrices with the parts `general` come arbitrarily close to one with `special`. */
function isLimitOf(special: readonly JordanPart[], general: readonly JordanPart[]): boolean {
  const sumTo = (weyr: readonly number[], j: number): number => total(weyr.slice(0, j + 1));
  return general.every(({ weyr }, k) => weyr.every((_, j) => sumTo(special[k].weyr, j) >= sumTo(weyr, j)));
}

/** The 99% point of Student's |t| with `freedom` degrees of freedom, to a tenth for three or more. */
const significant = (freedom: number): number => 2.576 * (1 + 1.9 / freedom + 4 / freedom ** 2);

/** Fewer conditions than this say too little about the size of the noise. */
const LEAST_FREEDOM = 3;

/** A change this many times the rounding comes from the data. */
const ABOVE_ROUNDING = 1000;

/**
 * An error bound lets a simple eigenvalue that is very close pass for the end of the longest block. The other conditions
 * show how large the noise really is, and if this one alone costs far more, the structure without it is a rival.
 */
function partedRivals(cluster: Cluster, fit: JordanFit): JordanFit[] {
  const freedom = codimension(fit.parts) - 1;
  if (freedom < LEAST_FREEDOM || !fit.isRefined || fit.change < ABOVE_ROUNDING * cluster.rounding) return [];
  const shortened = fit.parts.flatMap(({ value, weyr }, k) =>
    weyr.length > 1 && weyr.at(-1) === 1
      ? [fitWithErrors(cluster, fit.parts.with(k, { value, weyr: weyr.slice(0, -1) }))]
      : [],
  );
  return shortened.filter(({ change }) => ((fit.change / change) ** 2 - 1) * freedom > significant(freedom) ** 2);
}

/** The best structure with the given multiple eigenvalues; any others of the cluster are left simple. */
export function chooseBlocks(cluster: Cluster, multiple: readonly Root[]): JordanChoice {
  const trials = new Trials(cluster);
  const first = firstAccepted(trials.fits(suggested(cluster, multiple))) as JordanFit;
  const accepted = new Set(first.misfit <= ACCEPTED ? [first] : []);
  for (const { parts } of accepted)
    for (const fit of trials.fits(degenerations(parts))) if (fit.misfit <= ACCEPTED) accepted.add(fit);
  const [fit = first] = [...accepted].sort(
    (a, b) => codimension(b.parts) - codimension(a.parts) || a.misfit - b.misfit,
  );
  const isRival = (other: JordanFit): boolean => other.misfit <= CLOSE_CALL && !isLimitOf(fit.parts, other.parts);
  const rivals = [...trials.all.filter(isRival), ...(accepted.size > 0 ? partedRivals(cluster, fit) : [])];
  return { fit, rivals: rivals.sort((a, b) => a.misfit - b.misfit) };
}

export function meanEigenvalue({ b }: Cluster): Complex {
  return mean(Array.from({ length: b.rows }, (_, i) => entry(b, i, i)));
}

/** Power sums that give a multiplicity this far from a whole number belong to no multiple eigenvalues. */
const NEARLY_WHOLE = 0.4;

/** Guesses of the multiple eigenvalues of a cluster from the traces of its powers, the fewest distinct ones first. */
export function* multipleEigenvalues({ b }: Cluster): Generator<Root[]> {
  const values = eigenvalues(b);
  for (let count = 2; count < values.length && count <= MAX_FROM_POWER_SUMS; count++) {
    for (const roots of fromPowerSums(values, count))
      if (
        roots.length === count &&
        roots.every(({ residue, multiplicity }) => Math.abs(residue - multiplicity) < NEARLY_WHOLE)
      )
        yield roots.filter(({ multiplicity }) => multiplicity > 1);
  }
}
