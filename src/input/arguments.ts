/** Checks of what JavaScript callers pass to the readers. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { plainName } from "./lexer.ts";
import { quote } from "./source.ts";
import { functionNamed } from "./vocabulary.ts";

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function checkedOptions<T extends object>(options: T): T {
  if (!isRecord(options)) throw new InputError("the options must be an object");
  return options;
}

/** A finite number or `[re, im]` as a complex number; undefined for anything else. */
export function asComplex(value: unknown): Complex | undefined {
  const parts = Array.isArray(value) ? value : [value, 0];
  return parts.length === 2 && Number.isFinite(parts[0]) && Number.isFinite(parts[1])
    ? [parts[0], parts[1]]
    : undefined;
}

export function checkedComplex(value: unknown, what: string): Complex {
  const z = asComplex(value);
  if (!z) throw new InputError(`${what} must be a finite number or [re, im]`);
  return z;
}

/** Why these cannot be the names of unknowns, if they cannot. */
export function faultOfNames(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (!/^_{0,2}\p{L}[\p{L}\p{M}\w]*(?:\[\d+(?:,\d+)*\]|(?:\(\d+(?:,\d+)*\))+)?$/u.test(name))
      return `${quote(name)} is not a name`;
    if (functionNamed(name)) return `${quote(name)} is the name of a function`;
    if (seen.has(name)) return `${quote(name)} is declared twice`;
    seen.add(name);
  }
  return undefined;
}

/** The names in their plain spelling. */
export function checkedNames(names: readonly string[]): string[] {
  if (!Array.isArray(names) || names.length === 0 || !names.every((name) => typeof name === "string"))
    throw new InputError('variables must be an array of names, such as ["x", "y"]');
  const plain = names.map((name) => plainName(name.trim()));
  const fault = faultOfNames(plain);
  if (fault) throw new InputError(fault);
  return plain;
}

/** The entries of an object of parameters, by their plain names. */
export function parameterEntries(parameters: unknown = {}): [string, unknown][] {
  if (!isRecord(parameters)) throw new InputError("parameters must be an object, such as { a: 1.5 }");
  const values = Object.values(parameters);
  return values.length > 0 ? checkedNames(Object.keys(parameters)).map((name, k) => [name, values[k]]) : [];
}

export const checkedParameters = (parameters?: unknown): Map<string, Complex> =>
  new Map(parameterEntries(parameters).map(([name, value]) => [name, checkedComplex(value, `the parameter ${name}`)]));

export function checkedWhere(where: unknown = ""): string {
  if (typeof where !== "string") throw new InputError('where must be a string, such as "x > 0, x + y <= 1"');
  return where;
}
