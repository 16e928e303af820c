/** Finds the rows and columns of a table in any known notation. */
import { MAX_ENTRIES } from "../limits.ts";
import type { Source } from "../source.ts";
import { readBracketed, readUnbracketed } from "./bracketed.ts";
import { type Grid, isWord, tooManyEntries } from "./cells.ts";
import { readDelimited } from "./delimited.ts";
import { isFromR } from "./displays.ts";

/** Fortran writes the exponent of a double with a D. */
export const withFortranExponents = (text: string): string => text.replace(/(?<=[\d.])[dD](?=[-+]?\d)/g, "e");

/** The cells of a table. There may be no rows, but all rows are equally long. With `readsHeader`, the caller checks the header. */
export function readGrid(source: Source, readsHeader = false): Grid {
  const grid =
    (isFromR(source) ? undefined : (readBracketed(source) ?? readUnbracketed(source))) ??
    readDelimited(source, readsHeader);
  const { rows, text } = grid;
  const width = rows[0]?.length;
  const ragged = rows.find((row) => row.length !== width);
  if (ragged) {
    const at = ragged[0]?.at ?? 0;
    if (ragged.length > 0 && isWord(ragged[0].text)) throw source.error("expected a row of numbers, not text", at);
    const commas = /\d,\d/.test(source.text) && !source.text.includes(".");
    const hint = commas ? '; with decimal commas, separate the entries by ";"' : "";
    throw source.error(`this row has ${ragged.length} entries, but the first has ${width}${hint}`, at);
  }
  if (rows.length * width > MAX_ENTRIES) throw tooManyEntries(source, rows[Math.floor(MAX_ENTRIES / width)][0].at);
  return { ...grid, text: withFortranExponents(text) };
}
