/** `corank eig A.csv` */
import { type Complex, formatComplex } from "../../core/complex.ts";
import type { AccuracyOptions } from "../../core/data-error.ts";
import { InputError } from "../../core/errors.ts";
import { parsePoint } from "../../input/points.ts";
import { readText, readTextOrLiteral } from "../../node/read-text.ts";
import { type EigenvalueResult, eig } from "../../structured/eig.ts";
import {
  addAccuracyOptions,
  addOutputOptions,
  addSeedOption,
  type CommandDefinition,
  type OutputFlags,
} from "../command.ts";
import { deliver, table } from "../report.ts";
import { answerWith, brief, SHOWN_DIGITS, sizesArgument } from "../structured.ts";

interface Flags extends AccuracyOptions, OutputFlags {
  near?: string;
  blocks?: number[];
  seed?: number;
}

function readNear(text: string): Complex {
  const numbers = parsePoint(text);
  if (numbers.length !== 1) throw new InputError("--near takes one number, such as 2 or 1+0.5i");
  return numbers[0];
}

function rowOf({ value, multiplicity, support, blocks, alternatives, decided, condition }: EigenvalueResult): string[] {
  const sizes = [blocks, ...alternatives].map((list) => list.join(", ")).join(" or ");
  return [
    formatComplex(value, SHOWN_DIGITS),
    String(multiplicity),
    support.join("×"),
    sizes,
    brief(condition),
    decided ? "" : "undecided",
  ];
}

const define: CommandDefinition = (command) => {
  command
    .description("the eigenvalues of a matrix, with their Jordan structure")
    .argument("<matrix>", 'a file, or a matrix such as "[2 1; 0 2]"')
    .option("--near <z>", "only the eigenvalue nearest to this number")
    .option("--blocks <5,2>", "the Jordan block sizes of that eigenvalue, where they are known", sizesArgument);
  addOutputOptions(addSeedOption(addAccuracyOptions(command)));
  command.action((matrix: string, flags: Flags) =>
    deliver(flags, () => {
      const { text, file } = /^\s*[[{(]/.test(matrix) ? readTextOrLiteral(matrix) : readText(matrix);
      const { digits, tolerance, exact, blocks, seed } = flags;
      const near = flags.near === undefined ? undefined : readNear(flags.near);
      const result = eig(text, { digits, tolerance, exact, near, blocks, seed, file });
      const heading = ["eigenvalue", "multiplicity", "support", "blocks", "condition"];
      return answerWith(result, table([heading, ...result.eigenvalues.map(rowOf)]));
    }),
  );
};

export default define;
