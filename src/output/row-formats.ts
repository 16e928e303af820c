/**
 * The answers for rows as JSON, CSV and NPY. Writing takes longer than solving, so plain rows go straight from their
 * packed arrays. Coordinates read back exactly.
 */
import { FORMAT_VERSION } from "../core/data-error.ts";
import { Mark } from "../family/solved-rows.ts";
import { npy } from "./binary-formats.ts";
import { slotNames } from "./format.ts";
import { type AnsweredRows, type RowFormat, type RowLayout, startOf, valuesOf } from "./row-format.ts";
import { listedPoints, solutionCells, solutionHeadings } from "./solution-columns.ts";
import { csvCell } from "./text-formats.ts";

/** By the upper 16 bits of a single-precision bound: a short decimal that is above every bound with those bits. */
const boundTexts = new Map<number, string>();

/** Rounding to three digits lowers a number by less than this part of it. */
const ROUNDING = 0.005;

const bitsOf = ({ errorBound: { buffer, byteOffset, length } }: AnsweredRows): Uint32Array =>
  new Uint32Array(buffer, byteOffset, length);

/** At most 2% above the bound, and several times as fast as printing it. */
function boundText(bits: number): string {
  if (bits === 0) return "0";
  let text = boundTexts.get(bits >>> 16);
  if (text === undefined) {
    const [above] = new Float32Array(Uint32Array.of(bits | 0xffff).buffer);
    text = String(Number.isFinite(above) ? Number((above * (1 + ROUNDING)).toPrecision(3)) : Number.MAX_VALUE);
    boundTexts.set(bits >>> 16, text);
  }
  return text;
}

/** The bounds of one packed point, with commas between them. */
function boundsText(bits: Uint32Array, place: number, unknowns: number): string {
  let text = boundText(bits[place * unknowns]);
  for (let j = 1; j < unknowns; j++) text += `,${boundText(bits[place * unknowns + j])}`;
  return text;
}

function json({ variables, parameters, isSweep, isShard }: RowLayout): RowFormat {
  let separator = "\n";
  const plainFields = (rows: AnsweredRows, bits: Uint32Array, row: number): string => {
    const { unknowns, x, marks, ends, shortfall } = rows;
    let text = '"isolated":[';
    for (let place = startOf(rows, row), opening = '{"x":[['; place < ends[row]; place++, opening = ',{"x":[[') {
      let at = 2 * unknowns * place;
      text += `${opening}${x[at]},${x[at + 1]}`;
      for (at += 2; at < 2 * unknowns * (place + 1); at += 2) text += `],[${x[at]},${x[at + 1]}`;
      text += `]],"multiplicity":1,"real":${(marks[place] & Mark.real) !== 0},"errorBound":[`;
      text += boundsText(bits, place, unknowns) + (marks[place] & Mark.onBoundary ? '],"onBoundary":true}' : "]}");
    }
    return `${text}],"components":[],"complete":${shortfall ? `false,"shortfalls":${JSON.stringify([shortfall])}` : "true"}}`;
  };
  return {
    head: () =>
      `${JSON.stringify({ formatVersion: FORMAT_VERSION, variables, parameters }).slice(0, -1)},"instances":[`,
    body(rows, from, to) {
      const bits = bitsOf(rows);
      let text = "";
      for (let row = from; row < to; row++, separator = ",\n") {
        text += `${separator}{${isShard ? `"instance":${rows.first + row},` : ""}`;
        if (isSweep) text += `"values":${JSON.stringify(valuesOf(rows, row))},`;
        text += row in rows.others ? JSON.stringify(rows.others[row]).slice(1) : plainFields(rows, bits, row);
      }
      return text;
    },
    finish: (sink, summary) => sink(`\n],${JSON.stringify(summary).slice(1)}\n`),
  };
}

/** A line for each point, and one for a row that has none. */
function csv(layout: RowLayout): RowFormat {
  const { variables, parameters, isSweep, hasConditions } = layout;
  const ofPoint = [...slotNames({ variables, real: false }), "dimension", ...solutionHeadings(layout)];
  const swept = isSweep ? slotNames({ variables: parameters, real: !layout.isComplexSweep }) : [];
  const valuesText = (rows: AnsweredRows, row: number): string =>
    `${valuesOf(rows, row).map((value) => (layout.isComplexSweep ? value : value[0]))},`;
  return {
    head: () => `${["instance", ...swept, ...ofPoint, "complete"].map(csvCell)}\n`,
    body(rows, from, to) {
      const { first, unknowns, x, marks, ends, others, shortfall } = rows;
      const bits = bitsOf(rows);
      let text = "";
      for (let row = from; row < to; row++) {
        const other = row in others ? others[row] : undefined;
        const opening = `${first + row},${isSweep ? valuesText(rows, row) : ""}`;
        const closing = (other ? other.complete : !shortfall) ? ",1\n" : ",0\n";
        const listed = other ? listedPoints(other) : [];
        for (const point of listed)
          text += `${opening}${point.x},${point.dimension},${solutionCells(layout, point)}${closing}`;
        const start = startOf(rows, row);
        if (listed.length === 0 && start === ends[row]) text += opening + ",".repeat(ofPoint.length - 1) + closing;
        for (let place = start; place < ends[row]; place++) {
          text += opening;
          for (let at = 2 * unknowns * place; at < 2 * unknowns * (place + 1); at++) text += `${x[at]},`;
          text += (marks[place] & Mark.real ? "0,1,1," : "0,1,0,") + boundsText(bits, place, unknowns);
          if (hasConditions) text += marks[place] & Mark.onBoundary ? ",1" : ",0";
          text += closing;
        }
      }
      return text;
    },
  };
}

/** The lines of the CSV as a complex array: instance, a sweep's values, the unknowns, dimension, multiplicity, complete. */
function array({ variables, parameters, isSweep }: RowLayout): RowFormat {
  const columns = ["instance", ...(isSweep ? parameters : []), ...variables, "dimension", "multiplicity", "complete"];
  const head = (count: number) => npy.head({ variables: columns, real: false }, count);
  const noPoint = new Array(2 * variables.length).fill(Number.NaN);
  let count = 0;
  return {
    head: () => head(0),
    body(rows, from, to) {
      const { first, unknowns, x, ends, others, shortfall } = rows;
      const numbers: number[] = [];
      for (let row = from; row < to; row++) {
        const opening = [first + row, 0, ...(isSweep ? valuesOf(rows, row).flat() : [])];
        const complete = Number(row in others ? others[row].complete : !shortfall);
        const line = (coordinates: ArrayLike<number>, start: number, dimension: number, multiplicity: number): void => {
          for (const number of opening) numbers.push(number);
          for (let j = 0; j < 2 * unknowns; j++) numbers.push(coordinates[start + j]);
          numbers.push(dimension, 0, multiplicity, 0, complete, 0);
          count++;
        };
        const before = count;
        for (let place = startOf(rows, row); place < ends[row]; place++) line(x, 2 * unknowns * place, 0, 1);
        for (const point of row in others ? listedPoints(others[row]) : [])
          line(point.x.flat(), 0, point.dimension, point.multiplicity);
        if (count === before) line(noPoint, 0, Number.NaN, 0);
      }
      return new Uint8Array(new Float64Array(numbers).buffer);
    },
    finish: (sink) => sink(head(count), 0),
  };
}

/** Each name is also the extension of its files. A format is made for one stream. */
export const ROW_FORMATS: Record<string, (layout: RowLayout) => RowFormat> = { csv, json, npy: array };
