/** Refuses a measurement with its error, such as `40.0 +- 0.1` or `40.02(5)`, which would pass for arithmetic. */
import { type Token, touches } from "./lexer.ts";
import { readLiteral } from "./literal.ts";
import type { Source } from "./source.ts";

type Window = (Token | undefined)[];

const REFUSAL =
  'a measurement with its error, or "±", is not supported: write the value alone, and state the accuracy with --tolerance or --digits';

const isNumber = (token: Token | undefined): token is Token => token?.kind === "number";

/** What may follow the first number of a term that is only a value: `/2`, `*10^-3` or nothing. */
const VALUE = /^(?:\/\d+|\*10\^[({]?-?\d+[)}]?)?(?:[-+=,)\]}%]|$)/;

/** Judges `+-` or `-+`. Programs print `2*x+-3*y` and `x^2+-3`, but put no blank after it, and add up their constants. */
function checkSignPair(source: Source, tokens: readonly Token[], k: number): void {
  const [base, before, left, first, second, right, after]: Window = [-3, -2, -1, 0, 1, 2, 3].map((j) => tokens[k + j]);
  if (!first || !second || !right) return;
  const isSpaced = !touches(second, right);
  const leftIsValue = isNumber(left) && !/^[*/^]$/.test(before?.text ?? "");
  const rightIsValue =
    isNumber(right) && VALUE.test(tokens.slice(k + 3, k + 11).reduce((rest, { text }) => rest + text, ""));
  const opens = !left || (left.text === "(" && isNumber(before));
  if (isSpaced ? leftIsValue || rightIsValue : rightIsValue && (leftIsValue || (opens && after?.text !== "+")))
    throw source.error(`${REFUSAL}; for a difference, write "-"`, first.at);
  const hasUnit = isNumber(right) && after?.kind === "name" && !touches(right, after);
  if (isSpaced || (isNumber(left) && (before?.text !== "^" || isNumber(base)) && (rightIsValue || hasUnit)))
    source.note("signs", `"${first.text}${second.text}" is read as a minus sign, not as "±"`, first.at);
}

/** Judges a number with another in brackets after it: `40.02(5)` and `40.02(0.05)` are measurements, `2(3)` a product. */
function checkBracket(source: Source, [outer, open, inner]: readonly Token[]): void {
  const [value, error] = [readLiteral(outer.text), readLiteral(inner.text)];
  const isMeasurement =
    error.kind === "integer"
      ? value.kind !== "integer" || value.digits > Math.max(2, error.digits)
      : error.places === value.places && error.value < value.value;
  if (isMeasurement) throw source.error(`${REFUSAL}; for a product, write "*"`, open.at);
  source.note("bracket", `${outer.text}(${inner.text}) is read as a product, not as a value with its error`, open.at);
}

export function checkMeasurements(source: Source, tokens: readonly Token[]): void {
  const spells = (k: number, ...texts: string[]): boolean => texts.every((text, j) => tokens[k + j]?.text === text);
  for (const [k, token] of tokens.entries()) {
    const { kind, text, at } = token;
    if (kind !== "sign") continue;
    if (text === "±" || (text === "+" && spells(k + 1, "/", "-"))) throw source.error(REFUSAL, at);
    const [left, right, after]: Window = [tokens[k - 1], tokens[k + 1], tokens[k + 2]];
    if (/^(?:\+-|-\+)$/.test(text + right?.text) && touches(token, right as Token)) checkSignPair(source, tokens, k);
    if (!isNumber(right) || !isNumber(left) || spells(k - 2, "^")) continue;
    // Unequal errors: 40.0 +0.1/-0.2.
    if (text === "+" && !touches(left, token) && touches(token, right) && spells(k + 2, "/", "-"))
      throw source.error(REFUSAL, at);
    if (/^(?:\(\)|\[\])$/.test(text + after?.text) && !spells(k + 3, "^")) checkBracket(source, [left, token, right]);
  }
}
