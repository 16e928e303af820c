/** The end of `sample` and `merge`: the JSON summary, the report for people, and the exit status. */

import { formatComplex } from "../core/complex.ts";
import { PointSet } from "../core/point-set.ts";
import { grouped } from "../input/limits.ts";
import { counted } from "../picture/numbers.ts";
import { marksOf, type PointBatch, pointAt } from "../sample/points.ts";
import type { SampleSummary, Tally } from "../sample/tally.ts";
import type { OutputFlags } from "./command.ts";
import type { PointAnswer } from "./point-output.ts";
import { showProgress, table, unknownsLine, warn } from "./report.ts";

const EXAMPLE_DIGITS = 7;
const EXAMPLE_COORDINATES = 6;

/** How many isolated points are listed, to how many digits, and how near two must be to be listed once. */
const LISTED = { points: 8, digits: 10, tolerance: 1e-7 };

/** Coordinates under this are compared absolutely, since a zero comes out as rounding. */
const SMALLEST_LISTED = 1e-6;

/** A long run of a few points only repeats them, so only this many of each batch are looked at. */
const LOOKED_AT = 1000;

const MARK_WORDS = { onBoundary: "on a boundary", rankInDoubt: "rank in doubt" };

const MEASURES = ["", "Length", "Area"];

export class SampleReport {
  readonly #tally: Tally;
  /** The first point of each dimension. */
  readonly #examples = new Map<number, Float64Array>();

  /** The first different isolated points, and one more than are listed, as lines. */
  readonly #isolated: string[] = [];
  #seen?: PointSet;

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  /** Notes points that were written, and moves the progress bar. */
  observe(batches: readonly PointBatch[]): void {
    for (const batch of batches) {
      if (!this.#examples.has(batch.dimension[0])) this.#examples.set(batch.dimension[0], pointAt(batch, 0).slice());
      this.#list(batch);
    }
    const { fraction, count, starts } = this.#tally.progress();
    showProgress(fraction, `${grouped(count)} points from ${grouped(starts)} starts`);
  }

  finish({ output }: OutputFlags): PointAnswer {
    const { effort: _, ...summary } = this.#tally.summary();
    const { variables, outcomes, starts, seed, backend, dataError, dimensions, complete, notes } = summary;
    for (const note of notes) warn(note);
    if (!complete) process.exitCode = 1;
    const rows = dimensions.map(({ dimension, count }) => [`  ${dimension}`, grouped(count), this.#example(dimension)]);
    const heading = this.#examples.size > Number(this.#examples.has(0)) ? `example (${shortened(variables)})` : "";
    const lines = [
      `${counted(outcomes.accepted, summary.real ? "real point" : "complex point")} from ${counted(starts, "start")}`,
      ...(rows.length > 0 ? [table([["  dimension", "points", heading], ...rows])] : []),
      ...this.#isolatedLines(),
      ...uniformLines(summary),
      `Outcomes: ${Object.entries(outcomes)
        .map(([name, count]) => `${name} ${grouped(count)}`)
        .join(", ")}`,
      `Data error: ${dataError.reason}`,
      ...(this.#isolated.length === 0 && (rows.length === 0 || variables.length > EXAMPLE_COORDINATES)
        ? [unknownsLine(variables)]
        : []),
      `Seed ${seed}, ${backend.kind} backend (${backend.adapter})`,
      ...(output === undefined && rows.length > 0 ? ["To get the points, add -o points.csv or --json."] : []),
    ];
    return { document: summary, report: lines.join("\n"), failed: !complete && outcomes.accepted === 0 };
  }

  #coordinates(x: Float64Array, digits: number): string[] {
    const { variables, real } = this.#tally.outline;
    return variables.map((_, j) => {
      const [re, im] = real ? [x[j], 0] : [x[2 * j], x[2 * j + 1]];
      const shown = (part: number): number => (Math.abs(part) < 10 ** -digits * Math.hypot(re, im) ? 0 : part);
      return formatComplex([shown(re), shown(im)], digits);
    });
  }

  #example(dimension: number): string {
    const x = this.#examples.get(dimension);
    return x && dimension > 0 ? shortened(this.#coordinates(x, EXAMPLE_DIGITS)) : "";
  }

  #list(batch: PointBatch): void {
    const { byInstance, variables } = this.#tally.outline;
    for (let place = 0; place < Math.min(batch.count, LOOKED_AT) && this.#isolated.length <= LISTED.points; place++) {
      if (batch.dimension[place] > 0) continue;
      const x = pointAt(batch, place);
      const instance = byInstance ? (batch.origin?.[place] ?? 0) : 0;
      const key = Float64Array.of(instance, ...x);
      this.#seen ??= new PointSet([...key].fill(SMALLEST_LISTED), LISTED.tolerance);
      if (!this.#seen.add(key)) continue;
      const values = this.#coordinates(x, LISTED.digits).map((value, j) => `${variables[j]} = ${value}`);
      const marks = marksOf(batch).filter((name) => batch[name]?.[place]);
      const label = byInstance ? `instance ${instance}: ` : "";
      this.#isolated.push(`  ${label}${values.join(", ")}${marks.map((name) => ` (${MARK_WORDS[name]})`).join("")}`);
    }
  }

  #isolatedLines(): string[] {
    if (this.#isolated.length === 0) return [];
    const heading =
      this.#isolated.length > LISTED.points ? `The first ${LISTED.points} isolated points:` : "Isolated points:";
    return [heading, ...this.#isolated.slice(0, LISTED.points)];
  }
}

function uniformLines({ volume, effectiveCount = 0, dimensions, outcomes }: Omit<SampleSummary, "effort">): string[] {
  if (!volume || dimensions.length === 0) return [];
  const { estimate, standardError } = volume;
  const digits = Math.min(
    15,
    Math.max(1, Math.floor(Math.log10(estimate)) - Math.floor(Math.log10(standardError)) + 2),
  );
  const measure = MEASURES[dimensions[0].dimension] ?? "Volume";
  const error = Number(standardError.toPrecision(2));
  return [
    `${measure}: ${Number(estimate.toPrecision(digits))} ± ${error} (standard error)`,
    effectiveCount >= outcomes.accepted
      ? "The points are uniform and independent."
      : `The points are uniform. Some share a random slice, so they are worth ${grouped(effectiveCount)} or more independent ones.`,
  ];
}

function shortened(items: readonly string[]): string {
  return [...items.slice(0, EXAMPLE_COORDINATES), ...(items.length > EXAMPLE_COORDINATES ? ["…"] : [])].join(", ");
}
