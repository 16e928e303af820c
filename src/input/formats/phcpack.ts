/** PHCpack's files: the number of equations, then polynomials that end in `;`, then any text. */
import { tokenize } from "../lexer.ts";
import { usesOf } from "../names.ts";
import { parseEquation } from "../parser.ts";
import { joinIndices } from "../respell.ts";
import { quote, type Source } from "../source.ts";
import { splitAt } from "../statements.ts";
import type { SystemSyntax } from "../syntax.ts";

/** Undefined if the text is in another format. */
export function readPhcpack(source: Source): SystemSyntax | undefined {
  const { text } = source;
  const [first] = source.statementLines(1);
  const header = first && /^([1-9]\d*)(?:\s+(\d+))?$/.exec(first.text);
  if (!first || !header || first.at + first.text.length === text.trimEnd().length) return undefined;
  const count = Number(header[1]);
  const from = first.at + first.text.length;
  let to = from;
  for (let seen = 0; seen < count; seen++) {
    to = text.indexOf(";", to) + 1;
    if (to === 0)
      throw source.error(
        `this line announces ${count} polynomials, as in PHCpack, but only ${seen} end in ";"`,
        first.at,
      );
  }
  const formulas = splitAt(joinIndices(source, tokenize(source, from, to)), ";");
  const equations = formulas.map((tokens) => parseEquation(source, tokens));
  const [next] = source.lines(to);
  if (next && /;$|[<>≤≥]/.test(next.text) && !next.text.includes(":"))
    source.note("surplus", `the first line announces ${count} polynomials, so this line is skipped`, next.at);

  const uses = usesOf(formulas);
  const variables = [...uses.keys()].filter((name) => name !== "i" && name !== "I");
  const pi = variables.find((name) => /^pi$/i.test(name));
  if (pi) source.note("pi", `${quote(pi)} is an unknown in PHCpack's format`, uses.get(pi)?.at ?? 0);
  if (header[2] !== undefined && Number(header[2]) !== variables.length)
    throw source.error(`this line announces ${header[2]} variables, but there are ${variables.length}`, first.at);
  return { equations, variables, parameters: new Map(), definitions: new Map() };
}
