/** Witness sets as users keep them: taken from a result, or read from JSON, and checked either way. */
import type { Complex } from "../../core/complex.ts";
import { type DataError, FORMAT_VERSION } from "../../core/data-error.ts";
import { InputError, requireInteger } from "../../core/errors.ts";
import { asComplex, checkedNames } from "../../input/arguments.ts";
import type { Component, SolveResult, StoredSystem, WitnessSet } from "../result.ts";
import { MAX_UNKNOWNS } from "../solve.ts";
import { restoreSystem } from "./stored-system.ts";

/** A witness set, a result of `solve`, or the JSON text of either. */
export type WitnessSource = WitnessSet | SolveResult | string;

type Fields = Record<string, unknown>;

function fieldsOf(value: unknown, what: string): Fields {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Fields;
  throw new InputError(`${what} must be an object`);
}

function readDocument(source: WitnessSource): Fields {
  let parsed: unknown = source;
  try {
    if (typeof source === "string") parsed = JSON.parse(source);
  } catch {
    throw new InputError("a witness set is JSON, as `solve` writes it, but this is not valid JSON or is cut short");
  }
  const document = fieldsOf(parsed, "a witness set");
  const { formatVersion = FORMAT_VERSION } = document;
  if (formatVersion !== FORMAT_VERSION)
    throw new InputError(`this is format version ${JSON.stringify(formatVersion)}, but corank reads ${FORMAT_VERSION}`);
  if (!Array.isArray(document.components) && !document.witness)
    throw new InputError(
      "expected a witness set or a result of `solve`, but there are no components or witness points",
    );
  return document;
}

/** `count` rows of `length` finite complex numbers. */
export function checkedRows(rows: unknown, count: number, length: number, what: string): Complex[][] {
  if (!Array.isArray(rows) || rows.length !== count) throw new InputError(`${what} must be a list of ${count}`);
  return rows.map((row, i) => {
    const entries = Array.isArray(row) && row.length === length ? Array.from(row, asComplex) : [undefined];
    if (entries.every((entry) => entry !== undefined)) return entries;
    throw new InputError(`entry ${i + 1} of ${what} must list ${length} finite numbers`);
  });
}

function checkedComponent(value: unknown, unknowns: number): Component {
  const fields = fieldsOf(value, "a component");
  const dimension = requireInteger("the dimension", fields.dimension as number, 1, unknowns);
  const degree = requireInteger("the degree", fields.degree as number, 1);
  const multiplicity = requireInteger("the multiplicity", fields.multiplicity as number, 1);
  const { slice, points, otherBranches } = fieldsOf(fields.witness, "a component's witness");
  const complete = fields.complete === true;
  const others = Array.isArray(otherBranches) ? Math.min(degree, otherBranches.length) : 0;
  const count = complete || !Array.isArray(points) ? degree - others : Math.min(degree - others, points.length);
  const witness = {
    slice: checkedRows(slice, dimension, unknowns + 1, "the slice's equations"),
    points: checkedRows(points, count, unknowns, "the witness points"),
    ...(others > 0 && { otherBranches: checkedRows(otherBranches, others, unknowns, "the points of other branches") }),
  };
  return { dimension, degree, multiplicity, complete, witness };
}

function checkedDataError(value: unknown): DataError {
  const { relative, digits, source, reason } = fieldsOf(value, "a witness set's dataError");
  if (typeof relative !== "number" || typeof reason !== "string" || (source !== "given" && source !== "inferred"))
    throw new InputError("a witness set's dataError needs relative, source and reason");
  return { relative, ...(typeof digits === "number" && { digits }), source, reason };
}

/** Every component of the source, each as a set that stands alone. */
export function witnessSets(source: WitnessSource): { variables: string[]; sets: WitnessSet[] } {
  const document = readDocument(source);
  const variables = checkedNames(document.variables as string[]);
  requireInteger("the number of variables", variables.length, 1, MAX_UNKNOWNS);
  restoreSystem(document.system, variables.length);
  const shared = { formatVersion: FORMAT_VERSION, variables, dataError: checkedDataError(document.dataError) };
  const sets = (Array.isArray(document.components) ? document.components : [document]).map((component) => ({
    ...shared,
    ...checkedComponent(component, variables.length),
    system: document.system as StoredSystem,
  }));
  return { variables, sets };
}

/**
 * One component as a witness set, which `JSON.stringify` saves and this function loads again.
 * `index` counts from 0, and may be left out if there is only one component.
 */
export function witnessSet(source: WitnessSource, index?: number): WitnessSet {
  const { sets } = witnessSets(source);
  if (sets.length === 0) throw new InputError("there is no component of positive dimension, so no witness set");
  if (index === undefined && sets.length > 1) throw new InputError(`there are ${sets.length} components: choose one`);
  return sets[requireInteger("the index of the component", index ?? 0, 0, sets.length - 1)];
}
