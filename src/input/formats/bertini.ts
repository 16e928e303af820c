/** Bertini's input files: optional settings, then declarations and assignments that each end in `;`. */
import { Random } from "../../core/random.ts";
import { faultOfNames } from "../arguments.ts";
import { blank, type Token, tokenize } from "../lexer.ts";
import { usesOf } from "../names.ts";
import { parseFormula } from "../parser.ts";
import { joinIndices } from "../respell.ts";
import { quote, type Source } from "../source.ts";
import { splitAt } from "../statements.ts";
import { complexSyntax, integerSyntax, list, reciprocal, type Syntax, type SystemSyntax } from "../syntax.ts";

const SIGNATURE =
  /^[ \t]*(?:(?:CONFIG|INPUT)[ \t]*(?:%.*)?$|(?:(?:hom_)?variable_group|variable|function)[ \t]+[a-zA-Z][\w \t,[\]]*[;,])/m;

type Role = "variable" | "function" | "value" | "parameter" | "path" | "random" | "realRandom";

const ROLES = new Map<string, Role>([
  ["variable_group", "variable"],
  ["hom_variable_group", "variable"],
  ["variable", "variable"],
  ["function", "function"],
  ["constant", "value"],
  ["subfunction", "value"],
  ["parameter", "parameter"],
  ["pathvariable", "path"],
  ["random", "random"],
  ["random_real", "realRandom"],
]);

/** The statements between `INPUT` and `END;`, or of the whole text if it has no sections. */
function inputStatements(source: Source): Token[][] {
  const text = source.text.replace(/%.*/g, blank);
  const settings = /^[ \t]*CONFIG\b[\s\S]*?(?:\bEND\b;?|(?![\s\S]))/m.exec(text);
  const input = /^[ \t]*INPUT\b/m.exec(text) ?? settings;
  const from = input ? input.index + input[0].length : 0;
  const end = text.slice(from).search(/\bEND\b/);
  return splitAt(joinIndices(source, tokenize(source, from, end < 0 ? text.length : from + end, text)), ";");
}

/** A fraction between 0 and 1 with no simple relation to any other; being exact, it adds no data error. */
const randomFraction = (random: Random, at: number): Syntax =>
  list("product", [integerSyntax(random.bits(), at), reciprocal(integerSyntax(2 ** 32, at))]);

class BertiniReader {
  readonly declared = new Map<string, { role: Role; at: number }>();
  readonly definitions = new Map<string, Syntax>();
  readonly parameters = new Map<string, Syntax | undefined>();
  readonly projective: string[][] = [];
  readonly #source: Source;
  readonly #random = new Random(1);

  constructor(source: Source) {
    this.#source = source;
  }

  declare([keyword, ...rest]: readonly Token[], role: Role): void {
    const items = splitAt(rest, ",");
    if (keyword.text === "hom_variable_group") {
      this.projective.push(items.map(([{ text }]) => text));
      this.#source.note(
        "projective",
        "these are homogeneous coordinates: a point's multiples are the same point",
        keyword.at,
      );
    }
    for (const [{ text, at }, extra] of items) {
      if (extra) throw this.#source.error('expected "," or ";"', extra.at);
      const fault = faultOfNames(this.declared.has(text) ? [text, text] : [text]);
      if (fault) throw this.#source.error(fault, at);
      this.declared.set(text, { role, at });
      if (role === "parameter") this.parameters.set(text, undefined);
      else if (role === "path") {
        this.#source.note("path", `${quote(text)} is set to 0, where Bertini's paths end`, at);
        this.parameters.set(text, integerSyntax(0, at));
      } else if (role === "random" || role === "realRandom") {
        this.#source.note("random", `${quote(text)} is set to a fixed random number`, at);
        const re = randomFraction(this.#random, at);
        this.parameters.set(text, role === "random" ? complexSyntax(re, randomFraction(this.#random, at)) : re);
      }
    }
  }

  assign([name, equals, ...value]: readonly Token[]): void {
    if (name.kind !== "name" || equals?.text !== "=" || value.length === 0)
      throw this.#source.error('expected a declaration such as "variable_group x, y;" or an assignment', name.at);
    if (this.definitions.has(name.text) || this.declared.get(name.text)?.role === "variable")
      throw this.#source.error(`${quote(name.text)} is a variable or already has a value`, name.at);
    const syntax = parseFormula(this.#source, value);
    for (const [used, { at }] of usesOf([value])) {
      const hasValue = this.definitions.has(used) || this.parameters.has(used) || used === "I" || used === "Pi";
      if (!hasValue && this.declared.get(used)?.role !== "variable")
        throw this.#source.error(`${quote(used)} is not a declared variable, and has no value yet`, at);
    }
    this.parameters.delete(name.text);
    this.definitions.set(name.text, syntax);
  }
}

/** Undefined if the text is in another format. */
export function readBertini(source: Source): SystemSyntax | undefined {
  if (!SIGNATURE.test(source.text)) return undefined;
  const reader = new BertiniReader(source);
  for (const tokens of inputStatements(source)) {
    const role = tokens[1]?.kind === "name" ? ROLES.get(tokens[0].text) : undefined;
    if (role) reader.declare(tokens, role);
    else reader.assign(tokens);
  }
  const { declared, definitions, parameters, projective } = reader;
  const withRole = (wanted: Role): [string, { at: number }][] =>
    [...declared].filter(([, { role }]) => role === wanted);
  const equations = withRole("function").map(([name, { at }]): Syntax => {
    const definition = definitions.get(name);
    if (!definition) throw source.error(`the function ${quote(name)} is declared but never assigned`, at);
    return { kind: "name", name, at: definition.at };
  });
  return { equations, variables: withRole("variable").map(([name]) => name), parameters, definitions, projective };
}
