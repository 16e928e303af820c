/** Applies the limits while text is being cut into tokens, so that a refusal comes before memory is spent. */
import {
  MAX_EQUATIONS,
  MAX_FORMULA_SIZE,
  MAX_NAME_LENGTH,
  MAX_NESTING,
  MAX_TOKENS,
  MAX_UNKNOWNS,
  pastLimit,
} from "./limits.ts";
import type { Source } from "./source.ts";

/** Names and statements are not yet known to be unknowns and equations. This many more may be definitions or labels. */
const SPARE = 50_000;

/** Refuses a stretch of formulas that is too long. It counts without keeping anything. */
export function requireShort(source: Source, from: number, to: number, text = source.text): void {
  if (to - from > MAX_FORMULA_SIZE)
    throw source.error(pastLimit("too many characters of equations", MAX_FORMULA_SIZE), from + MAX_FORMULA_SIZE);
  if (to - from <= MAX_TOKENS) return;
  const rough = /\d+\.?\d*(?:e[-+]?\d+)?|\w+|#.*|\S/gi;
  rough.lastIndex = from;
  for (let count = 0; rough.test(text) && rough.lastIndex <= to; count++) {
    if (count === MAX_TOKENS)
      throw source.error(pastLimit("too many numbers, names and signs", MAX_TOKENS), rough.lastIndex - 1);
  }
}

export class Budget {
  readonly #source: Source;
  readonly #names = new Set<string>();
  #depth = 0;
  #statements = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  #require(count: number, allowed: number, fault: string, limit: number, at: number): void {
    if (count > allowed) throw this.#source.error(pastLimit(fault, limit), at);
  }

  name(text: string, writtenLength: number, at: number): void {
    this.#require(writtenLength, MAX_NAME_LENGTH, "too many characters in a name", MAX_NAME_LENGTH, at);
    this.#require(this.#names.add(text).size, MAX_UNKNOWNS + SPARE, "too many unknowns", MAX_UNKNOWNS, at);
  }

  bracket(change: number, at: number): void {
    this.#depth += change;
    this.#require(this.#depth, MAX_NESTING, "brackets are nested too deeply", MAX_NESTING, at);
  }

  statement(at: number): void {
    this.#require(++this.#statements, MAX_EQUATIONS + SPARE, "too many equations", MAX_EQUATIONS, at);
  }
}
