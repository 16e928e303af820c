/** The solved rows of a family: their diagram, their summary and their table. */

import { slotNames } from "../../../src/output/format.ts";
import { csvCell } from "../../../src/output/text-formats.ts";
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

/** A line for each solution, real or not, and one with empty cells for a row that has none. */
export function rowsCsv({ instances, parameters, variables }: SolvedRows): Blob {
  const names = slotNames({ variables: [...parameters, ...variables], real: false }).map(csvCell);
  const none = [...variables.flatMap(() => ["", ""]), "", ""];
  const lines = instances.flatMap(({ values, isolated, complete }, row) => {
    const points = isolated.map(({ x, multiplicity, real }) => [...x.flat(), multiplicity, Number(real)]);
    return (points.length > 0 ? points : [none]).map(
      (cells) => `${[row, ...values.flat(), ...cells, Number(complete)]}\n`,
    );
  });
  return new Blob([`${["instance", ...names, "multiplicity", "real", "complete"]}\n`, ...lines]);
}
