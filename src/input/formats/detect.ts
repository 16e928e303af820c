/** Recognises the format of a system, reads it, and applies the caller's names and the limits on its size. */
import { InputError } from "../../core/errors.ts";
import { MAX_EQUATIONS, MAX_UNKNOWNS, pastLimit } from "../limits.ts";
import { quote, type Source } from "../source.ts";
import type { GivenNames, SystemSyntax } from "../syntax.ts";
import { CONSTANTS } from "../vocabulary.ts";
import { readBertini } from "./bertini.ts";
import { readMsolve } from "./msolve.ts";
import { readPhcpack } from "./phcpack.ts";
import { readPlain } from "./plain.ts";

/** With `isList`, the lines of the source were given as an array. */
export function readSystemSyntax(source: Source, given: GivenNames, isList: boolean): SystemSyntax {
  // An array such as ["x", "0", "y"] holds equations. The lines of another tool's file would have their separators.
  const isFile = !isList || /[;,]/.test(source.text);
  const foreign = isFile ? (readPhcpack(source) ?? readBertini(source) ?? readMsolve(source)) : undefined;
  const syntax = foreign ?? readPlain(source, given, isList);
  const own = syntax.variables.filter((name) => !given.parameters.includes(name));
  const variables = given.variables ?? own;
  // Left out, an unknown named e or i would turn into a constant.
  const lost = own.find((name) => CONSTANTS.has(name) && !variables.includes(name));
  if (lost !== undefined)
    throw new InputError(`the given variables leave out ${quote(lost)}, which the text has as one`);

  const { equations } = syntax;
  if (equations.length === 0)
    throw source.error(`expected an equation${syntax.inequalities?.length ? " beside the inequalities" : ""}`, 0);
  if (equations.length > MAX_EQUATIONS)
    throw source.error(pastLimit("too many equations", MAX_EQUATIONS), equations[MAX_EQUATIONS].at);
  if (variables.length > MAX_UNKNOWNS)
    throw source.error(pastLimit("too many unknowns", MAX_UNKNOWNS), equations[0].at);
  return { ...syntax, variables, declared: syntax.variables };
}
