/** `corank roots P` */

import { formatWithError } from "../../output/error-bars.ts";
import { type RootsBatchResult, rootsBatch } from "../../structured/batch/factor-batch.ts";
import { roots } from "../../structured/roots.ts";
import { addDataOptions, type CommandDefinition } from "../command.ts";
import { type Answer, csvTable, deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial, sizesArgument } from "../structured.ts";
import {
  addStructuredOptions,
  batchOptions,
  type Column,
  deliverBatch,
  numberColumn,
  readLines,
  type StructuredFlags,
} from "../structured-batch.ts";

interface Flags extends StructuredFlags {
  multiplicities?: number[];
}

function single(p: string, flags: Flags): Answer {
  const result = roots(readPolynomial(p, flags), { multiplicities: flags.multiplicities });
  const rows = result.roots.map(({ value, multiplicity, errorBound }) => [
    formatWithError(value, errorBound),
    String(multiplicity),
  ]);
  return answerWith(
    result,
    rows.length === 0 ? "No roots: the polynomial is a constant." : table([["root", "multiplicity"], ...rows]),
    () =>
      csvTable([
        ["root_re", "root_im", "multiplicity", "error_bound"],
        ...result.roots.map(({ value, multiplicity, errorBound }) => [...value, multiplicity, errorBound]),
      ]),
  );
}

const many = (p: string, flags: Flags): Promise<RootsBatchResult> =>
  rootsBatch(readLines(p), { ...batchOptions(flags), multiplicities: flags.multiplicities });

const columnsOf = ({ multiplicities, values, errorBound }: RootsBatchResult): Column[] =>
  multiplicities.map((multiplicity, i) =>
    numberColumn(`${multiplicity}-fold root`, values, errorBound, multiplicities.length, i),
  );

const define: CommandDefinition = (command) => {
  command
    .description("the distinct roots of a polynomial in one variable, with their multiplicities")
    .argument("<p>", "a polynomial, or a file that holds one")
    .option("--multiplicities <3,2,1>", "the multiplicities, where they are known", sizesArgument);
  allowLeadingMinus(addStructuredOptions(addDataOptions(command), "a polynomial a line"));
  command.action((p: string, flags: Flags) =>
    flags.batch ? deliverBatch(flags, () => many(p, flags), columnsOf) : deliver(flags, () => single(p, flags)),
  );
};

export default define;
