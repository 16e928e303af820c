/** The solved rows of a family: their diagram, their summary and their table. */
import { ROW_FORMATS } from "../../../src/output/row-formats.ts";
import { complex, counted, whole } from "../../../src/picture/numbers.ts";
import { type Diagram, sweepDiagram } from "../../../src/picture/sweep.ts";
import { byId, html, paragraphs, table } from "../dom.ts";
import type { SolvedRows } from "./family-jobs.ts";

/** More rows in doubt than this are for the CSV file. */
const MOST_LISTED = 5;
const VALUE_DIGITS = 6;

const KNOWN_BY: Record<SolvedRows["knownBy"], string> = {
  "start system": "as a start system shows",
  "trace test": "as a trace test shows",
  given: "as was given",
  "not for certain": "or more",
};

export const diagramOf = (solved: SolvedRows): Diagram =>
  sweepDiagram({ ...solved, rows: solved.instances.map(({ values }) => values.map(([re]) => re)) });

export function rowsStatus({ instances }: SolvedRows): string {
  const missing = instances.filter(({ complete }) => !complete).length;
  return `${counted(instances.length, "row")}, ${missing > 0 ? `${whole(missing)} not complete` : "all complete"}`;
}

export function showRows(solved: SolvedRows, warnings: readonly string[]): void {
  const { instances, parameters, genericCount, knownBy, dataError, backend } = solved;
  const tally: number[] = [];
  for (const { isolated } of instances) {
    const real = isolated.filter((point) => point.real).length;
    tally[real] = (tally[real] ?? 0) + 1;
  }
  const doubts = instances
    .filter(({ complete }) => !complete)
    .slice(0, MOST_LISTED)
    .map(({ values, shortfalls = [] }) => {
      const place = values.map((value, j) => `${parameters[j]} = ${complex(value, VALUE_DIGITS)}`);
      return `At ${place.join(", ")}: ${shortfalls.join(" ")}`;
    });
  byId("run-facts").replaceChildren(
    ...paragraphs([...warnings, ...doubts], "warning"),
    html("div", { id: "adapter" }, `${backend.kind.toUpperCase()}: ${backend.adapter}`),
    table(
      ["Real solutions", "Rows"],
      tally.flatMap((rows, real) => [[`${real}`, whole(rows)]]),
    ),
    ...paragraphs([
      `A general row has ${counted(genericCount, "isolated solution")}, ${KNOWN_BY[knownBy]}. Only isolated solutions are sought.`,
      dataError.reason,
    ]),
  );
}

/** The command's table for a sweep, which has the values of each row beside its solutions. */
export function rowsCsv({ instances, parameters, variables }: SolvedRows): Blob {
  const values = Float64Array.from(instances.flatMap((instance) => instance.values.flat()));
  const isComplexSweep = values.some((part, slot) => slot % 2 === 1 && part !== 0);
  const hasConditions = instances.some(({ isolated }) => isolated.some(({ onBoundary }) => onBoundary));
  const format = ROW_FORMATS.csv({ variables, parameters, isSweep: true, isComplexSweep, hasConditions });
  const unpacked = { x: new Float64Array(), errorBound: new Float32Array(), marks: new Uint8Array() };
  const ends = new Uint32Array(instances.length);
  const rows = { first: 0, unknowns: variables.length, ends, ...unpacked, values, others: instances };
  return new Blob([format.head(), format.body(rows, 0, instances.length)] as BlobPart[]);
}
