/** What `gcd`, `roots`, `factor` and `eig` share: polynomial arguments, lists of sizes, and the end of their reports. */
import type { Command } from "commander";
import type { System } from "../graph/system.ts";
import { parseSystem } from "../input/system.ts";
import { readTextOrLiteral } from "../node/read-text.ts";
import type { Assessment } from "../structured/verdict.ts";
import { type DataFlags, numberArgument } from "./command.ts";
import { type Answer, warn } from "./report.ts";

/** One dash and more, but not `-h`, `-o`, `-o-` or `-oFILE.json`. */
const NEGATIVE_FORMULA = /^-(?!-|h$|o-?$|o.*\.(?:json|csv)$)./s;

/** Lets an argument such as `-x^2 + 1` through, which would otherwise be taken for an option. */
export function allowLeadingMinus(command: Command): Command {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => {
    const parsed = parseOptions(words.map((word) => (NEGATIVE_FORMULA.test(word) ? ` ${word}` : word)));
    return { ...parsed, operands: parsed.operands.map((word) => word.replace(/^ (?=-)/, "")) };
  };
  return command;
}

/** The polynomial that an argument is, or that the file it names holds. */
export function readPolynomial(argument: string, { digits, tolerance, exact, variables }: DataFlags): System {
  const { text, file } = readTextOrLiteral(argument);
  return parseSystem(text, { digits, tolerance, exact, variables, file });
}

/** Reads `3,2,2`. */
export const sizesArgument = (text: string): number[] =>
  text
    .trim()
    .split(/[\s,]+/)
    .map(numberArgument);

export const brief = (value: number): string => (value === 0 ? "0" : value.toPrecision(2).replace("e+", "e"));

/** The result as the document, and a report that ends with how far to trust it. Its notes go to standard error. */
export function answerWith(result: Assessment & { condition?: number }, body: string, csv: Answer["csv"]): Answer {
  for (const note of result.notes) warn(note);
  const condition = result.condition === undefined ? "" : `, condition ${brief(result.condition)}`;
  const lines = [body, "", `Backward error ${brief(result.backwardError)}${condition}.`, result.dataError.reason];
  if (!result.decided) lines.push("The data does not decide this structure.");
  return { document: result, report: lines.join("\n"), csv };
}
