/**
 * The grammar of one formula, the same in every format. Sums and products are lists, so only brackets and towers of
 * exponents make the parser recurse.
 *
 *     equation = sum ["=" sum]            sum    = product {("+" | "-") product | "±" product ["%"]}
 *     product  = factor {["*" | "/"] factor}     factor = {"+" | "-"} atom ["°"] ["^" factor]
 */
import { CLOSING, depthChange, type Token, touches } from "./lexer.ts";
import { MAX_NESTING } from "./limits.ts";
import { readLiteral } from "./literal.ts";
import { BOTH_SIGNS, measurement, spellMeasurements } from "./measurements.ts";
import { spellDegrees } from "./respell.ts";
import { quote, type Source } from "./source.ts";
import { complexSyntax, inDegrees, list, negative, powerOfTen, reciprocal, type Syntax } from "./syntax.ts";
import { DEGREE, functionNamed, NOTATIONS, type Notation } from "./vocabulary.ts";

function rewrite(notation: Notation, [a, b]: Syntax[]): Syntax {
  if (notation === "quotient") return list("product", [a, reciprocal(b)]);
  if (notation === "power") return { kind: "power", base: a, exponent: b, at: b.at };
  if (notation === "difference") return list("sum", [a, negative(b)]);
  if (notation === "same") return a;
  if (notation === "degrees") return inDegrees(a);
  return complexSyntax(a, b);
}

/** Whether an angle is, or has as a term, a number such as 30, 45 or 90. */
function looksLikeDegrees(angle: Syntax): boolean {
  if (angle.kind === "sum") return angle.parts.some(looksLikeDegrees);
  if (angle.kind === "negative") return looksLikeDegrees(angle.operand);
  return angle.kind === "number" && angle.literal.value > 0 && angle.literal.value % 15 === 0;
}

const startsOperand = (token: Token): boolean => token.kind !== "sign" || depthChange(token) > 0;

/** Why a sign has no place in a formula, where that is more than a slip. */
function refusal({ text }: Token): string | undefined {
  if (/^[<>≤≥]/.test(text)) return "an inequality cannot stand here: write it by itself, or give it with --where";
  if (text === "≠")
    return '"not equal" is not supported: for p ≠ q, add the equation (p - q)*w = 1 with a new unknown w';
  if (/^['′’]/.test(text))
    return `a prime marks a rate, as in x' = x - x*y; for another unknown, write a name such as xp`;
  if (text === "∈") return "write a range as inequalities, as in 0 <= x <= 1";
  if (text === "±") return BOTH_SIGNS;
  if (text === "|") return "absolute values are not supported, since they have no complex derivative";
  if (text === "\ufffd") return "this character is not UTF-8: save the file as UTF-8";
  return /^[-+*/^=,;()[\]{}]$/.test(text) ? undefined : `unexpected ${quote(text)}`;
}

/** Reads digits with an optional point and exponent, and no sign. */
export function parseNumber(source: Source, text: string, at: number): Syntax {
  const literal = readLiteral(text);
  if (!Number.isFinite(literal.value) || (literal.value === 0 && /^[0.]*[1-9]/.test(text)))
    throw source.error(`${quote(text)} is outside the range of a double, about 1e-308 to 1e308`, at);
  return { kind: "number", literal, at };
}

class Parser {
  readonly #source: Source;
  readonly #tokens: readonly Token[];
  #position = 0;
  #depth = 0;

  constructor(source: Source, tokens: readonly Token[]) {
    this.#source = source;
    this.#tokens = spellMeasurements(source, tokens);
  }

  get #next(): Token | undefined {
    return this.#tokens[this.#position];
  }

  get #last(): Token {
    return this.#tokens[this.#position - 1];
  }

  #take(sign: string): boolean {
    const found = this.#next?.text === sign;
    if (found) this.#position++;
    return found;
  }

  #fail(reason: string): never {
    const next = this.#next;
    throw this.#source.error((next?.kind === "sign" && refusal(next)) || reason, next?.at ?? this.#last.end);
  }

  whole(isEquation: boolean): Syntax {
    const terms = this.#terms();
    if (isEquation && this.#take("=")) for (const term of this.#terms()) terms.push(negative(term));
    const next = this.#next;
    if (!next) return list("sum", terms);
    if (depthChange(next) < 0) this.#fail(`${quote(next.text)} closes no bracket`);
    return this.#fail(
      next.text === "=" && isEquation ? 'an equation has only one "="' : `unexpected ${quote(next.text)}`,
    );
  }

  #terms(): Syntax[] {
    const terms = [this.#product()];
    for (;;) {
      if (this.#take("+")) terms.push(this.#product());
      else if (this.#take("-")) terms.push(negative(this.#product()));
      else if (this.#take("±")) {
        const { at } = this.#last;
        terms[terms.length - 1] = measurement(this.#source, terms, this.#product(), this.#take("%"), at);
      } else return terms;
    }
  }

  #product(): Syntax {
    const factors = [this.#factor()];
    for (;;) {
      if (this.#take("*")) factors.push(this.#factor());
      else if (this.#take("/")) factors.push(reciprocal(this.#factor()));
      else if (this.#next && startsOperand(this.#next)) {
        this.#checkUnwrittenProduct(factors, this.#next);
        factors.push(this.#factor());
      } else return list("product", factors);
    }
  }

  #checkUnwrittenProduct(factors: readonly Syntax[], next: Token): void {
    if (next.kind === "number") this.#fail(`expected an operator before ${quote(next.text)}`);
    const [before, last] = [factors.at(-2), factors[factors.length - 1]];
    if (last.kind !== "reciprocal") return;
    const numerator = before?.kind === "negative" ? before.operand : before;
    if (numerator?.kind !== "number" || last.operand.kind !== "number")
      this.#fail('is this factor part of the divisor? Put the divisor in brackets, or write "*" here');
    this.#source.note("fraction", "a fraction before a factor is its coefficient: 1/2x is read as (1/2)*x", next.at);
  }

  #factor(): Syntax {
    if (++this.#depth > MAX_NESTING + 1) this.#fail(`nested too deeply: the limit is ${MAX_NESTING} levels`);
    let isNegative = false;
    while (this.#take("+") || this.#take("-")) isNegative = isNegative !== (this.#last.text === "-");
    let factor = this.#atom();
    if (this.#take("^")) {
      const exponent = this.#factor();
      factor = { kind: "power", base: factor, exponent, at: exponent.at };
    }
    this.#depth--;
    return isNegative ? negative(factor) : factor;
  }

  #atom(): Syntax {
    let atom = this.#operand();
    // The exponent of a measurement, as in `6.674(15)e-11`.
    if (this.#next?.kind === "sign" && this.#next.text[0] === "e")
      atom = list("product", [atom, powerOfTen(Number(this.#next.text.slice(1)), this.#tokens[this.#position++].at)]);
    if (!this.#take(DEGREE)) return atom;
    if (/^[CFK]$/.test(this.#next?.text ?? "")) this.#fail("units are not supported: write the number alone");
    return inDegrees(atom);
  }

  #operand(): Syntax {
    const token = this.#next;
    if (!token || !startsOperand(token))
      this.#fail(`expected a number, a variable or "("${this.#position > 0 ? ` after ${quote(this.#last.text)}` : ""}`);
    if (token.kind === "sign") return this.#bracketed(1)[0];
    this.#position++;
    if (token.kind === "number") return parseNumber(this.#source, token.text, token.at);
    const notation = NOTATIONS.get(token.text);
    if (/^(?:a|arc)tan2$/.test(token.text) && this.#opens())
      throw this.#source.error(
        "atan2 is not supported: for t = atan2(y, x), write x*sin(t) = y*cos(t), x*cos(t) + y*sin(t) > 0",
        token.at,
      );
    if (notation && this.#opens()) return rewrite(notation, this.#arguments(token, notation));
    return functionNamed(token.text) ? this.#call(token) : { kind: "name", name: token.text, at: token.at };
  }

  #opens(): boolean {
    return this.#next !== undefined && depthChange(this.#next) > 0;
  }

  #arguments({ text }: Token, notation: Notation): Syntax[] {
    if (!text.endsWith("frac")) return this.#bracketed(notation === "same" || notation === "degrees" ? 1 : 2);
    const [numerator] = this.#bracketed(1);
    if (!this.#opens()) this.#fail("expected the denominator in braces");
    return [numerator, ...this.#bracketed(1)];
  }

  /** `sin(x)`, and from papers `sin x` and `sin^2 x` where nothing else could belong to the argument. */
  #call({ text: name, at }: Token): Syntax {
    const exponent = this.#take("^") ? this.#wholeExponent(name) : undefined;
    const first = this.#next;
    const bare = !this.#opens();
    if (first?.text === "[" && this.#tokens[this.#position + 3]?.text === "{")
      this.#fail("write this root as a power, such as x^(1/3)");
    if (bare && (!first || !startsOperand(first) || functionNamed(first.text)))
      this.#fail(`expected the argument of ${name} in brackets`);
    const call: Syntax = { kind: "call", name, operand: this.#atom(), at };
    if (/^(?:sin|cos|tan)$/i.test(name) && looksLikeDegrees(call.operand))
      this.#source.note("radians", 'angles are in radians; for degrees, write "°" after the number', at);
    const next = this.#next;
    const runsOn = next && startsOperand(next) ? !functionNamed(next.text) : next?.text === "^" || next?.text === "/";
    if (bare && runsOn && !(this.#last.kind === "number" && name === "sqrt" && next && !touches(this.#last, next)))
      this.#fail(`is this part of the argument of ${name}? Put the argument in brackets`);
    return exponent ? { kind: "power", base: call, exponent, at: exponent.at } : call;
  }

  #wholeExponent(name: string): Syntax {
    const exponent = this.#next?.kind === "number" || this.#next?.text === "{" ? this.#atom() : undefined;
    if (exponent?.kind === "number") return exponent;
    throw this.#source.error(
      `write the exponent after the argument, as in ${name}(x)^2; an inverse is written as in asin(x)`,
      this.#last.at,
    );
  }

  /** `count` formulas between brackets, with commas between them. */
  #bracketed(count: number): Syntax[] {
    const open = this.#tokens[this.#position++];
    const close = CLOSING.get(open.text) as string;
    const inner = [list("sum", this.#terms())];
    while (inner.length < count) {
      if (!this.#take(",")) this.#fail('expected "," and a second argument');
      inner.push(list("sum", this.#terms()));
    }
    if (!this.#next) throw this.#source.error(`${quote(open.text)} is never closed`, open.at);
    if (!this.#take(close)) this.#fail(`expected ${quote(close)}, not ${quote(this.#next.text)}`);
    return inner;
  }
}

/** Reads `p` or `p = q` from at least one token, as p − q. */
export const parseEquation = (source: Source, tokens: readonly Token[]): Syntax =>
  new Parser(source, tokens).whole(true);

/** Reads a formula without `=` from at least one token. */
export const parseFormula = (source: Source, tokens: readonly Token[]): Syntax =>
  new Parser(source, tokens).whole(false);

/** Reads a formula that has no unknowns, such as the value of a parameter. */
export const parseValue = (source: Source, tokens: readonly Token[]): Syntax =>
  parseFormula(
    source,
    spellDegrees(source, tokens, () => false),
  );
