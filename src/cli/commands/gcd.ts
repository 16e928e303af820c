/** `corank gcd P Q` */
import { formatTerms } from "../../input/format.ts";
import { gcd } from "../../structured/gcd.ts";
import {
  addDataOptions,
  addOutputOptions,
  addSeedOption,
  type CommandDefinition,
  type DataFlags,
  numberArgument,
  type OutputFlags,
} from "../command.ts";
import { deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial, SHOWN_DIGITS } from "../structured.ts";

interface Flags extends DataFlags, OutputFlags {
  degree?: number;
  seed?: number;
}

const define: CommandDefinition = (command) => {
  command
    .description("the greatest common divisor of two polynomials, with its cofactors")
    .argument("<p>", "a polynomial, or a file that holds one")
    .argument("<q>", "another")
    .option("--degree <k>", "the degree of the gcd, where it is known", numberArgument);
  allowLeadingMinus(addOutputOptions(addSeedOption(addDataOptions(command))));
  command.action((p: string, q: string, flags: Flags) =>
    deliver(flags, () => {
      const result = gcd(readPolynomial(p, flags), readPolynomial(q, flags), {
        degree: flags.degree,
        seed: flags.seed,
      });
      const texts = [result.gcd, ...result.cofactors].map(({ terms }) =>
        formatTerms(terms, result.variables, SHOWN_DIGITS),
      );
      return answerWith(result, table(["gcd", "p / gcd", "q / gcd"].map((label, k) => [label, texts[k]])));
    }),
  );
};

export default define;
