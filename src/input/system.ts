/** Reads a system of equations in any known format, and gives its numbers their data error. */
import { abs, type Complex, type ComplexLike } from "../core/complex.ts";
import type { AccuracyOptions } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { withSettledNumbers } from "../exact/number.ts";
import { add, type Constant, constant, decimal, type Expression, mul, parameter } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { Condition, System } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import { assess, statesAccuracy } from "./accuracy.ts";
import { checkedComplex, checkedNames, checkedOptions, checkedParameters, checkedWhere } from "./arguments.ts";
import { GraphBuilder } from "./build.ts";
import { isText, type TextInput } from "./decode.ts";
import { readSystemSyntax } from "./formats/detect.ts";
import { projectiveGroups } from "./homogeneous.ts";
import { readWhere } from "./inequalities.ts";
import { quote, Source } from "./source.ts";
import { dataLiterals, type SystemSyntax } from "./syntax.ts";

export interface ParseOptions extends AccuracyOptions {
  /** Names and order of the unknowns. */
  variables?: readonly string[];
  /** Names that are no unknowns, with their values. They can be changed later without recompiling. */
  parameters?: Readonly<Record<string, ComplexLike>>;
  /** Inequalities, such as "x > 0, x + y <= 1". They mean the same as among the equations. */
  where?: string;
  /** The name that error messages give to the text. */
  file?: string;
}

/** The text of a system, its equations one by one, or the result of `parseSystem`. */
export type SystemInput = TextInput | readonly string[] | System;

/** What each system was parsed from, so that other options can be applied to it later. */
const origins = new WeakMap<
  System,
  { text: string | readonly string[]; options: ParseOptions; syntax: SystemSyntax }
>();

/** The default values of parameters as they were written, by the doubles that a `System` shows. */
const writtenValues = new WeakMap<Complex, Constant>();

/** The formulas of a parsed system as they were written, for work in exact arithmetic. */
export const syntaxOf = (system: System): SystemSyntax | undefined => origins.get(system)?.syntax;

/** Reads equations in corank's own format or another tool's. Throws an `InputError` that has the place of a fault. */
export function parseSystem(text: TextInput | readonly string[], options: ParseOptions = {}): System {
  const isList = Array.isArray(text) && text.every((line) => typeof line === "string");
  if (!isList && !isText(text)) throw new InputError("a system must be a string or an array of strings");
  const source = new Source(isText(text) ? text : text.join("\n"), checkedOptions(options).file);
  const values = checkedParameters(options.parameters);
  const given = { variables: options.variables && checkedNames(options.variables), parameters: [...values.keys()] };
  const syntax = readSystemSyntax(source, given, isList && !text.some((line) => line.includes("\n")));
  const { variables, definitions } = syntax;

  const names = [...new Set([...syntax.parameters.keys(), ...values.keys()])];
  const both = names.find((name) => variables.includes(name));
  if (both !== undefined) throw new InputError(`${quote(both)} cannot be both a variable and a parameter`);
  const defaults = names.map((name) => (values.has(name) ? undefined : syntax.parameters.get(name)));
  const written = [...syntax.equations, ...definitions.values(), ...defaults.filter((value) => value !== undefined)];
  const accuracy = assess(dataLiterals(written), options);

  const builder = new GraphBuilder(source, accuracy, variables);
  const parameters = names.map((name, k) => {
    const number = defaults[k] && builder.number(defaults[k]);
    builder.bind(name, parameter(k, 0, number && abs(number.value) > 0 ? number.error / abs(number.value) : 0));
    const value = values.get(name) ?? (number && ([...number.value] as Complex));
    if (value && number) writtenValues.set(value, number);
    return value ? { name, value } : { name };
  });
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
    notes: [...source.notes, ...where.notes],
  };
  const { digits, tolerance, exact, file } = options;
  const kept = {
    digits,
    tolerance,
    exact,
    file,
    where: options.where,
    variables: given.variables,
    parameters: Object.fromEntries(values),
  };
  origins.set(system, { text: isList ? [...text] : source.text, options: kept, syntax });
  return system;
}

const isSystem = (input: unknown): input is System =>
  typeof input === "object" &&
  input !== null &&
  ["variables", "parameters", "equations", "notes"].every((field) => Array.isArray(Reflect.get(input, field)));

/** Parses text. A parsed system is returned as it is, or read again if the options say something new. `where` adds to its inequalities. */
export function toSystem(input: SystemInput, options: ParseOptions = {}): System {
  if (!isSystem(input)) return parseSystem(input, options);
  const { variables, parameters } = checkedOptions(options);
  const reassess = statesAccuracy(options);
  const origin = origins.get(input);
  const [before, added] = [origin?.options.where, checkedWhere(options.where)];
  const where = added === "" || added === before ? before : before ? `${before}\n${added}` : added;
  if (!reassess && variables === undefined && parameters === undefined && where === before) return input;
  if (!origin) throw new InputError("options cannot be applied to a copy of a system: pass them to parseSystem");
  const { digits, tolerance, exact } = reassess ? options : origin.options;
  return parseSystem(origin.text, {
    digits,
    tolerance,
    exact,
    where,
    file: origin.options.file,
    variables: variables ?? origin.options.variables,
    parameters: { ...origin.options.parameters, ...Object.fromEntries(checkedParameters(parameters)) },
  });
}

/** A double counts as the shortest decimal that stands for it, so 0.1 is a tenth. */
const shortestDecimal = ([re, im]: Complex): Expression =>
  add(decimal(String(re)), mul(constant([0, 1]), decimal(String(im))));

type Values = Readonly<Record<string, ComplexLike>>;

function fixed(system: System, roots: readonly Expression[], values: Values): readonly Expression[] {
  const numbers = system.parameters.map(({ name, value }): Complex => {
    if (Object.hasOwn(values, name)) return checkedComplex(values[name], `the parameter ${name}`);
    if (value) return value;
    throw new InputError(`the parameter ${name} has no value: give it one, as in "# parameters: ${name} = 1"`);
  });
  const formulas = substitute(roots, (leaf) => {
    if (leaf.op !== "parameter") return undefined;
    const value = numbers[leaf.index];
    const error = leaf.error + leaf.relativeError * abs(value);
    return error > 0 ? constant(value, error) : (writtenValues.get(value) ?? shortestDecimal(value));
  });
  return numbers.length > 0 ? withSettledNumbers(formulas) : formulas;
}

/** The equations with each parameter fixed, at the value given here or else at its default. */
export function withParameterValues(system: System, values: Values = {}): Problem {
  return { equations: fixed(system, system.equations, values), unknowns: system.variables.length, parameters: 0 };
}

/** The inequalities, with the parameters fixed in the same way. */
export function conditionsWithValues(system: System, values: Values = {}): Condition[] {
  const compared = system.conditions.map(({ value }) => value);
  return fixed(system, compared, values).map((value, k) => ({ ...system.conditions[k], value }));
}
