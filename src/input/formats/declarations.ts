/** The lines of free-form text that declare names: corank's own comments, and those of computer algebra systems. */
import { faultOfNames } from "../arguments.ts";
import { blank, plainName, type Token, tokenize } from "../lexer.ts";
import { MAX_UNKNOWNS, pastLimit } from "../limits.ts";
import { parseValue } from "../parser.ts";
import { joinIndices } from "../respell.ts";
import type { Source } from "../source.ts";
import { splitAt } from "../statements.ts";
import type { Syntax } from "../syntax.ts";
import { withoutPrompts } from "./transcript.ts";

export interface Declarations {
  variables?: string[];
  readonly parameters: Map<string, Syntax | undefined>;
  /** Whether `x2y` means x²y, as in a Singular ring and in Macaulay2's `ideal"x2y"`. */
  isSingular: boolean;
  /** The text with these lines blanked. */
  text: string;
}

const raw = String.raw;
/** Matches a statement at the start of a line or after a `;`. The list of names in it is the group `names`. */
const statement = (pattern: string): RegExp => new RegExp(raw`(?=\S)(?<=(?:^|;)[ \t]*)(?:${pattern})`, "gmd");

const VARIABLES_COMMENT = /^[ \t]*#+[ \t]*(?:variables|unknowns|vars)[ \t]*[:=](?<names>[^#\n]*)/dgim;
const PARAMETERS_COMMENT = /^[ \t]*#+[ \t]*parameters[ \t]*[:=](.*)/gim;
const IMPORT = statement(raw`(?:using|import|from|LIB|needsPackage|loadPackage) +["\w][^=;\n]*(?=;|$)`);
const SINGULAR_RING = statement(
  raw`ring +\w+ *= *(?<field>\([^()]*\)|\w+)\s*,\s*(?:\((?<names>(?:[^()]|\([^()]*\)){1,50000})\)|(?<name>[\w().]+))\s*,[^;]{0,1000};`,
);
const MACAULAY2_RING = statement(raw`\w+ *= *(?<field>(?:QQ|RR|CC|ZZ)(?:_\d+| */ *\d+)?) *\[(?<names>[^[\]]*)\]`);
const JULIA_OR_MATLAB = statement(raw`(?:@(?:var|polyvar|variables)|syms) +(?<names>[^;#\n]+)`);
const SYMPY = statement(
  raw`(?:[\w, ]{1,2000}= *)?(?:\w+\.)?(?:symbols|Symbol|var)\( *["'](?<names>[^"'\n]*)["'][^)\n]*\)`,
);

const SUBJECT_TO = /\bs\.t\./g;
const QUOTED_IDEAL = /\b(ideal *)"([^"]*)"/g;

/** As in MATLAB's `syms x positive` and SymPy's `symbols("x", real=True)`. */
const ASSUMPTION = /\b(?:real|(?:non)?(?:positive|negative)|integer|rational|nonzero)\b(?=\s*=\s*True|(?<=^syms .*))/;

const FIELDS = /^\(?\s*(?:0|QQ|RR|CC|ZZ|real|complex|integer)(?:_\d+|\s*,\s*\d+)*(?:\s*,\s*[iI])?\s*\)?$/;

/** Expands `x(1..3)`, `x[1:2,1:2]`, `x_1..x_3`, `a..d` and SymPy's `x1:4`, whose end is left out. */
function expandRange(item: string, tooMany: () => Error): string[] {
  const numbers = /(\d+)(?:\.\.[^\d.]*|:)(\d+)/.exec(item);
  const letters = /^([a-z])\.\.([a-z])$/i.exec(item);
  const [from, to] = letters ? [1, 2].map((k) => letters[k].charCodeAt(0)) : [1, 2].map((k) => Number(numbers?.[k]));
  if (Number.isNaN(from)) return [item];
  if (to - from >= MAX_UNKNOWNS) throw tooMany();
  const names: string[] = [];
  for (let k = from; k < (/:\d+$/.test(item) ? to : to + 1); k++) {
    const next = numbers && item.replace(numbers[0], String(k));
    names.push(...(next ? expandRange(next, tooMany) : [String.fromCharCode(k)]));
    if (names.length > MAX_UNKNOWNS) throw tooMany();
  }
  return names;
}

/** Longer than any name with a range, and short enough for ranges within ranges to be expanded by recursion. */
const LONGEST_ITEM = 200;

function readNames(source: Source, list: string, at: number): string[] {
  const tooMany = (): Error => source.error(pastLimit("too many unknowns", MAX_UNKNOWNS), at);
  const body = list.replace(/\w+\s*=>.*/s, "").trim();
  const bare = /^[[({]/.test(body) ? body.slice(1, -1) : body;
  const names: string[] = [];
  for (const [item] of bare.matchAll(/(?:[^\s,;[({]|[[({][^[\](){}]*[\])}]|[[({]){1,10000}/g)) {
    const compact = item.replaceAll(" ", "");
    names.push(...(compact.length > LONGEST_ITEM ? [compact] : expandRange(compact, tooMany)).map(plainName));
    if (names.length > MAX_UNKNOWNS) throw tooMany();
  }
  const fault = names.length === 0 ? "expected the names of the unknowns" : faultOfNames(names);
  if (fault) throw source.error(fault, at);
  return names;
}

/** `a = 1.5, b`: names, each with the tokens of its value, if it has one. */
export function readParameterList(
  source: Source,
  from?: number,
  to?: number,
  taken: readonly string[] = [],
): [Token, Token[]][] {
  const seen = new Set(taken);
  return splitAt(joinIndices(source, tokenize(source, from, to)), ",", ";").map(([name, equals, ...value]) => {
    const fault = faultOfNames(seen.has(name.text) ? [name.text, name.text] : [name.text]);
    if (fault || (equals && (equals.text !== "=" || value.length === 0)))
      throw source.error(fault ?? 'expected parameters as in "a = 1.5, b = 2"', name.at);
    seen.add(name.text);
    return [name, value];
  });
}

function namesIn(source: Source, match: RegExpExecArray): string[] {
  const { names, name, field } = match.groups as Record<string, string | undefined>;
  if (field !== undefined && !FIELDS.test(field))
    throw source.error("only a field of characteristic 0 without parameters is supported", match.index);
  const assumption = ASSUMPTION.exec(match[0]);
  if (assumption)
    source.note(
      "assumption",
      `the assumption "${assumption[0]}" is skipped; use --real, or inequalities such as x > 0`,
      match.index,
    );
  const list = (names ?? name ?? "").slice(
    0,
    assumption && match[0].startsWith("syms") ? assumption.index - match[0].length : undefined,
  );
  return readNames(source, list, match.indices?.groups?.names?.[0] ?? match.index);
}

export function readDeclarations(source: Source): Declarations {
  const text = withoutPrompts(source);
  const found: Declarations = {
    parameters: new Map(),
    isSingular: false,
    text: text.replace(QUOTED_IDEAL, "$1($2)").replace(SUBJECT_TO, "with"),
  };
  const matches = (pattern: RegExp): RegExpExecArray[] => [...text.matchAll(pattern)];
  const declared = (pattern: RegExp): string[] => matches(pattern).flatMap((match) => namesIn(source, match));
  for (const { index, 0: line, 1: list } of matches(PARAMETERS_COMMENT)) {
    const end = index + line.length;
    for (const [name, value] of readParameterList(source, end - list.length, end, [...found.parameters.keys()]))
      found.parameters.set(name.text, value.length > 0 ? parseValue(source, value) : undefined);
  }

  const foreign = [SINGULAR_RING, MACAULAY2_RING, JULIA_OR_MATLAB, SYMPY];
  const own = declared(VARIABLES_COMMENT);
  const names = own.length > 0 ? own : foreign.flatMap(declared);
  if (names.length > 0) found.variables = [...new Set(names)];
  const letters = matches(QUOTED_IDEAL).flatMap((match) => match[2].match(/[a-z]/gi) ?? []);
  if (letters.length > 0) found.variables ??= [...new Set(letters)].sort();
  found.isSingular = letters.length + matches(SINGULAR_RING).length > 0;
  for (const pattern of [...foreign, IMPORT]) found.text = found.text.replace(pattern, blank);
  return found;
}
