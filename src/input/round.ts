/** Makes inexact data from a system, to show what rounding does to its solutions. */
import { requireInteger } from "../core/errors.ts";
import { expand } from "../graph/expand.ts";
import { formatTerms } from "./format.ts";
import { refuseConditions } from "./no-conditions.ts";
import { type ParseOptions, type SystemInput, toSystem, withParameterValues } from "./system.ts";

/** A double has no more digits than this. */
const MAX_DIGITS = 17;

/** The text of a polynomial system, expanded and with each coefficient rounded to `digits` significant digits. */
export function roundSystem(input: SystemInput, digits: number, options: ParseOptions = {}): string {
  requireInteger("digits", digits, 1, MAX_DIGITS);
  const system = toSystem(input, options);
  refuseConditions(system, "rounding");
  const { equations, unknowns } = withParameterValues(system);
  const lines = equations.map((equation) => formatTerms(expand(equation, unknowns), system.variables, digits));
  const header = unknowns > 0 ? [`# variables: ${system.variables.join(", ")}`] : [];
  return `${[...header, ...lines].join("\n")}\n`;
}
