/** The plain format. */
import { tokenize } from "../lexer.ts";
import { parseEquation } from "../parser.ts";
import type { Source } from "../source.ts";
import { joinLines, splitAt, splitLines } from "../statements.ts";
import type { GivenNames, SystemSyntax } from "../syntax.ts";
import { CONSTANTS, isCallable } from "../vocabulary.ts";

export function readPlain(source: Source, given: GivenNames, isList: boolean): SystemSyntax {
  const tokens = tokenize(source);
  const lines = isList ? splitLines(tokens) : joinLines(source, tokens);
  const equations = lines.flatMap((line) => splitAt(line, ";", ",")).map((piece) => parseEquation(source, piece));
  const declared = given.variables ?? /^\s*#\s*variables:(.*)/m.exec(source.text)?.[1].match(/[^\s,]+/g);
  const names = new Set(tokens.filter(({ kind }) => kind === "name").map(({ text }) => text));
  const free = [...names].filter(
    (name) => !CONSTANTS.has(name) && !isCallable(name) && !given.parameters.includes(name),
  );
  const variables = declared ?? free.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return { equations, variables, parameters: new Map(), definitions: new Map() };
}
