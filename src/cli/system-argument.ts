/** The system of `solve`, `sample` and `newton`: a file or the equations themselves, and `--parameters`. */
import type { Command } from "commander";
import { type NamedText, readEquations } from "../node/read-text.ts";
import { allowOperands, type DataFlags } from "./command.ts";
import { readParameters } from "./parameters.ts";

export interface SystemFlags extends DataFlags {
  parameters?: string;
}

export interface WhereFlags {
  where?: string;
}

/** An option that is given several times has all its values. */
const joined = (text: string, before?: string): string => (before === undefined ? text : `${before}, ${text}`);

/** For commands that keep to inequalities. The flag's text is the library's option `where`. */
export function addWhereOption(command: Command): Command {
  return command.option("--where <inequalities>", 'only real points that satisfy these: "x > 0, x + y <= 1"', joined);
}

export function addSystemArgument(command: Command): Command {
  return allowOperands(command, /^-[^-].*[-+*=^<>]/s)
    .argument("<file>", 'the system, - for standard input, or equations such as "x^2 + y^2 = 1; x = y"')
    .option("--parameters <values>", 'names that are not unknowns, with their values: "a=1/3, b=2*pi"', joined);
}

export function readSystemArgument(
  argument: string,
  flags: SystemFlags,
): NamedText & { parameters?: Record<string, string> } {
  const named = readEquations(argument);
  return flags.parameters === undefined ? named : { ...named, parameters: readParameters(flags.parameters) };
}
