/** The Matrix Market exchange format. Read as a plain table, its lists of positions would pass for a matrix. */
import { MAX_ENTRIES } from "../limits.ts";
import type { Source, Span } from "../source.ts";
import { complexSyntax, integerSyntax, negative, type Syntax } from "../syntax.ts";
import { Cutter, readCell, tooManyEntries } from "./cells.ts";

const BANNER = /^\s*%%MatrixMarket +matrix +(array|coordinate) +(\w+) +([\w-]+)/i;

/** The rows of the matrix, or undefined if the text is in another format. */
export function readMatrixMarket(source: Source): Syntax[][] | undefined {
  const banner = BANNER.exec(source.text);
  if (!banner) return undefined;
  const [layout, field, symmetry] = banner.slice(1).map((word) => word.toLowerCase());
  const cutter = new Cutter(source);
  const lines: Span[][] = [];
  for (const line of source.lines()) if (!line.text.startsWith("%")) lines.push(cutter.atBlanks(line));
  const whole = (line: readonly Span[] | undefined, k: number, least: number, most: number): number => {
    const value = Number(line?.[k]?.text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw source.error(`expected a whole number from ${least} to ${most}`, (line?.[k] ?? line?.[0])?.at ?? 0);
  };
  const [size, ...data] = lines;
  const [m, n] = [whole(size, 0, 1, MAX_ENTRIES), whole(size, 1, 1, MAX_ENTRIES)];
  const { at } = size[0];
  if (m * n > MAX_ENTRIES) throw tooManyEntries(source, at);
  if (symmetry !== "general" && m !== n) throw source.error(`a ${symmetry} matrix must be square`, at);

  const positions = layout === "array" ? storedPositions(m, n, symmetry) : undefined;
  const count = positions?.length ?? whole(size, 2, 0, m * n);
  if (data.length !== count) throw source.error(`expected ${count} entries, but there are ${data.length}`, at);
  const [zero, one] = [integerSyntax(0, at), integerSyntax(1, at)];
  const rows = Array.from({ length: m }, () => new Array<Syntax>(n).fill(zero));
  const width = (positions ? 0 : 2) + (field === "complex" ? 2 : field === "pattern" ? 0 : 1);
  for (const [k, line] of data.entries()) {
    if (line.length !== width) throw source.error(`expected ${width} numbers on this line`, line[0]?.at ?? at);
    const [i, j] = positions?.[k] ?? [whole(line, 0, 1, m) - 1, whole(line, 1, 1, n) - 1];
    if (rows[i][j] !== zero) throw source.error("this entry was already given", line[0].at);
    const [re = one, im] = line.slice(positions ? 0 : 2).map((cell) => readCell(source, source, cell));
    const entry = im ? complexSyntax(re, im) : re;
    if (symmetry === "skew-symmetric") rows[j][i] = negative(entry);
    else if (symmetry !== "general")
      rows[j][i] = symmetry === "hermitian" && im ? complexSyntax(re, negative(im)) : entry;
    rows[i][j] = entry;
  }
  return rows;
}

/** An array is stored by columns, and of a symmetric one only the lower triangle. */
function storedPositions(m: number, n: number, symmetry: string): [number, number][] {
  const positions: [number, number][] = [];
  for (let j = 0; j < n; j++) {
    const top = symmetry === "general" ? 0 : symmetry === "skew-symmetric" ? j + 1 : j;
    for (let i = top; i < m; i++) positions.push([i, j]);
  }
  return positions;
}
