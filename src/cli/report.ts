/** How commands speak: results on standard output or in a file, warnings and progress on standard error. */
import { extname } from "node:path";
import { FORMAT_VERSION } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { OutputFile } from "../node/output-file.ts";
import type { OutputFlags } from "./command.ts";

export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`corank: ${message}\n`);
}

export interface Answer {
  /** The JSON document, without `formatVersion`. */
  document: object;
  /** The short report for people. */
  report: string;
  /** The text of the file in each further format that the command offers, by extension. */
  files?: Record<string, () => string>;
}

/**
 * Checks the output path, computes the answer, and prints or stores it as the flags ask.
 * `extensions` lists the formats besides `.json` that the answer's `files` will hold.
 */
export async function deliver(
  flags: OutputFlags,
  compute: () => Answer | Promise<Answer>,
  extensions: readonly string[] = [],
): Promise<void> {
  const extension = flags.output === undefined ? "" : outputExtension(flags.output, [".json", ...extensions]);
  // Tried now and opened later, so that an interrupted computation leaves nothing behind.
  if (flags.output !== undefined) new OutputFile(flags.output).discard();
  const { document, report, files } = await compute();
  clearProgress();
  const json = (): string => `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...document })}\n`;
  process.stdout.write(flags.json ? json() : `${report.trimEnd()}\n`);
  if (flags.output === undefined) return;
  const file = new OutputFile(flags.output);
  file.write((files?.[extension] ?? json)());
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
