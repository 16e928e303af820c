/** Finds where one equation ends and the next begins: at `;`, at `,`, and at those line ends that are no mere wrap. */
import { depthChange, isComparison, type Token, touches } from "./lexer.ts";
import type { Source } from "./source.ts";

/** Cuts at each token outside all brackets for which `cut` says so. `drop` leaves the token out. */
function cutOutsideBrackets(
  tokens: readonly Token[],
  cut: (token: Token, k: number) => "keep" | "drop" | false,
): Token[][] {
  const pieces: Token[][] = [];
  let [from, depth] = [0, 0];
  for (let k = 0; k <= tokens.length; k++) {
    const action = k === tokens.length ? "drop" : depth <= 0 && cut(tokens[k], k);
    if (action && k > from) pieces.push(tokens.slice(from, k));
    if (action) from = action === "drop" ? k + 1 : k;
    if (k < tokens.length) depth += depthChange(tokens[k]);
  }
  return pieces;
}

/** The pieces between separators outside all brackets, without the empty ones. */
export const splitAt = (tokens: readonly Token[], ...separators: string[]): Token[][] =>
  cutOutsideBrackets(tokens, ({ text }) => separators.includes(text) && "drop");

/** Whether the first token is a bracket that the last one closes. */
export function isEnclosed(tokens: readonly Token[]): boolean {
  let depth = 0;
  const closed = tokens.findIndex((token) => {
    depth += depthChange(token);
    return depth <= 0;
  });
  return (
    closed > 0 && closed === tokens.length - 1 && /^(?:\(\)|\[\]|\{\})$/.test(tokens[0].text + tokens[closed].text)
  );
}

/** Words that join one relation to the next, or lead up to an inequality. */
const CONJUNCTION = /(?: (?:and|AND|where|with|for|if|assuming|subject|such)|subject to|such that)$/;

/** Tokens searched for the end of an inequality in brackets. */
const LONGEST_REMARK = 100;

const endsOperand = (token: Token): boolean => token.kind !== "sign" || depthChange(token) < 0;

/** Whether the name at `k` stands free like a word, with no operator that makes it part of a formula. */
function isFreeWord(tokens: readonly Token[], k: number): boolean {
  const [before, word, next, after]: (Token | undefined)[] = [-1, 0, 1, 2].map((j) => tokens[k + j]);
  if (!word || !next || (before && before.text !== "," && !endsOperand(before))) return false;
  const negates = isSign(next) && !touches(word, next) && !!after && touches(next, after);
  return next.kind !== "sign" || depthChange(next) > 0 || negates;
}

/** The relations of a statement such as `x^2 = 2 && x > 0` or `x > 0 and y > 0, z < 1`. */
export function splitClauses(source: Source, tokens: readonly Token[]): Token[][] {
  const compares = tokens.some(isComparison);
  const hasSeveral = tokens.filter(isRelation).length > 1;
  return cutOutsideBrackets(tokens, (token, k) => {
    if (token.text === "," || token.text === "&&") return "drop";
    if (
      (compares ? CONJUNCTION.test(`${tokens[k - 1]?.text} ${token.text}`) : hasSeveral && token.text === "and") &&
      isFreeWord(tokens, k)
    )
      return "drop";
    if (!compares || !hasSeveral || k === 0 || !endsOperand(tokens[k - 1]) || isRelation(token)) return false;
    // The lexer skips a single "&", which aligns in LaTeX but joins in SymPy and MATLAB.
    if (source.text.slice(tokens[k - 1].end, token.at).includes("&")) return "keep";
    // A remark in brackets, as in `x^2 = 2 (x > 0)`.
    const rest = token.text === "(" && !touches(tokens[k - 1], token) ? tokens.slice(k, k + LONGEST_REMARK) : [];
    return isEnclosed(rest) && rest.some(isComparison) && "keep";
  });
}

const isRelation = (token: Token): boolean => token.text === "=" || isComparison(token);
const isOperator = ({ text }: Token): boolean => /^[-+*/^=,]$/.test(text);
const isSign = ({ text }: Token): boolean => text === "+" || text === "-";
const hasEquals = (line: readonly Token[]): boolean => line.some(isRelation);
const isTerminated = (line: readonly Token[]): boolean => /^[;,]$/.test(line[line.length - 1].text);

/** Each line by itself, except that brackets may span lines. */
export const splitLines = (tokens: readonly Token[]): Token[][] =>
  cutOutsideBrackets(tokens, (token) => token.startsLine && "keep");

/** Lines, joined where an operator that needs both its sides stands at the break. */
function wrappedLines(tokens: readonly Token[]): Token[][] {
  const breaks = (token: Token, before: Token | undefined): boolean =>
    token.startsLine &&
    !(before && before.text !== "," && (isOperator(before) || isComparison(before))) &&
    (isSign(token) || !isOperator(token));
  return cutOutsideBrackets(tokens, (token, k) => breaks(token, tokens[k - 1]) && "keep");
}

/**
 * Groups lines into equations. A line that starts with `+` or `-` could be a new equation or the rest of the last one.
 * Terminators decide that; else each equation's own `=`; else a deeper indent or a `+`.
 */
export function joinLines(source: Source, tokens: readonly Token[]): Token[][] {
  const lines = wrappedLines(tokens);
  const signed = lines.map((line, k) => k > 0 && isSign(line[0]) && !isTerminated(lines[k - 1]));
  const continues = lines.some(isTerminated) ? signed : guessContinuations(source, lines, signed);
  const joined: Token[][] = [];
  for (const [k, line] of lines.entries()) {
    if (continues[k]) for (const token of line) joined[joined.length - 1].push(token);
    else joined.push(line);
  }
  return joined;
}

/** Whether a line starts like `-x + y`: its author puts a space after the minus of a subtraction, but not after this one. */
function startsWithNegation(line: readonly Token[], before: readonly Token[]): boolean {
  const isSpaced = (tokens: readonly Token[]): boolean =>
    tokens.some((token, k) => k > 0 && isSign(tokens[k - 1]) && !touches(tokens[k - 1], token));
  return line[0].text === "-" && line.length > 1 && touches(line[0], line[1]) && (isSpaced(line) || isSpaced(before));
}

function guessContinuations(source: Source, lines: readonly Token[][], signed: readonly boolean[]): boolean[] {
  const indent = ([{ at }]: readonly Token[]): number => at - source.lineStart(at);
  // Whether every run of lines that signs could join has an "=" somewhere.
  const runs: boolean[] = [];
  for (const [k, line] of lines.entries()) runs.push((signed[k] && runs.pop()) || hasEquals(line));
  const allHaveEquals = runs.every(Boolean);
  const wrapsFlush = lines.some((line, k) => signed[k] && line[0].text === "+" && indent(line) <= indent(lines[0]));
  const plusStarts = lines[0]?.[0].text === "+";

  let [first, sawEquals] = [lines[0], false];
  return lines.map((line, k) => {
    const [{ text, at }] = line;
    const possible = signed[k] && !(sawEquals && hasEquals(line));
    const seemsWrapped = possible && (allHaveEquals || indent(line) > indent(first) || (text === "+" && !plusStarts));
    const joins = seemsWrapped && !startsWithNegation(line, lines[k - 1]);
    if (possible && !joins && wrapsFlush && !plusStarts)
      throw source.error('is this a new equation or the rest of the last? End each equation with ";"', at);
    if (possible && !joins && (seemsWrapped || (source.text[at + 1] === " " && !isSign(lines[0][0]))))
      source.note("fresh", 'this line is read as a new equation; if it is not, end each equation with ";"', at);
    if (joins)
      source.note("wrap", `this line is read as the rest of the equation above; if it is not, end that with ";"`, at);
    else [first, sawEquals] = [line, false];
    sawEquals ||= hasEquals(line);
    return joins;
  });
}
