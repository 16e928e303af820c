/** `corank gcd P Q` */
import { InputError } from "../../core/errors.ts";
import { termsWithErrors } from "../../output/error-bars.ts";
import { type GcdBatchResult, gcdBatch } from "../../structured/batch/gcd-batch.ts";
import { gcd } from "../../structured/gcd.ts";
import { addDataOptions, type CommandDefinition, numberArgument } from "../command.ts";
import { type Answer, csvTable, deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial } from "../structured.ts";
import {
  addStructuredOptions,
  batchOptions,
  type Column,
  deliverBatch,
  polynomialColumn,
  readLines,
  type StructuredFlags,
} from "../structured-batch.ts";

interface Flags extends StructuredFlags {
  degree?: number;
}

const LABELS = ["gcd", "p / gcd", "q / gcd"];

function single(p: string, q: string, flags: Flags): Answer {
  const result = gcd(readPolynomial(p, flags), readPolynomial(q, flags), { degree: flags.degree, seed: flags.seed });
  const parts = [result.gcd, ...result.cofactors];
  const rows = parts.map(({ terms, errorBound }, k) => [
    LABELS[k],
    termsWithErrors(terms, errorBound, result.variables),
  ]);
  return answerWith(result, table(rows), () =>
    csvTable([["part", "polynomial"], ...parts.map(({ text }, k) => [LABELS[k], text])]),
  );
}

function many(p: string, q: string, flags: Flags): Promise<GcdBatchResult> {
  const [first, second] = [readLines(p), readLines(q)];
  if (first.length !== second.length)
    throw new InputError(`${p} has ${first.length} polynomials, but ${q} has ${second.length}`);
  return gcdBatch(
    first.map((line, k) => [line, second[k]]),
    { ...batchOptions(flags), degree: flags.degree },
  );
}

const columnsOf = (result: GcdBatchResult): Column[] =>
  [result.gcd, ...result.cofactors].map((column, k) => polynomialColumn(LABELS[k], column, result.variables));

const define: CommandDefinition = (command) => {
  command
    .description("the greatest common divisor of two polynomials, with its cofactors")
    .argument("<p>", "a polynomial, or a file that holds one")
    .argument("<q>", "another")
    .option("--degree <k>", "the degree of the gcd, where it is known", numberArgument);
  allowLeadingMinus(addStructuredOptions(addDataOptions(command), "a polynomial a line in each file"));
  command.action((p: string, q: string, flags: Flags) =>
    flags.batch ? deliverBatch(flags, () => many(p, q, flags), columnsOf) : deliver(flags, () => single(p, q, flags)),
  );
};

export default define;
