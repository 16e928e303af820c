/**
 * Decides what the names in free-form text stand for. Where a spelling could mean two things, the likely reading comes
 * with a note, and one that could well be wrong is an error that names the fix.
 */
import { depthChange, GREEK, type Token, touches } from "./lexer.ts";
import { quote, type Source } from "./source.ts";
import { CONSTANTS, EULER_NAMES, functionNamed, isCallable } from "./vocabulary.ts";

const DECLARE = 'name the unknowns in a line "# variables: …" or with --variables';

/** How one name is used in a text. */
export interface Use {
  /** Where it first occurs. */
  readonly at: number;
  count: number;
  /** Times that a bracket follows directly, as after a function. */
  called: number;
  /** Times that it follows a number directly, as in `2i`. */
  suffixed: number;
  /** Times that it is raised to a number, and to anything else. */
  raisedToNumber: number;
  raisedToFormula: number;
}

/** The names other than functions, in order of first appearance. */
export function usesOf(formulas: readonly (readonly Token[])[]): Map<string, Use> {
  const uses = new Map<string, Use>();
  for (const tokens of formulas) {
    for (const [k, token] of tokens.entries()) {
      if (token.kind !== "name") continue;
      const [before, next]: (Token | undefined)[] = [tokens[k - 1], tokens[k + 1]];
      const opens = next !== undefined && depthChange(next) > 0;
      if (opens ? isCallable(token.text) : functionNamed(token.text)) continue;
      if (!uses.has(token.text))
        uses.set(token.text, { at: token.at, count: 0, called: 0, suffixed: 0, raisedToNumber: 0, raisedToFormula: 0 });
      const use = uses.get(token.text) as Use;
      use.count++;
      if (opens && touches(token, next)) use.called++;
      if (before?.kind === "number" && touches(before, token)) use.suffixed++;
      if (next?.text === "^") use[isNumberAt(tokens, k + 2) ? "raisedToNumber" : "raisedToFormula"]++;
    }
  }
  return uses;
}

const isNumberAt = (tokens: readonly Token[], k: number): boolean =>
  tokens[k]?.kind === "number" || (tokens[k + 1]?.kind === "number" && /^[)}]$/.test(tokens[k + 2]?.text));

/** `x2` before `x10`, and `a` before `A` before `b`, in every locale. */
function naturalOrder(names: readonly string[]): string[] {
  const padded = (name: string): string => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  const keys = new Map(names.map((name) => [name, padded(name)]));
  return names.toSorted((a, b) => {
    const [left, right] = [keys.get(a) as string, keys.get(b) as string];
    return (left === right ? a > b : left < right) ? -1 : 1;
  });
}

/** Longer names are not searched for a product; nobody runs so many factors together. */
const LONGEST_PRODUCT = 60;

/** Up to two ways to cut a name into other names: enough to tell none from one from several. */
export function factorings(name: string, isFactor: (piece: string) => boolean): string[][] {
  if (name.length > LONGEST_PRODUCT) return [];
  const ways: string[][][] = [[[]]];
  for (let end = 1; end <= name.length; end++) {
    const extended = ways.flatMap((before, start) => {
      const piece = name.slice(start, end);
      return before.length > 0 && piece !== name && isFactor(piece) ? before.map((way) => [...way, piece]) : [];
    });
    ways.push(extended.slice(0, 2));
  }
  return ways[name.length];
}

/** Whether `e`, `i` or the like is an unknown in a text that declares none. */
function isUnknown(source: Source, name: string, uses: ReadonlyMap<string, Use>): boolean {
  const use = uses.get(name) as Use;
  const beside = (letters: string): boolean => [...letters].some((letter) => uses.has(letter));
  if (EULER_NAMES.includes(name)) {
    if (use.raisedToFormula > 0 && use.raisedToNumber === 0) return false;
    if (use.raisedToFormula === 0 && beside(name === "e" ? "df" : "DFS")) return true;
    throw source.error(
      `is ${quote(name)} an unknown or Euler's number? Write exp(1) for the number, or ${DECLARE}`,
      use.at,
    );
  }
  if (name === "j") return use.suffixed < use.count;
  if (name !== "i" && name !== "I") return false;
  if (use.raisedToNumber === 0 && !beside(name === "i" ? "hj" : "HJRSV")) return false;
  throw source.error(`is ${quote(name)} an unknown or the imaginary unit? To say which, ${DECLARE}`, use.at);
}

function noteConstant(source: Source, name: string, use: Use, isVariable: boolean): void {
  const meaning = EULER_NAMES.includes(name) ? "Euler's number" : "the imaginary unit";
  const isPlain =
    name.length > 1 || name === "π" || (name !== "j" && use.suffixed === use.count && meaning.includes("unit"));
  if (isPlain || (isVariable && name === "j" && use.suffixed === 0)) return;
  const reading = isVariable ? `an unknown, not ${meaning}` : meaning;
  source.note(name, `${quote(name)} is read as ${reading}; to change that, ${DECLARE}`, use.at);
}

const LETTERS = /\p{L}[_\d]*/gu;

/** `xy` or `x1y2`: so surely a product that it counts as one even where its letters never stand alone. */
function isCoordinateProduct(name: string): boolean {
  const letters = name.match(LETTERS) ?? [];
  return letters.length > 1 && /^[xyz][xyz_\d]*$/.test(name) && new Set(letters).size === letters.length;
}

/**
 * Text in the style of a paper, with `2x` or `x²` and never a `*`, runs letters together in a product. For such text,
 * the names that remain once the products are cut up; for other text, undefined.
 */
export function namesInPaperStyle(source: Source, uses: ReadonlyMap<string, Use>): Set<string> | undefined {
  const hasCoefficient = [...uses].some(([name, { suffixed }]) => suffixed > 0 && !CONSTANTS.has(name));
  if (source.text.includes("*") || !(hasCoefficient || /[²³⁴-⁹]|\^\{/.test(source.text))) return undefined;
  const lettersOf = (name: string): string[] => name.match(LETTERS) ?? [];
  const names = [...uses.keys()];
  const alone = new Set(names.flatMap((name) => (isCoordinateProduct(name) ? lettersOf(name) : [name])));
  const isProduct = (name: string): boolean =>
    !CONSTANTS.has(name) &&
    !isGreekWord(name) &&
    lettersOf(name).every((letter) => letter !== name && alone.has(letter));
  return new Set([...alone].filter((name) => !isProduct(name)));
}

export const isGreekWord = (name: string): boolean => GREEK.includes(/^[a-z]*/.exec(name.toLowerCase())?.[0] ?? "");

/** A name such as `HCO3` or `ES`: among chemical species, it is no product of `H` and `CO3`. */
const SPECIES = /^(?:[A-Z][a-z]?\d*){2,}$/;

/** Refuses `xy` beside `x` and `y`, and `f(x)`. Notes names that only look like products. */
function checkUnknown(source: Source, name: string, uses: ReadonlyMap<string, Use>): void {
  const { at, count, called } = uses.get(name) as Use;
  const isWord = isGreekWord(name);
  const isFactor = (piece: string): boolean =>
    uses.has(piece) || (!isWord && (piece === "pi" || !!functionNamed(piece)));
  const letters = name.match(LETTERS) ?? [];
  const [pieces] = isCoordinateProduct(name) ? [letters] : factorings(name, isFactor);
  if (pieces?.some((piece) => uses.has(piece) || pieces === letters)) {
    const product = pieces.reduceRight((rest, piece) =>
      functionNamed(piece) ? `${piece}(${rest})` : `${piece}*${rest}`,
    );
    if (!SPECIES.test(name) || !source.text.includes("*") || !pieces.every((piece) => uses.has(piece)))
      throw source.error(`is ${quote(name)} one unknown or ${product}? Write ${product}, or ${DECLARE}`, at);
    source.note("species", `${quote(name)} is read as one unknown, not as ${product}`, at);
  }
  if (called === count) {
    if (
      !/^[^fgh][_\d]*$/u.test(name) ||
      /^.[_\d]*[([]\s*[\p{L}\w]+\s*[),\]]/u.test(source.text.slice(at, at + LONGEST_PRODUCT))
    )
      throw source.error(`${quote(name)} is not a known function; for a product, write "*" before the bracket`, at);
    source.note("call", `${quote(name)} before a bracket is read as an unknown times the bracket`, at);
  }
  if (/^sin./.test(name) && uses.has(`cos${name.slice(3)}`))
    source.note("sine", `${quote(name)} is read as one unknown; for the sine, write sin(${name.slice(3)})`, at);
  const isTerse = letters.length <= 3 && letters.some((letter) => uses.has(letter)) && !source.text.includes("*");
  const looksLikeProduct = letters.length > 1 && !isWord && isTerse;
  const stem = name.slice(0, -1);
  const looksLikePower = /^\p{L}[2-9]$/u.test(name) && uses.has(stem) && !uses.has(`${stem}1`);
  if (looksLikeProduct || looksLikePower)
    source.note("joined", `${quote(name)} is read as one unknown; write "*" for a product and "^" for a power`, at);
}

/**
 * The unknowns of a text that declares none, in natural order. `isBound` tells parameters and definitions.
 * The `states` have a rate, and so are surely unknowns.
 */
export function inferVariables(
  source: Source,
  uses: ReadonlyMap<string, Use>,
  isBound: (name: string) => boolean,
  states: ReadonlySet<string>,
): string[] {
  const variables = [...states].filter((name) => !isBound(name));
  for (const [name, use] of uses) {
    if (isBound(name) || states.has(name)) continue;
    const isVariable = !CONSTANTS.has(name) || isUnknown(source, name, uses);
    if (CONSTANTS.has(name)) noteConstant(source, name, use, isVariable);
    else checkUnknown(source, name, uses);
    if (isVariable) variables.push(name);
  }
  return naturalOrder(variables);
}

/** Refuses a line of words, which would pass for a product of unknowns. */
export function checkNotTitle(source: Source, equation: readonly Token[], uses: ReadonlyMap<string, Use>): void {
  const isStray = ({ text }: Token): boolean =>
    /^\p{L}{4,}$/u.test(text) && !isGreekWord(text) && uses.get(text)?.count === 1;
  if (equation.every(({ kind }) => kind !== "sign") && equation.some(isStray))
    throw source.error(`if this line is a title, start it with "#"; if it is an equation, add "= 0"`, equation[0].at);
}

/** Where the unknowns are declared, `i` is plainly imaginary, but `e` or `j` may be a name that was forgotten. */
export function noteUndeclared(
  source: Source,
  uses: ReadonlyMap<string, Use>,
  isKnown: (name: string) => boolean,
): void {
  for (const name of [...EULER_NAMES, "j"]) {
    const use = uses.get(name);
    if (use && !isKnown(name)) noteConstant(source, name, use, false);
  }
}

/** Refuses `2e+1` and `2e1` where `e` or `e1` is an unknown, in text that leaves out `*` after a number. */
export function checkExponentLetters(
  source: Source,
  formulas: readonly (readonly Token[])[],
  variables: readonly string[],
): void {
  const names = new Set(variables.filter((name) => /^[eE]\d*$/.test(name)));
  if (names.size === 0 || [...usesOf(formulas).values()].every(({ suffixed }) => suffixed === 0)) return;
  for (const { kind, text, at } of formulas.flat()) {
    const name = kind === "number" ? /[eE]\d*/.exec(text)?.[0] : undefined;
    if (name && names.has(name))
      throw source.error(
        `is ${quote(text)} one number, or does it hold the unknown ${name}? Write "*" in every product`,
        at,
      );
  }
}
