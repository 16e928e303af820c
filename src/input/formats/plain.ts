/** Free-form text: corank's own files, and what is pasted from a paper or a computer algebra system. */
import { requireShort } from "../budget.ts";
import { parseInequalities, requireReal, sortStatements } from "../inequalities.ts";
import { isComparison, type Token, tokenize, touches } from "../lexer.ts";
import { MAX_EQUATIONS, pastLimit } from "../limits.ts";
import {
  checkExponentLetters,
  checkNotTitle,
  factorings,
  inferVariables,
  isGreekWord,
  namesInPaperStyle,
  noteUndeclared,
  type Use,
  usesOf,
} from "../names.ts";
import { parseEquation } from "../parser.ts";
import { joinIndices, spellDegrees, splitProducts } from "../respell.ts";
import { quote, type Source } from "../source.ts";
import { splitAt } from "../statements.ts";
import type { GivenNames, SystemSyntax } from "../syntax.ts";
import { CONSTANTS } from "../vocabulary.ts";
import { readDeclarations } from "./declarations.ts";
import { steadyStates } from "./rates.ts";
import { namesEquation, readScript, type Script } from "./script.ts";

/** What is known of the names before the formulas are read. */
interface Scope {
  /** The unknowns, if the text or the caller names them. */
  readonly declared?: ReadonlySet<string>;
  /** Whether a name is a parameter or a definition. */
  isBound(name: string): boolean;
  readonly isSingular: boolean;
}

/** Names that people give to equations, and hardly ever to unknowns. */
const NUMBERED_LABEL =
  /^(?:[fF]|[eE]qn?)_?\d+$|^eqn?$|^(?:[pP]oly(?:nomial)?|[eE]quation|[eE]xpr(?:ession)?|func?)_?\d*$/;
const FUNCTION_LABEL = /^[fghpqFGHPQ]_?\d*$/;

function noteLabel(source: Source, { text, at }: Token): void {
  source.note("label", `${quote(text)} is read as the label of an equation, not as an unknown`, at);
}

function noteUnlabelled(source: Source, { text, at }: Token): void {
  source.note("unlabelled", `${quote(text)} is read as an unknown; if it only labels the equation, leave it out`, at);
}

/** Drops the label of `f(x, y) = …`, `f1 = …` and `f = … = 0`. `declared` are the unknowns, if the text names them. */
function withoutLabel(
  source: Source,
  tokens: Token[],
  uses: ReadonlyMap<string, Use>,
  declared?: ReadonlySet<string>,
): Token[] {
  const [{ text, kind }] = tokens;
  const equals = tokens.findIndex((token) => token.text === "=");
  const standsFirst = tokens.length > 2 && tokens[1].kind !== "sign" && !touches(tokens[0], tokens[1]);
  if (standsFirst && /^(?:[A-Z]|[eE]qn?)\d+$/.test(text) && uses.get(text)?.count === 1 && !declared?.has(text)) {
    if (!declared && !/q/.test(text) && tokens[1].kind === "name") noteUnlabelled(source, tokens[0]);
    else {
      noteLabel(source, tokens[0]);
      return tokens.slice(1);
    }
  }
  if (namesEquation(source, tokens) && !declared?.has(text) && uses.get(text)?.count === 1) return tokens.slice(2);
  if (
    kind !== "name" ||
    equals < 0 ||
    equals === tokens.length - 1 ||
    declared?.has(text) ||
    uses.get(text)?.count !== 1
  )
    return tokens;
  const between = tokens.slice(1, equals).map((token) => (token.kind === "name" ? "x" : token.text));
  const isFunction = /^\(x(?:,x)*\)$/.test(between.join(""));
  // A word such as `circle`, or `dx` beside `x`, may be a label too.
  const isWord = (/^\p{L}{3}/u.test(text) && !isGreekWord(text)) || (text[0] === "d" && uses.has(text.slice(1)));
  const isConventional = FUNCTION_LABEL.test(text) || NUMBERED_LABEL.test(text);
  if (isWord && !isConventional && !declared && equals === 1 && usesOf([tokens]).size > 1)
    noteUnlabelled(source, tokens[0]);
  if (!isConventional || (equals > 1 && !isFunction)) return tokens;
  if (isFunction || declared || NUMBERED_LABEL.test(text) || splitAt(tokens, "=").length > 2) {
    const rest = tokens.slice(equals + 1);
    // `f1 = 3` gives a value; a label would make it 3 = 0.
    if (!rest.some((token) => token.kind === "name")) return tokens;
    noteLabel(source, tokens[0]);
    return rest;
  }
  noteUnlabelled(source, tokens[0]);
  return tokens;
}

/** A script that only defines polynomials means those that no other one uses. */
function equationsOf({ equations, definitions }: Script): Token[][] {
  if (equations.some((tokens) => !tokens.some(isComparison))) return equations;
  const used = usesOf([...definitions.values(), ...equations]);
  return [...[...definitions].filter(([name]) => !used.has(name)).map(([, tokens]) => tokens), ...equations];
}

/** Where the unknowns are declared, `c1 = cos(t1)` defines `c1`, if that is none of them and is used elsewhere. */
function withDefinitions(source: Source, script: Script, isKnown: (name: string) => boolean): Script {
  const uses = usesOf(formulasOf(script));
  const definitions = new Map(script.definitions);
  const equations = script.equations.filter(([name, equals, ...value]) => {
    const isNew =
      name.kind === "name" && !isKnown(name.text) && !definitions.has(name.text) && !CONSTANTS.has(name.text);
    const isValue =
      value.length > 0 &&
      value.every((token) => token.text !== "=" && token.text !== name.text && !isComparison(token));
    if (!isNew || equals?.text !== "=" || !isValue || (uses.get(name.text)?.count ?? 0) < 2) return true;
    if (factorings(name.text, isKnown).length > 0) return true;
    source.note("definition", `${quote(name.text)} is read as a name for its right side`, name.at);
    definitions.set(name.text, value);
    return false;
  });
  return { ...script, equations, definitions: new Map([...definitions].sort(([, [a]], [, [b]]) => a.at - b.at)) };
}

/** The same script with each of its formulas rewritten. */
function respelled(script: Script, rewrite: (formula: Token[]) => Token[]): Script {
  const definitions = new Map([...script.definitions].map(([name, value]) => [name, rewrite(value)]));
  return { ...script, equations: script.equations.map(rewrite), definitions };
}

const formulasOf = ({ equations, definitions }: Script): Token[][] => [...equations, ...definitions.values()];

/** Drops labels and cuts up run-together products, so that each name left stands for one thing. */
function withPlainNames(source: Source, written: Script, { declared, isBound, isSingular }: Scope): Script {
  const uses = usesOf(formulasOf(written));
  if (!declared) for (const equation of written.equations) checkNotTitle(source, equation, uses);
  const unlabel = (tokens: Token[]): Token[] =>
    isBound(tokens[0].text) || tokens.some(isComparison) ? tokens : withoutLabel(source, tokens, uses, declared);
  const script = { ...written, equations: written.equations.map(unlabel) };
  const names = declared ?? namesInPaperStyle(source, uses);
  const isKnown = (name: string): boolean => names === undefined || names.has(name) || isBound(name);
  if ([...uses.keys()].every((name) => isKnown(name) || CONSTANTS.has(name))) return script;
  return respelled(script, (formula) => splitProducts(source, formula, isKnown, isSingular));
}

export function readPlain(source: Source, given: GivenNames, isList: boolean): SystemSyntax {
  requireShort(source, 0, source.text.length);
  const { parameters, isSingular, text, variables: inText = [] } = readDeclarations(source);
  const named = new Set([...inText, ...(given.variables ?? [])]);
  const tokens = joinIndices(source, tokenize(source, 0, text.length, text));
  let written = readScript(source, tokens, isList, (name) => named.has(name));
  const surplus = written.equations.at(MAX_EQUATIONS);
  if (surplus) throw source.error(pastLimit("too many equations", MAX_EQUATIONS), surplus[0].at);
  for (const name of written.parameters) if (!parameters.has(name)) parameters.set(name, undefined);
  const unknowns = [...written.variables, ...named].filter((name) => !parameters.has(name));
  const declared = unknowns.length > 0 ? new Set(unknowns) : undefined;
  const isBound = (name: string): boolean =>
    parameters.has(name) || written.definitions.has(name) || given.parameters.includes(name);
  const isKnown = (name: string): boolean => isBound(name) || !!declared?.has(name);
  if (declared && !isSingular) written = withDefinitions(source, written, isKnown);
  const { equations: steady, states } = steadyStates(source, equationsOf(written), isKnown);
  const angled = respelled({ ...written, equations: steady }, (formula) => spellDegrees(source, formula, isKnown));
  const script = withPlainNames(source, angled, { declared, isBound, isSingular });

  // Syntax errors come before doubts about names: they are the surer sign of what is wrong.
  const sorted = sortStatements(source, script.equations);
  const equations = sorted.equations.map((equation) => parseEquation(source, equation));
  const inequalities = sorted.inequalities.flatMap((inequality) => parseInequalities(source, inequality));
  const definitions = new Map([...script.definitions].map(([name, value]) => [name, parseEquation(source, value)]));
  const uses = usesOf(formulasOf(script));
  if (declared) noteUndeclared(source, uses, isKnown);
  const variables = declared ? [...declared] : inferVariables(source, uses, isBound, states);
  checkExponentLetters(source, formulasOf(script), variables);
  requireReal(source, sorted.inequalities, (name) => isBound(name) || variables.includes(name));
  if (!declared && inequalities.length > 0) {
    const inEquations = usesOf(formulasOf({ ...script, equations: sorted.equations }));
    for (const name of variables.filter((name) => !inEquations.has(name)))
      source.note("free", `${quote(name)} is read as an unknown, though no equation has it`, uses.get(name)?.at ?? 0);
  }
  return { equations, inequalities, variables, parameters, definitions };
}
