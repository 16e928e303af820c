/** Rewrites tokens where one name is written as several (`x[1]`), or several as one (`xy`). */
import { CLOSING, type Token, touches } from "./lexer.ts";
import { factorings } from "./names.ts";
import { quote, type Source } from "./source.ts";
import { CONSTANTS, DEGREE, isCallable } from "./vocabulary.ts";

/** The offset after an index such as `[1]` or `(1,2)` that starts at `from`, or `from` if there is none. */
function afterIndex(tokens: readonly Token[], from: number): number {
  const open = tokens[from];
  if (!open || (open.text !== "[" && open.text !== "(") || !touches(tokens[from - 1], open)) return from;
  for (let k = from + 1; /^\d+$/.test(tokens[k]?.text); k += 2) {
    if (tokens[k + 1]?.text === CLOSING.get(open.text)) return k + 2;
    if (tokens[k + 1]?.text !== ",") break;
  }
  return from;
}

/** Makes one name of `x[1]`, `x[1,2]` and Singular's `x(1)(2)`. */
export function joinIndices(source: Source, tokens: readonly Token[]): Token[] {
  const joined: Token[] = [];
  const bare = new Set<string>();
  const indexed = new Map<string, Token>();
  for (let k = 0; k < tokens.length; ) {
    const token = tokens[k];
    let end = k + 1;
    if (token.kind === "name" && !isCallable(token.text))
      while (afterIndex(tokens, end) > end) end = afterIndex(tokens, end);
    if (end === k + 1) {
      joined.push(token);
      if (token.kind === "name") bare.add(token.text);
    } else if (token.text === "S" && end === k + 4 && tokens[k + 1].text === "(" && tokens[end]?.text === "/") {
      // SymPy's way to write a fraction: S(1)/2.
      joined.push({ ...tokens[k + 2], startsLine: token.startsLine });
    } else {
      const text = tokens.slice(k, end).reduce((name, part) => name + part.text, "");
      joined.push({ ...token, text, end: tokens[end - 1].end });
      if (text.endsWith(")")) indexed.set(token.text, joined[joined.length - 1]);
    }
    k = end;
  }
  for (const [stem, { text, at }] of indexed) {
    if (bare.has(stem) || stem === "pi")
      throw source.error(`is ${quote(text)} an unknown of its own, or a product? Rename it, or write "*"`, at);
  }
  return joined;
}

/** Makes `30°` of `30 deg` and of Mathematica's `30 Degree` and `30*Degree`, unless the word has a meaning of its own. */
export function spellDegrees(source: Source, tokens: readonly Token[], isKnown: (name: string) => boolean): Token[] {
  const isUnit = (k: number): boolean => {
    const text = tokens[k]?.text;
    return (
      k > 0 &&
      (text === "Degree" || (/^deg(?:rees?)?$/.test(text) && tokens[k - 1].kind === "number")) &&
      !isKnown(text)
    );
  };
  return tokens.flatMap((token, k): Token[] => {
    if (!isUnit(k)) return token.text === "*" && isUnit(k + 1) ? [] : [token];
    source.note("degree", `${quote(token.text)} is read as the unit of angles`, token.at);
    return [{ ...token, kind: "sign", text: DEGREE }];
  });
}

/**
 * Where the unknowns are declared, an undeclared `xy` can only be their product. With `digitsArePowers`, as in
 * Singular, `x2y` is x²y.
 */
export function splitProducts(
  source: Source,
  tokens: readonly Token[],
  isKnown: (name: string) => boolean,
  digitsArePowers: boolean,
): Token[] {
  const isFactor = (piece: string): boolean =>
    isKnown(piece) || piece === "i" || (digitsArePowers && /^\D\d+$/.test(piece) && isKnown(piece[0]));
  const found = new Map<string, string[][]>();
  return tokens.flatMap((token) => {
    const { kind, text, at } = token;
    if (kind !== "name" || isKnown(text) || CONSTANTS.has(text) || isCallable(text)) return [token];
    const ways = found.get(text) ?? (isFactor(text) ? [[text]] : factorings(text, isFactor));
    found.set(text, ways);
    if (ways.length === 0) throw source.error(`${quote(text)} is not among the variables, and has no value here`, at);
    if (ways.length > 1)
      throw source.error(
        `is ${quote(text)} ${ways[0].join("*")} or ${ways[1].join("*")}? Write "*" in the product`,
        at,
      );
    if (!digitsArePowers) source.note("product", `${quote(text)} is read as ${ways[0].join("*")}`, at);
    return ways[0].flatMap((piece): Token[] => {
      const part = (kind: Token["kind"], text: string): Token => ({ ...token, kind, text });
      if (isKnown(piece) || piece === "i") return [part("name", piece)];
      return [part("name", piece[0]), part("sign", "^"), part("number", piece.slice(1))];
    });
  });
}
