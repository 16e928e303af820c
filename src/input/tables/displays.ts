/** What MATLAB and R print around the entries of a matrix. */
import type { Source, Span } from "../source.ts";
import { powerOfTen, type Syntax } from "../syntax.ts";
import { slice } from "./cells.ts";

const R_ROW = /^\[\d+,\]/;
const R_HEADER = /^\[,\d+\]/;
const MATLAB_SCALE = /^1\.0+e([-+]\d+) \*$/;

export const isFromR = ({ text }: Source): boolean => /^[ \t]*\[(?:1,|,1)\]\s+[^\s,[\]]|^[ \t]*\[,1\]/m.test(text);

/** The lines without R's `[,1]` and `[1,]`, and the factor that MATLAB shows as `1.0e+03 *`. */
export function readDisplay(source: Source, written: readonly Span[]): { lines: Span[]; scale?: Syntax } {
  const lines: Span[] = [];
  let scale: Syntax | undefined;
  for (const line of written) {
    const { text, at } = line;
    if (/^Columns? \d+(?: (?:through|and) \d+)?:?$|^\[,(?!1\])\d+\]/.test(text))
      throw source.error("this matrix is printed in blocks of columns: save it as CSV, or print it wider", at);
    const exponent = Number(MATLAB_SCALE.exec(text)?.[1]);
    if (Number.isNaN(exponent)) {
      if (!R_HEADER.test(text)) lines.push(R_ROW.test(text) ? slice(line, text.indexOf("]") + 1) : line);
    } else if (scale || lines.some((above) => /^[-\d]/.test(above.text) && !/\p{L}{2}/u.test(above.text))) {
      throw source.error("expected one matrix, with its factor above it", at);
    } else scale = powerOfTen(exponent, at);
  }
  return { lines, scale };
}
