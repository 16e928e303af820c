/** Writes graphs as text that the parser reads back, with their brackets as they are and their exact numbers exact. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { fractionOf } from "../exact/number.ts";
import type { Constant, Expression, Formula } from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";
import { CONSTANTS, IMAGINARY_NAMES } from "../input/vocabulary.ts";

/** How tightly a text holds together. */
const [SUM, PRODUCT, POWER, ATOM] = [0, 1, 2, 3];

/** The sign is kept apart, so that a sum can take it over. */
interface Text {
  body: string;
  binding: number;
  isNegative?: boolean;
}

/** Enough to give back any double. All are written, since a short decimal would be read as a coarse one. */
const DOUBLE_DIGITS = 17;

/** Definitions that use each other are written out in full, which can double the text with each. */
const MAX_CHARACTERS = 1e7;

const atom = (body: string): Text => ({ body, binding: ATOM });
const negated = (a: Text): Text => ({ ...a, isNegative: !a.isNegative });
const within = ({ body, binding }: Text, least: number): string => (binding < least ? `(${body})` : body);
const signed = (a: Text): Text => (a.isNegative ? { body: `-${within(a, PRODUCT)}`, binding: SUM } : a);

function combined(op: string, a: Text, b: Text): Text {
  if (op === "sub") return combined("add", a, negated(b));
  if (op === "add")
    return { body: `${signed(a).body} ${b.isNegative ? "-" : "+"} ${within(b, PRODUCT)}`, binding: SUM };
  const body = `${within(a, PRODUCT)}${op === "mul" ? `*${within(b, PRODUCT)}` : `/${within(b, POWER)}`}`;
  return { body, binding: PRODUCT, isNegative: !a.isNegative !== !b.isNegative };
}

const applied = (op: string, a: Text): Text => (op === "neg" ? negated(a) : atom(`${op}(${signed(a).body})`));

/** Parameter k is written as `numbers[k]`. */
export function equationTexts(
  equations: readonly Expression[],
  variables: readonly string[],
  numbers: readonly Complex[],
): string[] {
  const freeName = (names: readonly string[]): string | undefined => names.find((name) => !variables.includes(name));
  const unit = atom(freeName(IMAGINARY_NAMES) ?? "sqrt(-1)");
  const real = (digits: string): Text => ({ ...atom(digits.replace(/^-/, "")), isNegative: digits[0] === "-" });
  const complex = (re: string, im: string): Text => {
    if (Number(im) === 0) return real(re);
    const imaginary =
      Math.abs(Number(im)) === 1 ? { ...unit, isNegative: im[0] === "-" } : combined("mul", real(im), unit);
    return Number(re) === 0 ? imaginary : combined("add", real(re), imaginary);
  };
  const exact = (number: Constant): Text => {
    const rational = fractionOf(number);
    if (rational) {
      const numerator = complex(`${rational.re}`, `${rational.im}`);
      return rational.denominator === 1n ? numerator : combined("div", numerator, atom(`${rational.denominator}`));
    }
    const formula = number.formula as Extract<Formula, { a: Constant }>;
    const names = [...CONSTANTS].filter(([, node]) => (node as Constant).formula?.hash === formula.hash);
    const name = freeName(names.map(([known]) => known).filter((known) => /^\w+$/.test(known)));
    if (name) return atom(name);
    return "b" in formula
      ? combined(formula.op, exact(formula.a), exact(formula.b))
      : applied(formula.op, exact(formula.a));
  };
  const texts = fold<Text>(equations, (node, of) => {
    if (node.op === "constant") return exact(node);
    if (!("a" in node)) {
      if (node.op !== "parameter") return atom(variables[node.index]);
      const [re, im] = numbers[node.index].map((part) => part.toPrecision(DOUBLE_DIGITS));
      return complex(re, im);
    }
    if (of(node.a).body.length > MAX_CHARACTERS)
      throw new InputError(`written out in full, an equation is longer than the limit of ${MAX_CHARACTERS} characters`);
    if (node.op === "power") return { body: `${within(signed(of(node.a)), ATOM)}^${node.exponent}`, binding: POWER };
    return "b" in node ? combined(node.op, of(node.a), of(node.b)) : applied(node.op, of(node.a));
  });
  return texts.map((text) => signed(text).body);
}
