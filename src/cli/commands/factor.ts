/** `corank factor P` */
import { formatComplex } from "../../core/complex.ts";
import { formatTerms } from "../../input/format.ts";
import { formatWithError, termsWithErrors } from "../../output/error-bars.ts";
import { type FactorBatchResult, factorBatch } from "../../structured/batch/factor-batch.ts";
import { factor } from "../../structured/factor.ts";
import { addDataOptions, type CommandDefinition } from "../command.ts";
import { type Answer, csvTable, deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial } from "../structured.ts";
import {
  addStructuredOptions,
  batchOptions,
  type Column,
  deliverBatch,
  numberColumn,
  polynomialColumn,
  readLines,
  type StructuredFlags,
} from "../structured-batch.ts";

function single(p: string, flags: StructuredFlags): Answer {
  const result = factor(readPolynomial(p, flags), { seed: flags.seed });
  const rows = result.factors.map(({ polynomial, multiplicity }) => {
    const text = termsWithErrors(polynomial.terms, polynomial.errorBound, result.variables);
    return ["factor", multiplicity === 1 ? text : `(${text})^${multiplicity}`];
  });
  const csv = (): string =>
    csvTable([
      ["factor", "multiplicity"],
      [formatComplex(result.constant), 1],
      ...result.factors.map(({ polynomial, multiplicity }) => [
        formatTerms(polynomial.terms, result.variables),
        multiplicity,
      ]),
    ]);
  return answerWith(
    result,
    table([["constant", formatWithError(result.constant, result.constantErrorBound)], ...rows]),
    csv,
  );
}

const columnsOf = ({ constants, constantErrorBound, factors, variables }: FactorBatchResult): Column[] => [
  numberColumn("constant", constants, constantErrorBound),
  ...factors.map(({ polynomial, multiplicity }) =>
    polynomialColumn(`${multiplicity}-fold factor`, polynomial, variables),
  ),
];

const define: CommandDefinition = (command) => {
  command
    .description("the irreducible factors of a polynomial over the complex numbers, with their multiplicities")
    .argument("<p>", "a polynomial, or a file that holds one");
  allowLeadingMinus(addStructuredOptions(addDataOptions(command), "a polynomial a line"));
  command.action((p: string, flags: StructuredFlags) =>
    flags.batch
      ? deliverBatch(flags, () => factorBatch(readLines(p), batchOptions(flags)), columnsOf)
      : deliver(flags, () => single(p, flags)),
  );
};

export default define;
