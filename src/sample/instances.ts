/** The rows of a file or a sweep, as the instances of a run. */

import type { Complex } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { add, constant, type Expression, mul, parameter } from "../graph/expression.ts";
import type { System } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import type { Instances, RowBlock } from "../input/instances.ts";
import { grouped } from "../input/limits.ts";
import { sweepOf } from "../input/sweep.ts";
import { type ParseOptions, type SystemInput, toSystem } from "../input/system.ts";

/** Rows as plain data, which a journal or a queue can hold. The cells are those of a `RowBlock`. */
export interface StoredRows {
  varying: readonly string[];
  values: number[];
  errors: number[];
  dataError: DataError;
  notes: readonly string[];
}

/** Starts take the instances in turn, so all are in memory, and in the first line of a journal. */
const MAX_CELLS = 4_000_000;

export const noRows = ({ varying, dataError, notes }: Instances): StoredRows => ({
  varying,
  values: [],
  errors: [],
  dataError,
  notes,
});

export function addBlock(rows: StoredRows, { values, errors }: RowBlock): void {
  if (rows.errors.length + errors.length > MAX_CELLS) {
    throw new InputError(
      `sample takes at most ${grouped(MAX_CELLS)} values of parameters: split the rows, or use solve`,
    );
  }
  for (const value of values) rows.values.push(value);
  for (const error of errors) rows.errors.push(error);
}

export function sweptRows(input: SystemInput, sweep: string, options: ParseOptions): StoredRows {
  const swept = sweepOf(input, sweep, options);
  const rows = noRows(swept);
  for (const block of swept.blocks) addBlock(rows, block);
  return rows;
}

/** The value 0 with the error 1. Times a parameter, it is an error that differs by instance. */
const UNIT_ERROR = constant(0, 1);

/** The system with a list of values for each parameter. A parameter that is inexact in some row has a second for its error. */
export function withRows(
  input: SystemInput,
  { varying, values, errors, dataError, notes }: StoredRows,
  options: ParseOptions,
): { system: System; instances: Record<string, Complex[]> } {
  const system = toSystem(input, { ...options, varying });
  const width = system.parameters.length;
  const count = errors?.length / width;
  if (!(Number.isInteger(count) && values?.length === 2 * errors.length && errors.every((error) => error >= 0))) {
    throw new InputError("the rows of instances do not fit the system");
  }
  const parameters = system.parameters.map(({ name }) => ({ name }));
  const columns = parameters.map((_, j) =>
    Array.from({ length: count }, (_, i): Complex => [values[2 * (i * width + j)], values[2 * (i * width + j) + 1]]),
  );
  const nodes = system.parameters.map(({ name }, j): Expression => {
    const own = columns[j].map((_, i): Complex => [errors[i * width + j], 0]);
    if (own.every(([error]) => error === 0)) return parameter(j);
    parameters.push({ name: `the error of ${name}` });
    return add(parameter(j), mul(UNIT_ERROR, parameter(columns.push(own) - 1)));
  });
  const replaced = (roots: readonly Expression[]): Expression[] =>
    substitute(roots, (leaf) => (leaf.op === "parameter" ? nodes[leaf.index] : undefined));
  return {
    system: {
      ...system,
      parameters,
      equations: replaced(system.equations),
      conditions: system.conditions.map((condition) => ({ ...condition, value: replaced([condition.value])[0] })),
      dataError: dataError.relative > system.dataError.relative ? dataError : system.dataError,
      notes: [...system.notes, ...notes],
    },
    instances: Object.fromEntries(parameters.map(({ name }, j) => [name, columns[j]])),
  };
}
