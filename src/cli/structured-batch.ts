/** `--batch` of `gcd`, `roots`, `factor` and `eig`: many problems in a file, and one row of results for each. */
import type { Command } from "commander";
import { deinterleave, formatComplex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { formatTerms } from "../input/format.ts";
import { readText } from "../node/read-text.ts";
import { formatWithError, termsWithErrors } from "../output/error-bars.ts";
import type { PolynomialColumn } from "../structured/batch/products.ts";
import { type BatchOptions, type BatchReport, slot } from "../structured/batch/run.ts";
import { addBatchOptions, addOutputOptions, type BatchFlags, type DataFlags, type OutputFlags } from "./command.ts";
import { type Answer, deliver, notAFormula, showProgress, table, warn } from "./report.ts";
import { brief } from "./structured.ts";

export interface StructuredFlags extends DataFlags, OutputFlags, BatchFlags {
  batch?: boolean;
}

/** `layout` says how the problems of a batch are written. */
export function addStructuredOptions(command: Command, layout: string): Command {
  command.option("--batch", `many problems with the structure of the first: ${layout}`);
  return addOutputOptions(addBatchOptions(command));
}

/** The parts of a file between separators, without those that hold only comments. */
export function readProblems(path: string, separator: RegExp): string[] {
  const { text, file } = readText(path);
  const problems = text.split(separator).filter((part) => /^\s*[^#\s]/m.test(part));
  if (problems.length === 0) throw new InputError(`${file} holds no problems`);
  return problems;
}

export const readLines = (path: string): string[] => readProblems(path, /\r?\n/);

export function batchOptions(
  flags: StructuredFlags,
): BatchOptions<never> & Pick<StructuredFlags, "variables" | "seed"> {
  const { digits, tolerance, exact, variables, seed, backend } = flags;
  const onProgress = ({ count, fraction }: { count: number; fraction: number }): void =>
    showProgress(fraction, `${count} done`);
  return { digits, tolerance, exact, variables, seed, backend, onProgress, onWarning: warn };
}

/** One column of the results: its heading, and its text for an instance, with its errors for people or else in full. */
export type Column = [heading: string, cell: (instance: number, forPeople: boolean) => string];

/** Number i of the `width` that each instance has. */
export function numberColumn(heading: string, values: Float64Array, errors: Float64Array, width = 1, i = 0): Column {
  const cell = (k: number, forPeople: boolean): string => {
    const [value] = deinterleave(values, k * width + i, 1);
    return forPeople ? formatWithError(value, errors[k * width + i]) : formatComplex(value);
  };
  return [heading, cell];
}

export function polynomialColumn(
  heading: string,
  { exponents, coefficients, errorBound }: PolynomialColumn,
  variables: readonly string[],
): Column {
  const termsOf = (k: number) =>
    deinterleave(slot(coefficients, exponents.length, k)).map((coefficient, j) => ({
      coefficient,
      exponents: exponents[j],
    }));
  const errorsOf = (k: number): number[] => [...errorBound.subarray(k * exponents.length, (k + 1) * exponents.length)];
  return [
    heading,
    (k, forPeople) =>
      forPeople ? termsWithErrors(termsOf(k), errorsOf(k), variables) : formatTerms(termsOf(k), variables),
  ];
}

/** The report shows this many instances. */
const SHOWN_ROWS = 10;

function batchAnswer(result: BatchReport, columns: readonly Column[]): Answer {
  const { count, status, statusNames, outcomes, backwardError, backend, dataError } = result;
  const rows = (length: number, forPeople = false): string[][] => [
    ["status", "backward error", ...columns.map(([heading]) => heading)],
    ...Array.from({ length }, (_, k) => [
      statusNames[status[k]],
      brief(backwardError[k]),
      ...columns.map(([, cell]) => cell(k, forPeople)),
    ]),
  ];
  const solved = outcomes.zero + outcomes.withinDataError;
  for (const note of result.notes) warn(note);
  if (solved < count) process.exitCode = 1;
  const summary = `${solved} of ${count} problems have the structure within the data error (${backend.kind}: ${backend.adapter}).`;
  const more = count > SHOWN_ROWS ? [`… and ${count - SHOWN_ROWS} more: see --json or -o`] : [];
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return {
    document: JSON.parse(JSON.stringify(result, plain)),
    report: [table(rows(Math.min(count, SHOWN_ROWS), true)), ...more, "", summary, dataError.reason].join("\n"),
    // Quotes keep commas in names; the space keeps a spreadsheet from taking a leading sign for a formula.
    csv: () =>
      rows(count)
        .map((row) => `${row.map((cell) => `"${notAFormula(cell)}"`).join()}\n`)
        .join(""),
  };
}

export function deliverBatch<Result extends BatchReport>(
  flags: OutputFlags,
  run: () => Promise<Result>,
  columnsOf: (result: Result) => Column[],
): Promise<void> {
  const compute = async (): Promise<Answer> => {
    const result = await run();
    return batchAnswer(result, columnsOf(result));
  };
  return deliver(flags, compute);
}
