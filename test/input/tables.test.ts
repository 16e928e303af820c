import { describe, expect, it } from "vitest";
import { parseMatrix } from "../../src/input/matrix.ts";
import { parsePoints } from "../../src/input/points.ts";
import { refusal } from "./reading.ts";

const realParts = (text: string | Uint8Array): number[][] =>
  parsePoints(text, ["x", "y"]).map((point) => point.map(([re]) => re));
const ROWS = [
  [1.5, -2],
  [3, 4],
];

/** A file of version 1.0, as the NumPy manual describes it. */
function npy(descr: string, shape: string, data: ArrayBufferView, order = "False"): Buffer {
  const head = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': ${shape}, }`.padEnd(117);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${head}\n`, "latin1"), new Uint8Array(data.buffer)]);
}

describe("labels and summaries", () => {
  it.each([
    'name,x,y\n"first\npoint",1.5,-2\nb,3,4',
    '"first\n\n""odd"" point",1.5,-2\n"b\nc",3,4',
    'x,name,y\n1.5,"first\npoint",-2\n3,b,4',
    "name,x,y\n\x1b[1;31mfirst\x1b[0m,1.5,-2\nb,3,4",
    'name,x,y\n5" pipe,1.5,-2\nb,3,4',
    'name,x,y\n"a (b",1.5,-2\nb,3,4',
    "1.5,first,-2\n3,second,4",
    "1.5 -2 first\n3 4 second",
    ...["Total", "TOTAL:", "Grand total", "Sum", "Mean", "Average", "Std. dev.", "Summe", "Total (all)"].map(
      (label) => `name,x,y\na,1.5,-2\nb,3,4\n${label},4.5,2`,
    ),
    "x,y,name\n1.5,-2,a\n1.5,-2,Subtotal\n3,4,b\n3,4,Max\n2.25,1,Mean",
    "name,x,y\nmin,1.5,-2\nmax,3,4",
    "name,x,y\nsummit,1.5,-2\ncounter,3,4",
  ])("finds both rows of %j", (text) => {
    expect(realParts(text)).toEqual(ROWS);
    expect([...parseMatrix(text).data]).toEqual(ROWS.flat().flatMap((re) => [re, 0]));
  });

  it("notes a skipped summary, and keeps a row that is named like a column", () => {
    expect(parseMatrix("a,1,2\nb,3,4\nTotal,4,6").notes).toContainEqual(expect.stringMatching(/line 3.*"Total"/));
    expect(parseMatrix(",age,count\nage,1,2\ncount,2,5").rows).toBe(2);
  });

  it.each([
    ["name,x,y\na,1,2\nMax,3,4", /data or a summary/],
    ["point one 1 2\nb 3 4\nc 5 6", /title or a row/],
    ['name,x,y\n"a,1,2\nb,3,4', /never closed/],
    ["     [,1]\n[1,] 1\n     [,2]\n[1,] 2", /blocks of columns/],
  ])("refuses %j", (text, reason) => {
    expect(refusal(() => realParts(text)).reason).toMatch(reason);
  });
});

describe("matrices as programs show and save them", () => {
  it.each([
    "A =\n\n   1.0e+03 *\n\n    0.0015   -0.0020\n    0.0030    0.0040\n",
    "   1.0e-02 *\n  150 -200\n  300 400",
    "     [,1] [,2]\n[1,]  1.5   -2\n[2,]  3.0    4",
    "       x  y\n[1,] 1.5 -2\n[2,] 3.0  4",
    npy("<f8", "(2, 2)", Float64Array.of(1.5, -2, 3, 4)),
    npy("<f4", "(2, 2)", Float32Array.of(1.5, 3, -2, 4), "True"),
    npy("<c16", "(2, 2)", Float64Array.of(1.5, 0, -2, 0, 3, 0, 4, 0)),
  ])("reads display %#", (text) => {
    expect(realParts(text)).toEqual(ROWS);
  });

  it("scales the error of MATLAB's digits with the entries", () => {
    const { data, errors } = parseMatrix("1.0e+03 *\n1.2346 2.7183");
    expect([data[0], errors[0]]).toEqual([expect.closeTo(1234.6, 9), expect.closeTo(0.3, 9)]);
  });

  it("reads a complex NumPy vector as a column", () => {
    const vector = parseMatrix(npy("<c16", "(2,)", Float64Array.of(1, -2e-30, 3, 4)));
    expect([vector.rows, vector.columns, ...vector.data]).toEqual([2, 1, 1, -2e-30, 3, 4]);
  });

  it.each([
    [npy("<f8", "(2, 2)", Float64Array.of(1, 2, 3)), /cut short/],
    [npy("<f8", "(1, 1, 1)", Float64Array.of(1)), /a vector or a matrix/],
    [npy("|O", "(1,)", Float64Array.of(1)), /a vector or a matrix/],
    [npy("<f8", "(9999, 9999)", Float64Array.of(1)), /too many entries/],
    [npy("<f8", "(1,)", Float64Array.of(Number.NaN)), /not a finite number/],
  ])("refuses NumPy file %#", (bytes, reason) => {
    expect(refusal(() => parseMatrix(bytes)).reason).toMatch(reason);
  });
});
