/** The rows of a benchmark as the table that the command and the web app show. */
import type { BenchmarkRow } from "./benchmark.ts";

const rateText = (rate: number): string => rate.toLocaleString("en-US", { maximumSignificantDigits: 3 });

/** The headings, and then the cells of each row. */
export function benchmarkTable(rows: readonly BenchmarkRow[]): string[][] {
  return [
    ["Work", "Backend", "Median rate", "Spread", "Compiling", "Error", "Answers"],
    ...rows.map(({ name, backend, unit, rate, slowest, fastest, compileSeconds, error, correct }) => [
      name,
      backend.kind,
      `${rateText(rate)} ${unit}/s`,
      `±${Math.round((50 * (fastest - slowest)) / rate)}%`,
      `${compileSeconds.toFixed(2)} s`,
      error.toExponential(0),
      correct ? "right" : "WRONG",
    ]),
  ];
}
