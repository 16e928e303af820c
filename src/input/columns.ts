/** Matches the columns of a file of instances to the parameters of a system: by a header's names, or else by order. */
import { InputError } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { checkedNames, faultOfNames } from "./arguments.ts";
import { plainName } from "./lexer.ts";
import { quote } from "./source.ts";
import { type ParseOptions, type SystemInput, syntaxOf, toSystem, usedParameters } from "./system.ts";

export interface Columns {
  readonly system: System;
  readonly varying: string[];
  /** For each name that varies, its column, and that of its imaginary part if it has one. */
  readonly places: number[][];
  readonly notes: string[];
}

/** Names that a message lists. */
const LISTED = 8;
const listed = (names: readonly string[]): string =>
  names.slice(0, LISTED).map(quote).join(", ") + (names.length > LISTED ? ", …" : "");

/** The name in a heading such as `l1 (mm)`, `θ₁ [rad]` or `a re`. */
const nameIn = (heading: string): string =>
  plainName(heading.replace(/\s+[([].*[)\]]$/, "").replace(/ (?=re$|im$)/, "_"));

/** Undefined if no heading names a parameter, or a name of the system that can become one. */
export function columnsByName(
  input: SystemInput,
  headings: readonly string[],
  options: ParseOptions,
): Columns | undefined {
  const written = headings.map(nameIn);
  const stems = written.filter((name) => name.endsWith("_re")).map((name) => name.slice(0, -"_re".length));
  const unknowns = options.variables ? checkedNames(options.variables) : [];
  const candidates = [...new Set([...written, ...stems])].filter(
    (name) => !faultOfNames([name]) && !unknowns.includes(name),
  );
  if (candidates.length === 0) return undefined;
  const trial = toSystem(input, { ...options, varying: candidates });
  const [used, syntax] = [usedParameters(trial), syntaxOf(trial)];
  const declared = [...(syntax?.parameters.keys() ?? []), ...Object.keys(options.parameters ?? {}).map(plainName)];
  // Where the text declares both unknowns and parameters, a column of an unknown holds a known answer, not data.
  const isAnswer = (name: string): boolean => !!syntax?.parameters.size && !!syntax.declared?.includes(name);
  const placesOf = (name: string): number[] => {
    const same = (wanted: string): number[] => written.flatMap((other, j) => (other === wanted ? [j] : []));
    // Spreadsheets change the case of headings.
    const alike = written.flatMap((other, j) =>
      other.toLowerCase() === name.toLowerCase() && !used.has(other) && !trial.variables.includes(other) ? [j] : [],
    );
    const [whole, re, im] = [same(name), same(`${name}_re`), same(`${name}_im`)];
    const twice = [whole, re, im].find((found) => found.length > 1);
    if (twice) throw new InputError(`two columns are named ${quote(headings[twice[1]])}`);
    if (whole.length > 0) return used.has(`${name}_im`) ? whole : [...whole, ...im];
    if (re.length > 0 && !used.has(`${name}_re`)) return [...re, ...im];
    return alike.length === 1 && declared.includes(name) ? alike : [];
  };
  const varying = trial.parameters
    .map(({ name }) => name)
    .filter((name) => (used.has(name) || declared.includes(name)) && !isAnswer(name) && placesOf(name).length > 0);
  if (varying.length === 0) return undefined;
  const places = varying.map(placesOf);
  const ignored = headings.filter((heading, j) => heading !== "" && !places.flat().includes(j));
  const made = varying.filter((name) => !declared.includes(name));
  const overruled = varying.filter((name) => Object.hasOwn(options.parameters ?? {}, name));
  const notes = [
    ignored.length > 0 && `these columns name no parameter, and are ignored: ${listed(ignored)}`,
    made.length > 0 && `these names have columns, and so are parameters: ${listed(made)}`,
    overruled.length > 0 && `the columns take the place of the values given for ${listed(overruled)}`,
  ].filter((note) => note !== false);
  const system = toSystem(input, { ...options, varying });
  if (system.variables.length === 0) throw new InputError("every name has a column, so no unknown is left");
  return { system, varying, places, notes };
}

/** The columns at `numeric` are those of all parameters in order, or else of those that have no value. */
export function columnsByOrder(input: SystemInput, numeric: readonly number[], options: ParseOptions): Columns {
  const { parameters } = toSystem(input, options);
  const all = parameters.map(({ name }) => name);
  const open = parameters.filter(({ value }) => !value).map(({ name }) => name);
  if (all.length === 0)
    throw new InputError('the columns have no names: add a header, or give the system a line "# parameters: a, b"');
  const varying = [all, open].find((names) => names.length === numeric.length && names.length > 0);
  if (!varying)
    throw new InputError(
      `with no header, each row needs a number for each of ${listed(all)}, but it has ${numeric.length}`,
    );
  const notes = varying.length > 1 ? [`the columns have no names, and are read in the order ${listed(varying)}`] : [];
  return { system: toSystem(input, { ...options, varying }), varying, places: numeric.map((j) => [j]), notes };
}
