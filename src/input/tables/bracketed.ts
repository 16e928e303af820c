/** Matrices as programs and papers write them: `[1 2; 3 4]`, `[[1, 2], [3, 4]]`, `{{1, 2}, {3, 4}}` and LaTeX. */
import { blank, CLOSING, ERROR } from "../lexer.ts";
import { quote, type Source, type Span } from "../source.ts";
import { Cutter, type Grid, slice } from "./cells.ts";

const COMMENT = new RegExp(String.raw`#.*|%(?<!${ERROR}[ \t\\]{0,9}%).*`, "g");

/** An optional `A =` and `np.array(` or the like, up to the bracket that opens the entries. */
const OPENING =
  /^[ \t]*(?:\w+ *:?= *)?(?:(?:\w+\.)?(?:array|matrix|vector|tensor)\b *\(? *)?[[{](?=[\s[{]{0,200}[-+−\w.("])/im;
const AFTER_CLOSING = /^(?:,\s*dtype=[\w.]+)?[\s);]*/;
const LATEX_OPENING = /\\begin\{(?:[a-zA-Z]*matrix\}|array\}\{[^{}]*\})/;

const isBracketed = ({ text }: Span): boolean => /^[[{]/.test(text) && text.endsWith(CLOSING.get(text[0]) as string);
const inside = (span: Span): Span => slice(span, 1, -1);
const filled = (spans: readonly Span[]): Span[] => spans.filter(({ text }) => text !== "");

/** The offset of the bracket that closes the one at `open`. */
function closingOffset(source: Source, text: string, open: number): number {
  for (let [k, depth] = [open, 0]; k < text.length; k++) {
    if (text[k] === "[" || text[k] === "{") depth++;
    else if ((text[k] === "]" || text[k] === "}") && --depth === 0) return k;
  }
  throw source.error(`${quote(text[open])} is never closed`, open);
}

/** Rows end at `;` and at line ends, unless a comma or `...` carries them on. */
function flatRows(cutter: Cutter, body: Span): Span[][] {
  const text = body.text.replace(/,[ \t]*\n|\.\.\.[ \t]*\n/g, (wrap) => wrap.replace(/[^,]/g, " "));
  return filled(cutter.at({ text, at: body.at }, ";\n")).map((row) => cutter.asList(row));
}

function readLatex(source: Source, from: number): Grid {
  const to = source.text.indexOf("\\end", from);
  if (to < 0) throw source.error("this matrix has no \\end", from);
  const cutter = new Cutter(source);
  const rows = cutter.at({ text: source.text.slice(from, to).replaceAll("\\\\", "; "), at: from }, ";");
  return { rows: filled(rows).map((row) => cutter.at(row, "&")), text: source.text };
}

/** Undefined if the text has no matrix in one of these notations. */
export function readBracketed(source: Source): Grid | undefined {
  const latex = LATEX_OPENING.exec(source.text);
  if (latex) return readLatex(source, latex.index + latex[0].length);
  if (!/[[{]/.test(source.text)) return undefined;
  const text = source.text.replace(COMMENT, blank);
  const opening = OPENING.exec(text);
  // Numbers above the bracket are rows of a table that must not be dropped.
  if (!opening || /^[ \t]*[-+.]?\d[^:\n]*$/m.test(text.slice(0, opening.index))) return undefined;
  const open = opening.index + opening[0].length - 1;
  const close = closingOffset(source, text, open);
  const cutter = new Cutter(source);
  const rest = slice({ text, at: 0 }, close + 1);
  // Rows may also stand side by side without a bracket around them all.
  const isBare = /^[\s,]*[[{]/.test(rest.text);
  const extra = slice(rest, (AFTER_CLOSING.exec(rest.text) as RegExpExecArray)[0].length);
  if (extra.text !== "" && !isBare) throw source.error(`unexpected ${quote(extra.text)} after the matrix`, extra.at);
  const body = isBare ? slice({ text, at: 0 }, open) : slice({ text, at: 0 }, open + 1, close);
  if (!/^[[{]/.test(body.text)) return { rows: flatRows(cutter, body), text };
  const rows = cutter.at(body, ",; \t\n").map((row) => {
    if (!isBracketed(row)) throw source.error("expected a row in brackets", row.at);
    return cutter.asList(inside(row));
  });
  return { rows, text };
}

/** `1 2; 3 4` or `1, 2; 3, 4`: MATLAB's rows without the brackets. In CSV with semicolons a cell holds one number. */
export function readUnbracketed(source: Source): Grid | undefined {
  const body = slice({ text: source.text, at: 0 }, 0);
  if (!body.text.includes(";") || body.text.includes("\n")) return undefined;
  if (/^[^;]*(?:, |\d +[-+]?[\d.])/.test(body.text))
    return { rows: flatRows(new Cutter(source), body), text: source.text };
  const comma = body.text.indexOf(",");
  if (comma < 0) return undefined;
  const reason = "is this a decimal comma? Use decimal points, or put the rows in brackets, as in [1, 2; 3, 4]";
  throw source.error(reason, body.at + comma);
}
