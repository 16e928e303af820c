/** The two ways in which corank fails on purpose. The command exits with 2 for the first and 1 for the second. */

/** A place in the user's text. Lines and columns count from 1. */
export interface SourceLocation {
  file?: string;
  line: number;
  column: number;
  /** The whole line, for showing a caret under it. */
  lineText: string;
}

/** Characters shown on each side of the caret; systems often have lines of many kilobytes. */
const EXCERPT_RADIUS = 60;

function locate(reason: string, { file, line, column, lineText }: SourceLocation): string {
  const from = Math.max(0, column - 1 - EXCERPT_RADIUS);
  const to = column + EXCERPT_RADIUS;
  const lead = from > 0 ? "…" : "";
  const excerpt = lineText.slice(from, to).replace(/\p{Cc}/gu, " ") + (to < lineText.length ? "…" : "");
  const caret = `${" ".repeat(lead.length + column - 1 - from)}^`;
  return `${file ?? "input"}:${line}:${column}: ${reason}\n  ${lead}${excerpt}\n  ${caret}`;
}

/** The input or the options are wrong, or past a stated limit. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** The message without its place and excerpt. */
  readonly reason: string;
  readonly location?: SourceLocation;

  constructor(reason: string, location?: SourceLocation) {
    super(location ? locate(reason, location) : reason);
    this.reason = reason;
    this.location = location;
  }
}

/** The input is fine, but the computation could not be carried out. */
export class ComputationError extends Error {
  override readonly name = "ComputationError";
}

/** Returns `value` if it is a whole number in the range, and otherwise says which option is wrong. */
export function requireInteger(name: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(`${name} must be a whole number ${range}, not ${String(value)}`);
}
