/** Sorts the statements of free-form text into equations and definitions, and unwraps lists such as `ideal(…)`. */
import type { Token } from "../lexer.ts";
import { quote, type Source } from "../source.ts";
import { isEnclosed, joinLines, splitAt, splitClauses, splitLines } from "../statements.ts";
import { withoutNumbering, withoutTag } from "./numbering.ts";

export interface Script {
  /** With the inequalities among them. */
  readonly equations: Token[][];
  readonly definitions: Map<string, Token[]>;
  /** From the further arguments of `Solve[…, {x, y}]` or `System(…; variables = [x, y])`. */
  readonly variables: string[];
  readonly parameters: string[];
}

const WRAPPERS =
  /^(?:ideal|Ideal|System|Matrix|matrix|array|N?Solve|[nv]?solve|vpasolve|nonlinsolve|solve_poly_system|Reduce|List|And|assume|print)$/;

/** Wrappers within wrappers, as in `ideal(matrix{{…}})`. Deeper brackets are left to the parser and its limit. */
const LIST_DEPTH = 4;

const assigns = (tokens: readonly Token[]): boolean =>
  tokens.length > 2 && tokens[0].kind === "name" && (tokens[1].text === "=" || tokens[1].text === ":=");

/** Whether a statement gives an equation a name: Mathematica's `eq = a == b`, or Maple's `eq := a = b`. */
export function namesEquation(source: Source, tokens: readonly Token[]): boolean {
  const [, equals, extra] = tokens.filter(({ text }) => text === "=" || text === ":=");
  const isDouble = ({ at }: Token): boolean => source.text.startsWith("==", at);
  return (
    assigns(tokens) && !!equals && !extra && (tokens[1].text === ":=" || (isDouble(equals) && !isDouble(tokens[1])))
  );
}

const hasName = (tokens: readonly Token[]): boolean => tokens.some(({ kind }) => kind === "name");

/** `1,5` may be a decimal comma. In a list only a piece that is a bare number gives that away. */
function checkCommas(source: Source, tokens: readonly Token[], isListed: boolean): void {
  const isWhole = (token: Token | undefined): token is Token => token !== undefined && /^\d+$/.test(token.text);
  const pieces = splitAt(tokens, ",");
  for (const [k, piece] of pieces.slice(1).entries()) {
    const [left, right] = [pieces[k][pieces[k].length - 1], piece[0]];
    const joins = isWhole(left) && isWhole(right) && left.end + 1 === right.at && pieces[k].at(-2)?.text !== "^";
    if (joins && (!isListed || piece.length === 1 || pieces[k].length === 1))
      throw source.error(
        "is this a decimal comma? Write a point, or a space after the comma between equations",
        left.end,
      );
  }
}

class ScriptReader {
  readonly script: Script = { equations: [], definitions: new Map(), variables: [], parameters: [] };
  readonly #source: Source;
  /** The items of each named list. One that turns out to hold variables or a guess is emptied. */
  readonly #lists = new Map<string, Token[][]>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** The items of a list, or undefined if the tokens are no list. */
  #items(tokens: readonly Token[], depth = 0): Token[][] | undefined {
    if (tokens.length === 1 && this.#lists.has(tokens[0].text)) return [];
    const isWrapped = WRAPPERS.test(tokens[0].text);
    const body = isWrapped ? tokens.slice(1) : tokens;
    if (depth > LIST_DEPTH || !isEnclosed(body)) return undefined;
    const inner = body.slice(1, -1);
    // Python needs round brackets to wrap a line, so in them a line end separates nothing.
    const lines = body[0].text === "(" ? [inner] : joinLines(this.#source, inner);
    const items = lines.flatMap((line) => splitAt(line, ",", ";"));
    if (!isWrapped && items.length < 2 && body[0].text === "(") return undefined;
    if (depth > 0 || hasName(inner)) checkCommas(this.#source, inner, true);
    const first = items[0] && this.#items(items[0], depth + 1);
    if (isWrapped && items.length > 1 && /solve|System|Reduce/i.test(tokens[0].text)) {
      const guess =
        tokens[0].text === "nsolve"
          ? Math.min(
              2,
              items.findLastIndex((item) => !assigns(item)),
            )
          : 0;
      for (const [k, argument] of items.entries()) if (k > 0) this.#readArgument(argument, k === guess);
      return first ?? [items[0]];
    }
    return items.flatMap((item, k) => (k === 0 ? first : this.#items(item, depth + 1)) ?? [item]);
  }

  #readArgument(tokens: readonly Token[], isGuess: boolean): void {
    const keyword = assigns(tokens) ? tokens[0].text : "variables";
    const value = assigns(tokens) ? tokens.slice(2) : tokens;
    const listed = value.length === 1 ? this.#lists.get(value[0].text)?.splice(0) : undefined;
    const names = listed ?? splitAt(isEnclosed(value) ? value.slice(1, -1) : value, ",", ";");
    if (isGuess || /^(?:dict|set|prec|verify)$/.test(keyword)) {
      this.#source.note("guess", "the solver's starting guess and settings are skipped", tokens[0].at);
      return;
    }
    const areNames = names.every((name) => name.length === 1 && name[0].kind === "name");
    if (value[0].text === "Reals") throw this.#source.error('leave out "Reals", and give --real', value[0].at);
    if (!areNames || (keyword !== "variables" && keyword !== "parameters") || value[0].text === "Complexes")
      throw this.#source.error("expected only the equations and a list of variables", tokens[0].at);
    for (const [{ text }] of names) this.script[keyword].push(text);
  }

  #define(tokens: readonly Token[]): void {
    const [name, , ...value] = tokens;
    const equals = value.find(({ text }) => text === "=");
    if (equals && !namesEquation(this.#source, tokens)) throw this.#source.error('unexpected "="', equals.at);
    if (this.script.definitions.has(name.text))
      throw this.#source.error(`${quote(name.text)} is defined twice`, name.at);
    this.script.definitions.set(name.text, value);
  }

  read(statements: readonly Token[][], isVariable: (name: string) => boolean): void {
    const lists = statements.map((tokens) => {
      const isNamed = assigns(tokens) && !isVariable(tokens[0].text);
      // `z = {x + 1}` is LaTeX, and `z = [x + 1]` a bracket; a named list has several items or a wrapper.
      const items = this.#items(isNamed ? tokens.slice(2) : tokens);
      if (
        isNamed &&
        items?.length === 1 &&
        tokens[2].kind === "sign" &&
        !/^(?:[FGIJ]$|eq|sys|var)/.test(tokens[0].text)
      )
        return undefined;
      if (isNamed && items) this.#lists.set(tokens[0].text, items);
      return items;
    });
    const isSingularIdeal = (tokens: readonly Token[]): boolean =>
      tokens[0].text === "ideal" && assigns(tokens.slice(1, 4));
    const hasList = statements.some((tokens, k) => lists[k] !== undefined || isSingularIdeal(tokens));
    for (const [k, tokens] of statements.entries()) {
      const isTyped = /^(?:poly|number|int|const)$/.test(tokens[0].text) && assigns(tokens.slice(1, 4));
      if (isTyped) this.#define(tokens.slice(1));
      else if (!lists[k] && assigns(tokens) && (tokens[1].text === ":=" || (hasList && !isVariable(tokens[0].text)))) {
        this.#source.note("definition", `${quote(tokens[0].text)} is read as a name for its right side`, tokens[0].at);
        this.#define(tokens);
      } else {
        const body = isSingularIdeal(tokens) ? tokens.slice(3) : tokens;
        if (!lists[k]) checkCommas(this.#source, body, hasList);
        const equations = (lists[k] ?? [body]).flatMap((item) => splitClauses(this.#source, item));
        for (const equation of equations) this.script.equations.push(withoutTag(this.#source, equation));
      }
    }
  }
}

/** With `isList`, the caller gave the equations one by one, so no line carries on another. */
export function readScript(
  source: Source,
  tokens: readonly Token[],
  isList: boolean,
  isVariable: (name: string) => boolean,
): Script {
  const lines = withoutNumbering(source, tokens).flatMap((run) => (isList ? splitLines(run) : joinLines(source, run)));
  const reader = new ScriptReader(source);
  reader.read(
    lines.flatMap((line) => splitAt(line, ";")).map((statement) => withoutTag(source, statement)),
    isVariable,
  );
  return reader.script;
}
