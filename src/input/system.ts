/** Reads a system of equations in any known format, and gives its numbers their data error. */
import { abs, type Complex, type ComplexLike } from "../core/complex.ts";
import type { AccuracyOptions } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { withSettledNumbers } from "../exact/number.ts";
import {
  add,
  type Constant,
  constant,
  decimal,
  type Expression,
  mul,
  type Parameter,
  parameter,
} from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { Condition, System } from "../graph/system.ts";
import { substitute, topological } from "../graph/traverse.ts";
import { assess, statesAccuracy } from "./accuracy.ts";
import { checkedComplex, checkedNames, checkedOptions, checkedWhere, parameterEntries } from "./arguments.ts";
import { GraphBuilder } from "./build.ts";
import { isText, type TextInput } from "./decode.ts";
import { readSystemSyntax } from "./formats/detect.ts";
import { projectiveGroups } from "./homogeneous.ts";
import { readWhere } from "./inequalities.ts";
import { tokenize } from "./lexer.ts";
import { parseValue } from "./parser.ts";
import { quote, Source } from "./source.ts";
import { dataLiterals, formulaText, type Syntax, type SystemSyntax } from "./syntax.ts";

export interface ParseOptions extends AccuracyOptions {
  /** Names and order of the unknowns. */
  variables?: readonly string[];
  /**
   * Names that are no unknowns, with their values. They can be changed later without recompiling. A number is exact.
   * A string, such as "1/3" or "40.0 ± 0.1", is read like a value in the line `# parameters:`.
   */
  parameters?: Readonly<Record<string, ComplexLike | string>>;
  /** Inequalities, such as "x > 0, x + y <= 1". They mean the same as among the equations. */
  where?: string;
  /** The name that error messages give to the text. */
  file?: string;
  /**
   * Names that are parameters with no value, since instances give them theirs.
   * @internal
   */
  varying?: readonly string[];
}

/** The text of a system, its equations one by one, or the result of `parseSystem`. */
export type SystemInput = TextInput | readonly string[] | System;

/** What each system was parsed from, so that other options can be applied to it later. */
const origins = new WeakMap<
  System,
  { text: string | readonly string[]; options: ParseOptions; syntax: SystemSyntax }
>();

/** The default values of parameters as they were written, by the doubles that a `System` shows. */
const writtenValues = new WeakMap<Complex, { number: Constant; syntax: Syntax }>();

/** The formulas of a parsed system as they were written, for work in exact arithmetic. */
export const syntaxOf = (system: System): SystemSyntax | undefined => origins.get(system)?.syntax;

/** A formula with the text that it stands in. */
interface Written {
  readonly syntax: Syntax;
  readonly source: Source;
}

function readValue(name: string, value: unknown): Written | Complex {
  if (typeof value !== "string") return checkedComplex(value, `the parameter ${name}`);
  const source = new Source(value, `parameter ${name}`, true);
  const tokens = tokenize(source);
  if (tokens.length === 0) throw source.error("expected a number", 0);
  return { syntax: parseValue(source, tokens), source };
}

/** Reads equations in corank's own format or another tool's. Throws an `InputError` that has the place of a fault. */
export function parseSystem(text: TextInput | readonly string[], options: ParseOptions = {}): System {
  const isList = Array.isArray(text) && text.every((line) => typeof line === "string");
  if (!isList && !isText(text)) throw new InputError("a system must be a string or an array of strings");
  const source = new Source(isText(text) ? text : text.join("\n"), checkedOptions(options).file);
  const entries = parameterEntries(options.parameters);
  const values = new Map<string, Written | Complex | undefined>(
    entries.map(([name, value]) => [name, readValue(name, value)]),
  );
  for (const name of options.varying ?? []) values.set(name, undefined);
  const given = { variables: options.variables && checkedNames(options.variables), parameters: [...values.keys()] };
  const syntax = readSystemSyntax(source, given, isList && !text.some((line) => line.includes("\n")));
  const { variables, definitions } = syntax;

  const names = [...new Set([...syntax.parameters.keys(), ...values.keys()])];
  const both = names.find((name) => variables.includes(name));
  if (both !== undefined) throw new InputError(`${quote(both)} cannot be both a variable and a parameter`);
  const defined = entries.find(([name]) => definitions.has(name))?.[0];
  if (defined !== undefined)
    throw new InputError(
      `${options.file ?? "the text"} defines ${quote(defined)} itself: change or remove that definition`,
    );
  for (const [name, value] of syntax.parameters)
    if (value && !values.has(name)) values.set(name, { syntax: value, source });
  const formulas = [...values.values()].filter((value) => value !== undefined && "syntax" in value);
  const written = [...syntax.equations, ...definitions.values(), ...formulas.map((formula) => formula.syntax)];
  const accuracy = assess(dataLiterals(written), options);

  const builder = new GraphBuilder(source, accuracy, variables);
  const parameters = names.map((name, k) => {
    const value = values.get(name);
    if (!value || !("syntax" in value)) {
      builder.bind(name, parameter(k));
      return value ? { name, value } : { name };
    }
    const number = builder.turnTo(value.source).number(value.syntax);
    const [shown, modulus] = [[...number.value] as Complex, abs(number.value)];
    builder.bind(name, modulus > 0 ? parameter(k, 0, number.error / modulus) : parameter(k, number.error));
    writtenValues.set(shown, { number, syntax: value.syntax });
    return { name, value: shown };
  });
  builder.turnTo(source);
  for (const [name, definition] of definitions) builder.define(name, definition);
  const equations = syntax.equations.map((equation) => builder.formula(equation));

  const where = new Source(checkedWhere(options.where), "where", true);
  const isKnown = (name: string): boolean => variables.includes(name) || names.includes(name) || definitions.has(name);
  const inequalities = [
    ...(syntax.inequalities ?? []).map((inequality) => ({ ...inequality, source })),
    ...readWhere(where, isKnown).map((inequality) => ({ ...inequality, source: where })),
  ];
  // The equations' digits speak for the inequalities, but not the reverse: a filter must not change what is solved.
  const compared = inequalities.map(({ value }) => value);
  const ofBounds = compared.length > 0 ? assess(dataLiterals([...written, ...compared]), options) : accuracy;
  const conditions = inequalities.map(({ value, isStrict, text, source }) => ({
    value: builder.turnTo(source, ofBounds).formula(value),
    isStrict,
    text,
  }));

  const system = {
    variables,
    parameters,
    equations,
    conditions,
    projective: projectiveGroups(source, syntax, equations),
    dataError: accuracy.dataError,
    notes: [...new Set([source, ...formulas.map((formula) => formula.source), where, accuracy])].flatMap(
      ({ notes }) => notes ?? [],
    ),
  };
  // A value that nothing uses may have a mistyped name.
  const undeclared = entries.filter(([name]) => !syntax.parameters.has(name));
  const used = undeclared.length > 0 ? usedParameters(system) : undefined;
  for (const [name] of undeclared) if (!used?.has(name)) system.notes.push(`no equation depends on ${quote(name)}`);

  const { digits, tolerance, exact, file, varying } = options;
  const kept = { digits, tolerance, exact, file, varying, where: options.where, variables: given.variables };
  const parsed = { ...kept, parameters: structuredClone(Object.fromEntries(entries)) as ParseOptions["parameters"] };
  origins.set(system, { text: isList ? [...text] : source.text, options: parsed, syntax });
  return system;
}

const isSystem = (input: unknown): input is System =>
  typeof input === "object" &&
  input !== null &&
  ["variables", "parameters", "equations", "notes"].every((field) => Array.isArray(Reflect.get(input, field)));

/**
 * Parses text. A parsed system is returned as it is, or read again if the options say something new. `where` adds to
 * its inequalities.
 */
export function toSystem(input: SystemInput, options: ParseOptions = {}): System {
  if (!isSystem(input)) return parseSystem(input, options);
  const { variables, parameters, varying } = checkedOptions(options);
  const reassess = statesAccuracy(options);
  const origin = origins.get(input);
  const [before, added] = [origin?.options.where, checkedWhere(options.where)];
  const where = added === "" || added === before ? before : before ? `${before}\n${added}` : added;
  if (!reassess && where === before && [variables, parameters, varying].every((option) => option === undefined))
    return input;
  if (!origin) throw new InputError("options cannot be applied to a copy of a system: pass them to parseSystem");
  const { digits, tolerance, exact } = reassess ? options : origin.options;
  const values = Object.fromEntries(parameterEntries(parameters)) as NonNullable<ParseOptions["parameters"]>;
  return parseSystem(origin.text, {
    digits,
    tolerance,
    exact,
    where,
    file: origin.options.file,
    variables: variables ?? origin.options.variables,
    parameters: { ...origin.options.parameters, ...values },
    varying: varying ?? origin.options.varying?.filter((name) => !Object.hasOwn(values, name)),
  });
}

/** A double counts as the shortest decimal that stands for it, so 0.1 is a tenth. */
export const shortestDecimal = ([re, im]: Complex): Constant =>
  add(decimal(String(re)), mul(constant([0, 1]), decimal(String(im)))) as Constant;

/** The default value of the parameter at a place, with its formula if it was written as one. */
export function defaultOf({ parameters }: System, place: number): { number: Constant; formula?: string } | undefined {
  const { value } = parameters[place];
  const written = value && writtenValues.get(value);
  if (written) return { number: written.number, formula: formulaText(written.syntax) };
  return value && { number: shortestDecimal(value) };
}

const formulasOf = ({ equations, conditions }: System): Expression[] => [
  ...equations,
  ...conditions.map(({ value }) => value),
];

/** The names of the parameters on which an equation or an inequality depends. */
export function usedParameters(system: System): Set<string> {
  const nodes = topological(formulasOf(system));
  return new Set(nodes.flatMap((node) => (node.op === "parameter" ? [system.parameters[node.index].name] : [])));
}

function fixed(system: System, numberOf: (leaf: Parameter) => Constant): System {
  if (system.parameters.length === 0) return system;
  const replaced = substitute(formulasOf(system), (leaf) => (leaf.op === "parameter" ? numberOf(leaf) : undefined));
  const [formulas, { length }] = [withSettledNumbers(replaced), system.equations];
  const conditions = system.conditions.map((condition, k) => ({ ...condition, value: formulas[length + k] }));
  return { ...system, parameters: [], equations: formulas.slice(0, length), conditions };
}

/** The system with these numbers, and their errors, in the places of its parameters. */
export const withNumbers = (system: System, numbers: readonly Constant[]): System =>
  fixed(system, ({ index }) => numbers[index]);

type Values = Readonly<Record<string, ComplexLike>>;

function withValues(system: System, values: Values): System {
  const numbers = system.parameters.map(({ name, value }): Complex => {
    if (Object.hasOwn(values, name)) return checkedComplex(values[name], `the parameter ${name}`);
    if (value) return value;
    throw new InputError(`the parameter ${name} has no value: give it one, as in "# parameters: ${name} = 1"`);
  });
  return fixed(system, (leaf) => {
    const value = numbers[leaf.index];
    const error = leaf.error + leaf.relativeError * abs(value);
    return error > 0 ? constant(value, error) : (writtenValues.get(value)?.number ?? shortestDecimal(value));
  });
}

/** The equations with each parameter fixed, at the value given here or else at its default. */
export function withParameterValues(system: System, values: Values = {}): Problem {
  return { equations: withValues(system, values).equations, unknowns: system.variables.length, parameters: 0 };
}

/** The inequalities, with the parameters fixed in the same way. */
export const conditionsWithValues = (system: System, values: Values = {}): readonly Condition[] =>
  withValues(system, values).conditions;
