/** `corank factor P` */
import { formatComplex } from "../../core/complex.ts";
import { formatTerms } from "../../input/format.ts";
import { factor } from "../../structured/factor.ts";
import {
  addDataOptions,
  addOutputOptions,
  addSeedOption,
  type CommandDefinition,
  type DataFlags,
  type OutputFlags,
} from "../command.ts";
import { deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial, SHOWN_DIGITS } from "../structured.ts";

interface Flags extends DataFlags, OutputFlags {
  seed?: number;
}

const define: CommandDefinition = (command) => {
  command
    .description("the irreducible factors of a polynomial over the complex numbers, with their multiplicities")
    .argument("<p>", "a polynomial, or a file that holds one");
  allowLeadingMinus(addOutputOptions(addSeedOption(addDataOptions(command))));
  command.action((p: string, flags: Flags) =>
    deliver(flags, () => {
      const result = factor(readPolynomial(p, flags), { seed: flags.seed });
      const rows = result.factors.map(({ polynomial, multiplicity }) => {
        const text = formatTerms(polynomial.terms, result.variables, SHOWN_DIGITS);
        return ["factor", multiplicity === 1 ? text : `(${text})^${multiplicity}`];
      });
      return answerWith(result, table([["constant", formatComplex(result.constant, SHOWN_DIGITS)], ...rows]));
    }),
  );
};

export default define;
