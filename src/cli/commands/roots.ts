/** `corank roots P` */
import { formatComplex } from "../../core/complex.ts";
import { roots } from "../../structured/roots.ts";
import {
  addDataOptions,
  addOutputOptions,
  addSeedOption,
  type CommandDefinition,
  type DataFlags,
  type OutputFlags,
} from "../command.ts";
import { deliver, table } from "../report.ts";
import { allowLeadingMinus, answerWith, readPolynomial, SHOWN_DIGITS, sizesArgument } from "../structured.ts";

interface Flags extends DataFlags, OutputFlags {
  multiplicities?: number[];
}

const define: CommandDefinition = (command) => {
  command
    .description("the distinct roots of a polynomial in one variable, with their multiplicities")
    .argument("<p>", "a polynomial, or a file that holds one")
    .option("--multiplicities <3,2,1>", "the multiplicities, where they are known", sizesArgument);
  // Nothing here is random, but scripts pass one seed to every command.
  allowLeadingMinus(addOutputOptions(addSeedOption(addDataOptions(command))));
  command.action((p: string, flags: Flags) =>
    deliver(flags, () => {
      const result = roots(readPolynomial(p, flags), { multiplicities: flags.multiplicities });
      const rows = result.roots.map(({ value, multiplicity }) => [
        formatComplex(value, SHOWN_DIGITS),
        String(multiplicity),
      ]);
      return answerWith(
        result,
        rows.length === 0 ? "No roots: the polynomial is a constant." : table([["root", "multiplicity"], ...rows]),
      );
    }),
  );
};

export default define;
