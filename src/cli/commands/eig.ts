/** `corank eig A.csv` */
import type { Complex } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";
import { parsePoint } from "../../input/points.ts";
import { readMatrixText } from "../../node/read-text.ts";
import { formatWithError } from "../../output/error-bars.ts";
import { type EigBatchResult, eigBatch } from "../../structured/batch/eig-batch.ts";
import { type EigenvalueResult, eig } from "../../structured/eig.ts";
import { addAccuracyOptions, allowOperands, type CommandDefinition } from "../command.ts";
import { type Answer, csvTable, deliver, table } from "../report.ts";
import { answerWith, brief, sizesArgument } from "../structured.ts";
import {
  addStructuredOptions,
  batchOptions,
  type Column,
  deliverBatch,
  numberColumn,
  readProblems,
  type StructuredFlags,
} from "../structured-batch.ts";

interface Flags extends StructuredFlags {
  near?: Complex;
  blocks?: number[];
}

function nearArgument(text: string): Complex {
  const numbers = parsePoint(text);
  if (numbers.length !== 1) throw new InputError("--near takes one number, such as 2 or 1+0.5i");
  return numbers[0];
}

function rowOf(eigenvalue: EigenvalueResult): string[] {
  const { value, errorBound, multiplicity, support, blocks, alternatives, decided, condition } = eigenvalue;
  const sizes = [blocks, ...alternatives].map((list) => list.join(", ")).join(" or ");
  return [
    formatWithError(value, errorBound),
    String(multiplicity),
    support.join("×"),
    sizes,
    brief(condition),
    decided ? "" : "undecided",
  ];
}

const csvOf = (eigenvalues: readonly EigenvalueResult[]): string =>
  csvTable([
    ["eigenvalue_re", "eigenvalue_im", "multiplicity", "blocks", "condition", "decided", "error_bound"],
    ...eigenvalues.map(({ value, multiplicity, blocks, condition, decided, errorBound }) => [
      ...value,
      multiplicity,
      blocks.join(" "),
      condition,
      decided,
      errorBound,
    ]),
  ]);

function single(matrix: string, { digits, tolerance, exact, near, blocks }: Flags): Answer {
  const { text, file } = readMatrixText(matrix);
  const result = eig(text, { digits, tolerance, exact, near, blocks, file });
  const heading = ["eigenvalue", "multiplicity", "support", "blocks", "condition"];
  return answerWith(result, table([heading, ...result.eigenvalues.map(rowOf)]), () => csvOf(result.eigenvalues));
}

const many = (path: string, flags: Flags): Promise<EigBatchResult> =>
  eigBatch(readProblems(path, /\n\s*\n/), { ...batchOptions(flags), near: flags.near, blocks: flags.blocks });

const columnsOf = ({ values, errorBound, support }: EigBatchResult): Column[] => [
  numberColumn(`eigenvalue with support ${support.join("×")}`, values, errorBound),
];

const define: CommandDefinition = (command) => {
  allowOperands(command, /^-[\d.]/)
    .description("the eigenvalues of a matrix, with their Jordan structure")
    .argument("<matrix>", 'a file, or a matrix such as "[2 1; 0 2]"')
    .option("--near <z>", "only the eigenvalue nearest to this number", nearArgument)
    .option("--blocks <5,2>", "the Jordan block sizes of that eigenvalue, where they are known", sizesArgument);
  addStructuredOptions(addAccuracyOptions(command), "matrices with a blank line between them");
  command.action((matrix: string, flags: Flags) =>
    flags.batch
      ? deliverBatch(flags, () => many(matrix, flags), columnsOf)
      : deliver(flags, () => single(matrix, flags)),
  );
};

export default define;
