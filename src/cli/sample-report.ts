/** The end of `sample` and `merge`: the JSON summary, the report for people, and the exit status. */

import { formatComplex } from "../core/complex.ts";
import { grouped } from "../input/limits.ts";
import { type PointBatch, pointAt } from "../sample/points.ts";
import type { SampleSummary, Tally } from "../sample/tally.ts";
import type { OutputFlags } from "./command.ts";
import type { PointAnswer } from "./point-output.ts";
import { showProgress, table, unknownsLine, warn } from "./report.ts";

const EXAMPLE_DIGITS = 7;
const EXAMPLE_COORDINATES = 6;

export class SampleReport {
  readonly #tally: Tally;
  /** The first point of each dimension. */
  readonly #examples = new Map<number, Float64Array>();

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  /** Notes points that were written, and moves the progress bar. */
  observe(batches: readonly PointBatch[]): void {
    for (const batch of batches) {
      if (!this.#examples.has(batch.dimension[0])) this.#examples.set(batch.dimension[0], pointAt(batch, 0).slice());
    }
    const { fraction, count, starts } = this.#tally.progress();
    showProgress(fraction, `${grouped(count)} points from ${grouped(starts)} starts`);
  }

  finish({ output }: OutputFlags): PointAnswer {
    const { effort: _, ...summary } = this.#tally.summary();
    const { variables, outcomes, starts, seed, backend, dataError, dimensions, complete, notes } = summary;
    for (const note of notes) warn(note);
    if (!complete) process.exitCode = 1;
    const rows = dimensions.map(({ dimension, count }) => [
      `  ${dimension}`,
      grouped(count),
      this.#example(dimension, summary),
    ]);
    const lines = [
      `${grouped(outcomes.accepted)} ${summary.real ? "real" : "complex"} point${outcomes.accepted === 1 ? "" : "s"} from ${grouped(starts)} start${starts === 1 ? "" : "s"}`,
      ...(rows.length > 0 ? [table([["  dimension", "points", `example (${shortened(variables)})`], ...rows])] : []),
      `Outcomes: ${Object.entries(outcomes)
        .map(([name, count]) => `${name} ${grouped(count)}`)
        .join(", ")}`,
      `Data error: ${dataError.reason}`,
      ...(rows.length === 0 || variables.length > EXAMPLE_COORDINATES ? [unknownsLine(variables)] : []),
      `Seed ${seed}, ${backend.kind} backend (${backend.adapter})`,
      ...(output === undefined && rows.length > 0 ? ["To get the points, add -o points.csv or --json."] : []),
    ];
    return { document: summary, report: lines.join("\n"), failed: !complete && outcomes.accepted === 0 };
  }

  #example(dimension: number, { variables, real }: Pick<SampleSummary, "variables" | "real">): string {
    const x = this.#examples.get(dimension);
    if (!x) return "";
    return shortened(
      variables.map((_, j) => formatComplex(real ? [x[j], 0] : [x[2 * j], x[2 * j + 1]], EXAMPLE_DIGITS)),
    );
  }
}

function shortened(items: readonly string[]): string {
  return [...items.slice(0, EXAMPLE_COORDINATES), ...(items.length > EXAMPLE_COORDINATES ? ["…"] : [])].join(", ");
}
