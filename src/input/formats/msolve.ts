/** msolve's files: a line of variables, a line with the characteristic, then polynomials with commas between them. */
import { faultOfNames } from "../arguments.ts";
import { tokenize } from "../lexer.ts";
import { usesOf } from "../names.ts";
import { parseEquation } from "../parser.ts";
import { joinIndices } from "../respell.ts";
import { quote, type Source } from "../source.ts";
import { splitAt } from "../statements.ts";
import type { SystemSyntax } from "../syntax.ts";

/** Undefined if the text is in another format. */
export function readMsolve(source: Source): SystemSyntax | undefined {
  const [names, characteristic, body] = source.statementLines(3);
  if (
    !names ||
    !characteristic ||
    !body ||
    !/^\d+$/.test(characteristic.text) ||
    !/^[a-zA-Z][\w[\](), \t]*$/.test(names.text)
  )
    return undefined;
  if (Number(characteristic.text) !== 0)
    throw source.error("only characteristic 0 is supported: corank solves over the complex numbers", characteristic.at);
  const variables = names.text.split(/[\s,]+/).filter((name) => name !== "");
  const fault = faultOfNames(variables);
  if (fault) throw source.error(fault, names.at);
  const formulas = splitAt(joinIndices(source, tokenize(source, body.at)), ",");
  const declared = new Set(variables);
  for (const [name, { at }] of usesOf(formulas))
    if (!declared.has(name)) throw source.error(`${quote(name)} is not among the variables of the first line`, at);
  const equations = formulas.map((tokens) => parseEquation(source, tokens));
  return { equations, variables, parameters: new Map(), definitions: new Map() };
}
