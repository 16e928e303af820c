/** How commands speak: results on standard output or in a file, warnings and progress on standard error. */
import { extname } from "node:path";
import { FORMAT_VERSION } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { OutputFile } from "../node/output-file.ts";
import { type OutputFlags, STANDARD_OUTPUT } from "./command.ts";

export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`corank: ${message}\n`);
}

export interface Answer {
  /** The JSON document, without `formatVersion`. */
  document: object;
  /** The short report for people. */
  report: string;
  /** The results as CSV. */
  csv: () => string;
}

/** The report gives way to the JSON document, and moves to standard error where the results take standard output. */
export function printReport({ json, output }: OutputFlags, report: string): void {
  if (!json) (output === STANDARD_OUTPUT ? process.stderr : process.stdout).write(`${report.trimEnd()}\n`);
}

/** The file that `-o` names, if it names one. */
export const outputPath = ({ output }: OutputFlags): string | undefined =>
  output === STANDARD_OUTPUT ? undefined : output;

/** Checks the output path, computes the answer, and prints or stores it as the flags ask. */
export async function deliver(flags: OutputFlags, compute: () => Answer | Promise<Answer>): Promise<void> {
  const path = outputPath(flags);
  const extension = path === undefined ? "" : outputExtension(path, [".json", ".csv"]);
  // Tried now and opened later, so that an interrupted computation leaves nothing behind.
  if (path !== undefined) new OutputFile(path).discard();
  const { document, report, csv } = await compute();
  clearProgress();
  const json = (): string => `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...document })}\n`;
  if (flags.json || flags.output === STANDARD_OUTPUT) process.stdout.write(flags.json ? json() : csv());
  printReport(flags, report);
  if (path === undefined) return;
  const file = new OutputFile(path);
  file.write(extension === ".csv" ? csv() : json());
  file.commit();
}

/** The lower-case extension of an output path, which must be one of `known`. */
export function outputExtension(path: string, known: readonly string[]): string {
  const extension = extname(path).toLowerCase();
  if (known.includes(extension)) return extension;
  throw new InputError(`cannot tell the format of ${path}: end its name in ${known.join(", ")}`);
}

/** Rows as columns of even width, each left-aligned. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) for (const [j, cell] of row.entries()) widths[j] = Math.max(widths[j] ?? 0, cell.length);
  const line = (row: readonly string[]): string => row.map((cell, j) => cell.padEnd(widths[j])).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

/** A space keeps a spreadsheet from taking the leading sign of a polynomial for a formula. */
export const notAFormula = (text: string): string => text.replace(/^-(?![\d.e+-]*$)/, " -");

/** Rows as CSV. */
export function csvTable(rows: readonly (readonly (string | number | boolean)[])[]): string {
  const cell = (value: string | number | boolean): string => {
    const text = notAFormula(String(value));
    return /^ |[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return rows.map((row) => `${row.map(cell).join()}\n`).join("");
}

/** The headings of the two columns that each complex number takes. */
export const complexHeadings = (names: readonly string[]): string[] =>
  names.flatMap((name) => [`${name}_re`, `${name}_im`]);

/** More names than this would fill the screen. */
const LISTED_UNKNOWNS = 100;

/** Shows how the text was read: a mistyped name or a forgotten parameter turns up here. */
export function unknownsLine(variables: readonly string[]): string {
  const more = variables.length > LISTED_UNKNOWNS ? `, and ${variables.length - LISTED_UNKNOWNS} more` : "";
  return `Unknowns: ${variables.slice(0, LISTED_UNKNOWNS).join(", ") || "none"}${more}`;
}

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 100;
let drawnAt: number | undefined;

/** Draws a progress bar if standard error is a terminal. */
export function showProgress(fraction: number, label: string): void {
  if (!process.stderr.isTTY || (drawnAt !== undefined && performance.now() - drawnAt < REDRAW_MILLISECONDS)) return;
  drawnAt = performance.now();
  const filled = Math.round(Math.min(1, Math.max(0, fraction)) * BAR_WIDTH);
  const line = `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${label}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

export function clearProgress(): void {
  if (drawnAt !== undefined) process.stderr.write("\r\x1b[K");
  drawnAt = undefined;
}
