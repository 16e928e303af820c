/**
 * Turns syntax into expression graphs. Brackets stay as written. Within a product the numbers come first and the
 * powers of unknowns follow in order, so that equal monomials are one node.
 */
import * as complex from "../core/complex.ts";
import { settled } from "../exact/number.ts";
import type { Constant, Expression } from "../graph/expression.ts";
import {
  add,
  apply,
  constant,
  decimal,
  div,
  isZero,
  mul,
  neg,
  ONE,
  power,
  unknown,
  ZERO,
} from "../graph/expression.ts";
import { type Accuracy, assess } from "./accuracy.ts";
import { type Token, tokenize } from "./lexer.ts";
import { MAX_DEGREE, pastLimit } from "./limits.ts";
import { parseValue } from "./parser.ts";
import { quote, Source } from "./source.ts";
import { hasStatedError, type Syntax } from "./syntax.ts";
import { CONSTANTS, functionNamed, isPeriodic } from "./vocabulary.ts";

/** A graph, and its degree as written; divisors and the arguments of functions count like factors. */
interface Built {
  readonly node: Expression;
  readonly degree: number;
}

/** A product, sorted into its kinds of factor. */
interface Term {
  coefficient: Constant;
  /** The exponent of each unknown that occurs, by index. */
  exponents: Map<number, number>;
  factors: Expression[];
  divisors: Expression[];
  degree: number;
  /** Whether a factor is a sum, whose own terms carry the error that the user gave. */
  hasSum: boolean;
}

export class GraphBuilder {
  #source: Source;
  #accuracy: Accuracy;
  readonly #names = new Map<string, Built>();
  readonly #monomials = new Map<string, Expression>();
  readonly #unknowns: Expression[];
  readonly #sums = new WeakSet<Expression>();

  constructor(source: Source, accuracy: Accuracy, variables: readonly string[] = []) {
    this.#source = source;
    this.#accuracy = accuracy;
    this.#unknowns = variables.map((_, j) => unknown(j));
    for (const [j, name] of variables.entries()) this.#names.set(name, { node: this.#unknowns[j], degree: 1 });
  }

  /** Goes on, with the same names, to formulas from another text or of another accuracy. */
  turnTo(source: Source, accuracy = this.#accuracy): this {
    [this.#source, this.#accuracy] = [source, accuracy];
    return this;
  }

  bind(name: string, node: Expression): void {
    this.#names.set(name, { node, degree: 0 });
  }

  define(name: string, syntax: Syntax): void {
    this.#names.set(name, this.#sum(syntax));
  }

  formula(syntax: Syntax): Expression {
    return this.#sum(syntax).node;
  }

  /** The value of a formula that must be a number. */
  number(syntax: Syntax): Constant {
    // A matrix has up to a million plain numbers, which need no sorting into terms.
    if (syntax.kind === "negative") return neg(this.number(syntax.operand)) as Constant;
    const { node } = this.#factor(syntax);
    if (node.op !== "constant") throw this.#source.error("expected a number", syntax.at);
    return node;
  }

  /** The same for an entry of a matrix or a row, which has the error that the user gave for all data. */
  entry(syntax: Syntax): Constant {
    const number = this.number(syntax);
    const given = number.error === 0 ? this.#accuracy.ofCoefficient(complex.abs(number.value)) : 0;
    return given > 0 ? constant(number.value, given) : number;
  }

  /** A number comes back rounded from its exact value. */
  #finite(node: Expression, at: number): Expression {
    if (node.op !== "constant") return node;
    const isInRange = ({ value, error }: Constant): boolean => value.every(Number.isFinite) && Number.isFinite(error);
    const number = isInRange(node) ? settled(node) : node;
    if (!isInRange(number)) throw this.#source.error("this has no finite value in double precision", at);
    return number;
  }

  /** In an angle, a whole multiple counts turns, and is no datum. */
  #sum(syntax: Syntax, isAngle = false): Built {
    const parts = syntax.kind === "sum" ? syntax.parts : [syntax];
    const terms = parts.map((part) => this.#term(part));
    const varies = terms.some((term) => term.exponents.size + term.factors.length + term.divisors.length > 0);
    let [node, degree]: [Expression, number] = [ZERO, 0];
    for (const [k, term] of terms.entries()) {
      const { value, error } = term.coefficient;
      const modulus = complex.abs(value);
      const isData =
        varies &&
        error === 0 &&
        !(isAngle && Number.isInteger(modulus) && term.exponents.size > 0) &&
        (modulus !== 1 || (terms.length > 1 && !term.hasSum));
      const stated = isData ? this.#accuracy.ofCoefficient(modulus) : 0;
      const coefficient = stated > 0 ? constant(value, stated) : term.coefficient;
      const product = term.factors.reduce(mul, this.#monomial(term.exponents));
      const rest = term.divisors.length > 0 ? div(product, term.divisors.reduce(mul)) : product;
      node = this.#finite(add(node, mul(coefficient, rest)), parts[k].at);
      degree = Math.max(degree, term.degree);
    }
    if (varies && terms.length > 1) this.#sums.add(node);
    return { node, degree };
  }

  #monomial(exponents: ReadonlyMap<number, number>): Expression {
    const shared = (key: string, node: Expression): Expression => {
      if (!this.#monomials.has(key)) this.#monomials.set(key, node);
      return this.#monomials.get(key) as Expression;
    };
    let [product, key]: [Expression, string] = [ONE, ""];
    for (const [j, exponent] of [...exponents].sort(([a], [b]) => a - b)) {
      const own = `${j}^${exponent} `;
      key += own;
      product = shared(key, mul(product, shared(own, power(this.#unknowns[j], exponent))));
    }
    return product;
  }

  #term(syntax: Syntax): Term {
    const term: Term = { coefficient: ONE, exponents: new Map(), factors: [], divisors: [], degree: 0, hasSum: false };
    this.#gather(term, syntax, false);
    return term;
  }

  #gather(term: Term, syntax: Syntax, divides: boolean): void {
    if (syntax.kind === "product") for (const part of syntax.parts) this.#gather(term, part, divides);
    else if (syntax.kind === "reciprocal") this.#gather(term, syntax.operand, !divides);
    else if (syntax.kind === "negative") {
      term.coefficient = neg(term.coefficient) as Constant;
      this.#gather(term, syntax.operand, divides);
    } else this.#include(term, this.#factor(syntax), divides, syntax.at);
  }

  #include(term: Term, { node, degree }: Built, divides: boolean, at: number): void {
    term.degree += degree;
    if (term.degree > MAX_DEGREE) throw this.#source.error(pastLimit("the degree is too high", MAX_DEGREE), at);
    const [base, exponent] = node.op === "power" ? [node.a, node.exponent] : [node, 1];
    if (node.op === "constant") {
      if (divides && complex.abs(node.value) === 0) throw this.#source.error("division by zero", at);
      term.coefficient = this.#finite((divides ? div : mul)(term.coefficient, node), at) as Constant;
    } else if (divides) term.divisors.push(node);
    else if (base.op === "unknown") term.exponents.set(base.index, (term.exponents.get(base.index) ?? 0) + exponent);
    else {
      term.factors.push(node);
      term.hasSum ||= this.#sums.has(base);
    }
  }

  #factor(syntax: Syntax): Built {
    if (syntax.kind === "number") {
      const { text, value } = syntax.literal;
      const error = this.#accuracy.ofLiteral(syntax.literal);
      return { node: error > 0 ? constant(value, error) : decimal(text, value), degree: 0 };
    }
    if (syntax.kind === "name") return this.#named(syntax.name, syntax.at);
    if (syntax.kind === "power") return this.#power(this.#factor(syntax.base), syntax.exponent);
    if (syntax.kind !== "call") return this.#sum(syntax);
    const { node, degree } = this.#sum(syntax.operand, isPeriodic(syntax.name));
    const build = functionNamed(syntax.name) as (z: Expression) => Expression;
    return { node: this.#finite(build(node), syntax.at), degree };
  }

  #named(name: string, at: number): Built {
    const known = this.#names.get(name);
    if (known) return known;
    const node = CONSTANTS.get(name);
    if (node) return { node, degree: 0 };
    const reason = this.#unknowns.length > 0 ? "is not among the variables, and has no value here" : "is not a number";
    throw this.#source.error(`${quote(name)} ${reason}`, at);
  }

  #power(base: Built, syntax: Syntax): Built {
    const built = this.#factor(syntax);
    // A number in an exponent is data only if its error is stated, as in 10^(-6.3 ± 0.1).
    const isMeasured = hasStatedError(syntax);
    const exponent =
      built.node.op === "constant" && built.node.error > 0 && !isMeasured ? constant(built.node.value) : built.node;
    const real = exponent.op === "constant" && exponent.value[1] === 0 && !isMeasured ? exponent.value[0] : undefined;
    const degree = real === undefined ? Math.max(base.degree, built.degree) : Math.ceil(base.degree * Math.abs(real));
    if (real !== undefined && base.node.op !== "constant" && Math.abs(real) > MAX_DEGREE)
      throw this.#source.error(pastLimit("the degree is too high", MAX_DEGREE), syntax.at);
    return { node: this.#finite(raise(base.node, exponent, real), syntax.at), degree };
  }
}

/** The value of a formula, or of some of its tokens, whatever its digits say about its accuracy. */
export function exactNumber(text: string | Source, tokens?: readonly Token[]): Constant {
  const source = typeof text === "string" ? new Source(text) : text;
  const syntax = parseValue(source, tokens ?? tokenize(source));
  return new GraphBuilder(source, assess([], { exact: true })).number(syntax);
}

/** The principal value of a power; `real` is the exponent where it is a real number. */
function raise(base: Expression, exponent: Expression, real: number | undefined): Expression {
  if (isZero(base) && real !== undefined) return constant(0 ** real);
  if (real !== undefined && Number.isSafeInteger(real)) return power(base, real);
  if (real !== undefined && Number.isSafeInteger(2 * real)) return power(apply("sqrt", base), 2 * real);
  return apply("exp", mul(apply("log", base), exponent));
}
