/** Numbers with their errors: `40.0 ± 0.1`, `40.0 +- 1%` and `40.02(5)`, told from the arithmetic that they resemble. */
import * as complex from "../core/complex.ts";
import { type Constant, constant } from "../graph/expression.ts";
import { type Token, touches } from "./lexer.ts";
import { type Literal, readLiteral } from "./literal.ts";
import type { Source } from "./source.ts";
import { inDegrees, list, type Syntax } from "./syntax.ts";
import { CONSTANTS, DEGREE, EULER_NAMES, functionNamed } from "./vocabulary.ts";

type Window = (Token | undefined)[];

const isNumber = (token: Token | undefined): token is Token => token?.kind === "number";

/** What may follow the first number of a term that is only a value: `/2`, `*10^-3`, `°` or nothing. */
const VALUE = /^(?:\/\d+|\*10\^[({]?-?\d+[)}]?|°)?(?:[-+=<>≤≥,)\]}%]|$)/;

/** Judges `+-` or `-+`. Programs print `2*x+-3*y` and `x^2+-3`, but put no blank after it, and add up their constants. */
function isPlusMinus(source: Source, tokens: readonly Token[], k: number): boolean {
  const [base, before, left, first, second, right, after]: Window = [-3, -2, -1, 0, 1, 2, 3].map((j) => tokens[k + j]);
  if (!first || !second || !right) return false;
  const isSpaced = !touches(second, right);
  const leftIsValue = (isNumber(left) && !/^[*/^]$/.test(before?.text ?? "")) || left?.text === DEGREE;
  const rightIsValue =
    isNumber(right) && VALUE.test(tokens.slice(k + 3, k + 11).reduce((rest, { text }) => rest + text, ""));
  const opens = !left || (left.text === "(" && isNumber(before));
  const noteMinus = (): void =>
    source.note("signs", `"${source.text.slice(first.at, second.end)}" is read as a minus sign, not as "±"`, first.at);
  if (!touches(first, second)) {
    if (leftIsValue && rightIsValue && isSpaced) noteMinus();
    return false;
  }
  const isError = after?.text === "%" || (rightIsValue && (leftIsValue || (opens && after?.text !== "+")));
  if (isSpaced ? leftIsValue || rightIsValue : isError) {
    if (isSpaced || after?.text === "%" || !isNumber(left)) return true;
    // With no blank, only the look of the two numbers speaks for a measurement.
    if (Number(right.text) >= Number(left.text) || /^\d+$/.test(left.text + right.text))
      throw source.error('is this a measurement with its error, or a difference? Write "±" or "-"', first.at);
    source.note("error", `"${first.text}${second.text}" between two numbers is read as "±"`, first.at);
    return true;
  }
  const hasUnit = isNumber(right) && after?.kind === "name" && !touches(right, after);
  if (isSpaced || (isNumber(left) && (before?.text !== "^" || isNumber(base)) && (rightIsValue || hasUnit)))
    noteMinus();
  return false;
}

/** The error in `40.02(5)` and `40.02(0.05)`. Undefined for a product such as `2(3)`. */
function conciseError(source: Source, [outer, open, inner]: readonly Token[]): string | undefined {
  const [value, error] = [readLiteral(outer.text), readLiteral(inner.text)];
  const written = `${outer.text}(${inner.text})`;
  const isMeasurement =
    error.kind === "integer"
      ? value.kind !== "integer" || value.digits > Math.max(2, error.digits)
      : error.places === value.places && error.value < value.value;
  if (!isMeasurement) {
    source.note("bracket", `${written} is read as a product, not as a value with its error`, open.at);
    return undefined;
  }
  const size = error.kind === "integer" ? Number(`${inner.text}e${-value.places}`) : error.value;
  // `0.5(3)` and `100(2)` are more likely products; a measurement has digits to spare.
  if (value.kind === "integer" || value.digits <= error.digits || error.kind !== "integer" || !touches(outer, open))
    throw source.error(
      `is ${written} a measurement or a product? Write ${outer.text} ± ${size}, or write "*"`,
      open.at,
    );
  source.note("concise", `${written} is read as ${outer.text} ± ${size}; for a product, write "*"`, open.at);
  return String(size);
}

/** The same tokens, with every way to write a measurement turned into `value ± error`. */
export function spellMeasurements(source: Source, tokens: readonly Token[]): Token[] {
  const spells = (k: number, ...texts: string[]): boolean => texts.every((text, j) => tokens[k + j]?.text === text);
  const spelled: Token[] = [];
  for (let k = 0; k < tokens.length; k++) {
    const token = tokens[k];
    const { kind, text, at } = token;
    if (kind !== "sign") {
      spelled.push(token);
      continue;
    }
    const [left, right, after]: Window = [tokens[k - 1], tokens[k + 1], tokens[k + 2]];
    const sign = (text: string): Token => ({ ...token, text });
    const isBetween = isNumber(left) && isNumber(right) && !spells(k - 2, "^");
    if (isBetween && text === "+" && !touches(left, token) && touches(token, right) && spells(k + 2, "/", "-"))
      throw source.error('a measurement with unequal errors is not supported: write "±" and the larger one', at);
    const isBracket = isBetween && /^(?:\(\)|\[\])$/.test(text + after?.text) && !spells(k + 3, "^");
    const error = isBracket ? conciseError(source, [left, token, right]) : undefined;
    const isPair = /^(?:\+-|-\+)$/.test(text + right?.text) && isPlusMinus(source, tokens, k);
    if (error !== undefined) {
      spelled.splice(-1, 1, sign("("), left as Token, sign("±"), { ...(right as Token), text: error }, sign(")"));
      k += 2;
    } else if (text === "±" || isPair || spells(k, "+", "/", "-")) {
      // `40.0(±0.1)` is `(40.0 ± 0.1)`.
      if (left?.text === "(" && isNumber(tokens[k - 2])) spelled.splice(-2, 2, left, tokens[k - 2]);
      spelled.push(sign("±"));
      k += text === "±" ? 0 : isPair ? 1 : 2;
    } else spelled.push(token);
  }
  return spelled;
}

/** The value of a formula, roughly. It is NaN if the formula has a name that may be an unknown. */
function estimate(node: Syntax): complex.Complex {
  const known = (value: unknown): complex.Complex => (value as Constant | undefined)?.value ?? [Number.NaN, 0];
  if (node.kind === "number") return [node.literal.value, 0];
  if (node.kind === "name") return known(EULER_NAMES.includes(node.name) ? undefined : CONSTANTS.get(node.name));
  if ("parts" in node) return node.parts.map(estimate).reduce(node.kind === "sum" ? complex.add : complex.mul);
  if (node.kind === "power") return complex.exp(complex.mul(complex.log(estimate(node.base)), estimate(node.exponent)));
  const operand = estimate(node.operand);
  if (node.kind === "call") return known(functionNamed(node.name)?.(constant(operand)));
  return node.kind === "negative" ? complex.sub([0, 0], operand) : complex.div([1, 0], operand);
}

/** The same formula, with digits that say nothing about its accuracy. */
function asStated(node: Syntax): Syntax {
  if (node.kind === "number") return { ...node, literal: { stated: { error: 0, of: 0 }, ...node.literal } };
  if ("parts" in node) return { ...node, parts: node.parts.map(asStated) };
  if ("operand" in node) return { ...node, operand: asStated(node.operand) };
  return node.kind === "power" ? { ...node, base: asStated(node.base) } : node;
}

export const BOTH_SIGNS =
  '"±" gives the error of a measurement, as in (2.5 ± 0.1)*x; for both signs, square the equation';

const factorsOf = (node: Syntax): readonly Syntax[] =>
  node.kind === "product" ? node.parts.flatMap(factorsOf) : node.kind === "negative" ? factorsOf(node.operand) : [node];
const hasDegrees = (node: Syntax): boolean =>
  factorsOf(node).some((part) => part.kind === "name" && part.name === DEGREE);
const placesOf = ({ text }: Literal): number => readLiteral(text.replace(/e.*/i, "")).places;

/**
 * The last of `terms` with the error that follows it after the sign at `at`. It becomes the sum of the value and a
 * zero that carries the error.
 */
export function measurement(
  source: Source,
  terms: readonly Syntax[],
  error: Syntax,
  isPercent: boolean,
  at: number,
): Syntax {
  const refuse = (reason: string): never => {
    throw source.error(reason, at);
  };
  let value = terms[terms.length - 1];
  const [[number, ...rest], [amount, ...scales]] = [factorsOf(value), factorsOf(error)];
  const isScale = (part: Syntax): boolean =>
    part.kind === "name" ? part.name === DEGREE : part.kind !== "call" && part.kind !== "sum";
  const [bound, imaginary] = estimate(error);
  if (amount.kind !== "number" && amount.kind !== "power") refuse(BOTH_SIGNS);
  if (
    !scales.every(isScale) ||
    !(bound >= 0 && bound < Infinity) ||
    imaginary !== 0 ||
    !Number.isFinite(complex.abs(estimate(value)))
  )
    refuse('a measurement that is a factor needs brackets, as in (2.5 ± 0.1)*x; for a difference, write "-"');
  if (isPercent && terms.length > 1 && !Number.isNaN(estimate(terms[terms.length - 2])[0]))
    refuse("of which number is this a percentage? Put that number in brackets");
  if (hasDegrees(value) && !hasDegrees(error) && !isPercent && bound > 0) refuse('write "°" after the error too');
  if (number.kind === "number" && amount.kind === "number" && rest.length === 0) {
    const [a, b] = [number.literal, amount.literal];
    if (hasDegrees(error)) value = inDegrees(value);
    const sharesPlaces = !/e/i.test(a.text) && a.places > 0 && placesOf(b) === a.places;
    if (sharesPlaces && scales.some(({ kind }) => kind === "power"))
      refuse("does the power of ten belong to both numbers? Put brackets, as in (1.23 ± 0.04)*10^5");
    if (sharesPlaces && /^0.*e/i.test(b.text))
      refuse("does the exponent belong to both numbers? Put brackets, as in (1.23 ± 0.04)e5");
    if (a.kind === "integer" && b.kind === "integer" && b.value > 0 && !isPercent)
      source.note("both", `${a.text} ± ${b.text} is read as one number with its error, not as two numbers`, at);
  }
  const size = complex.abs(estimate(value));
  const literal = { ...readLiteral("0"), stated: { error: isPercent ? (size * bound) / 100 : bound, of: size } };
  return list("sum", [asStated(value), { kind: "number", literal, at }]);
}
