/** Reads inequalities, among the equations or in the option `where`, and refuses them where they would be ignored. */
import { isComparison, type Token, tokenize, touches } from "./lexer.ts";
import { noteUndeclared, usesOf } from "./names.ts";
import { parseFormula } from "./parser.ts";
import { joinIndices, spellDegrees, splitProducts } from "./respell.ts";
import { quote, type Source } from "./source.ts";
import { isEnclosed, splitAt, splitClauses, splitLines } from "./statements.ts";
import { type Inequality, list, negative } from "./syntax.ts";
import { IMAGINARY_NAMES } from "./vocabulary.ts";

/** Separates the inequalities from the other statements. As in papers, `x, y > 0` speaks of both names. */
export function sortStatements(
  source: Source,
  statements: readonly Token[][],
): { equations: Token[][]; inequalities: Token[][] } {
  const [equations, inequalities]: Token[][][] = [[], []];
  const isListed = (tokens: readonly Token[], next: readonly Token[]): boolean =>
    /^ *, *$/.test(source.text.slice(tokens[tokens.length - 1].end, next[0].at));
  let bounded: Token[] | undefined;
  for (const written of statements.toReversed()) {
    let tokens = written;
    const [first, last] = [tokens[0], tokens[tokens.length - 1]];
    if (bounded && last.kind === "name" && isListed(tokens, bounded)) {
      if (tokens.length === 1) {
        tokens = [first, ...bounded.slice(1)];
        source.note("shared", `the bound after the comma is read as one on ${quote(first.text)} too`, first.at);
      } else if (tokens.length === 3 && first.kind === "number" && direction(tokens[1]) === direction(bounded[1]))
        source.note("unshared", "these are read as two inequalities, each on one name", first.at);
    }
    const isInequality = tokens.some(isComparison);
    (isInequality ? inequalities : equations).push(tokens);
    bounded = isInequality && first.kind === "name" && tokens[1] && isComparison(tokens[1]) ? tokens : undefined;
  }
  return { equations: equations.reverse(), inequalities: inequalities.reverse() };
}

const direction = ({ text }: Token): number => ("<≤".includes(text) ? -1 : ">≥".includes(text) ? 1 : 0);

/** Refuses what looks like a chain of comparisons but means something else. */
function checkChain(source: Source, tokens: readonly Token[]): void {
  const signs = tokens.filter(isComparison);
  for (const [k, token] of tokens.entries()) {
    const [before, next]: (Token | undefined)[] = [tokens[k - 1], tokens[k + 1]];
    const refuse = (reason: string): never => {
      throw source.error(reason, token.at);
    };
    if (/^(?:or|Or|lor|vee|∨)$/.test(token.text) || (token.text === "|" && next?.text === "|"))
      refuse('"or" is not supported, since every inequality must hold: solve once for each case');
    if (token.text === "=") refuse('write an equation and an inequality apart, and "at least" as ">="');
    if (/^(?:∞|[iI]nf|[iI]nfinity|infty|oo)$/.test(token.text)) refuse("an infinite bound says nothing: leave it out");
    if (!isComparison(token)) continue;
    if (!before || !next || isComparison(next)) refuse(`expected a formula on each side of ${quote(token.text)}`);
    if (direction(token) !== direction(signs[0])) refuse("a chain of inequalities must run one way, as in 0 < x < 1");
    if (source.text.startsWith("<- ", token.at)) refuse('write "=" for an assignment, or "< -" for an inequality');
  }
}

/** Reads `p < q`, or a chain such as `0 < x ≤ 1`, which gives one inequality for each sign. */
export function parseInequalities(source: Source, tokens: readonly Token[]): Inequality[] {
  if (isEnclosed(tokens)) return parseInequalities(source, tokens.slice(1, -1));
  checkChain(source, tokens);
  const sides = splitAt(tokens, "<", "≤", ">", "≥");
  const formulas = sides.map((side) => parseFormula(source, side));
  const isNumber = (side: readonly Token[]): boolean => usesOf([side]).size === 0;
  // `x > 0 y > 0` has lost its comma, while `0 < 2 x < 1` is a chain.
  if (!isNumber(sides[0]) || !isNumber(sides[sides.length - 1])) {
    const startsAnew = (token: Token, before: Token | undefined): boolean =>
      !!before && !touches(before, token) && token.kind !== "sign" && (before.kind !== "sign" || before.text === ")");
    const gap = sides.slice(1, -1).flatMap((side) => side.filter((token, k) => startsAnew(token, side[k - 1])));
    if (gap.length > 0) throw source.error('does another inequality start here? Write "," or "*" before it', gap[0].at);
  }
  return tokens.filter(isComparison).map((sign, k) => {
    const [larger, smaller] = direction(sign) > 0 ? [formulas[k], formulas[k + 1]] : [formulas[k + 1], formulas[k]];
    const written = (side: readonly Token[]): string => source.text.slice(side[0].at, side[side.length - 1].end);
    const text = [sides[k], [sign], sides[k + 1]].map(written).join(" ").replace(/\s+/g, " ");
    const terms = [larger, smaller].map((side) => (side.kind === "sum" ? side.parts : [side]));
    return { value: list("sum", [...terms[0], ...terms[1].map(negative)]), isStrict: "<>".includes(sign.text), text };
  });
}

/** Complex numbers have no order. `isKnown` tells the unknowns, parameters and definitions. */
export function requireReal(
  source: Source,
  inequalities: readonly Token[][],
  isKnown: (name: string) => boolean,
): void {
  for (const [name, { at }] of usesOf(inequalities))
    if (IMAGINARY_NAMES.includes(name) && !isKnown(name))
      throw source.error(`${quote(name)} is the imaginary unit here, but an inequality compares real numbers`, at);
}

/** The inequalities of a text that has nothing else, and may use only the names for which `isKnown` holds. */
export function readWhere(source: Source, isKnown: (name: string) => boolean): Inequality[] {
  const tokens = joinIndices(source, tokenize(source));
  const lines = splitLines(isEnclosed(tokens) ? tokens.slice(1, -1) : tokens).flatMap((line) => splitAt(line, ";"));
  const { equations, inequalities } = sortStatements(
    source,
    lines.flatMap((line) => splitClauses(source, line)),
  );
  for (const stray of equations) {
    if (stray.some(({ text }) => text === "≠")) parseFormula(source, stray);
    throw source.error('expected an inequality, such as "x > 0"; an equation belongs in the system', stray[0].at);
  }
  for (const written of inequalities) checkChain(source, written);
  const plain = inequalities.map((written) =>
    splitProducts(source, spellDegrees(source, written, isKnown), isKnown, false),
  );
  requireReal(source, plain, isKnown);
  noteUndeclared(source, usesOf(plain), isKnown);
  return plain.flatMap((written) => parseInequalities(source, written));
}
