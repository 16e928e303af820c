import { describe, expect, it } from "vitest";
import { parsePoint, parsePoints } from "../../src/input/points.ts";
import { refusal } from "./reading.ts";

const VARIABLES = ["x", "y"];
// biome-ignore format: a point a line
const POINTS = [
  [[1, 0], [0.5, -3]],
  [[-2, 4], [0, 0]],
];

const solution = (k, x, y) => `solution ${k} :    start residual :  3.1E-30   #iterations : 1   success
t :  1.00000000000000E+00   0.00000000000000E+00
m : 1
the solution for t :
 y : ${y}
 x : ${x}
== err :  0.000E+00 = rco :  6.000E-01 = res :  0.000E+00 = complex regular ==
`;
const LIST = `2 2\n${"=".repeat(59)}\n${solution(1, "1.0E+00  0.0E+00", "5.0E-01 -3.0E+00")}${solution(2, "-2.0E+00 4.0E+00", "0 0")}`;

describe("one point", () => {
  it.each([
    "1, 0.5-3i",
    "(1, 1/2 - 3i)",
    "[1 0.5-3j]",
    "1; .5-3*I",
    "[[1, 0], [0.5, -3]]",
    "y = 0.5-3i, x = 1",
    "{x -> 1, y -> 0.5 - 3 I}",
  ])("reads %s", (text) => {
    expect(parsePoint(text, VARIABLES)).toEqual(POINTS[0]);
  });

  it.each(["", "1,,2", "1, z", "x = 1", "x = 1, x = 2", "1, 1/0"])("refuses %j", (text) => {
    expect(refusal(() => parsePoint(text, VARIABLES)).location).toBeDefined();
  });
});

describe("lists of points", () => {
  it.each([
    ["a bare PHCpack list, by name", LIST],
    ["a PHCpack input file", `2\n x*y;\n x - y;\n\nTHE SOLUTIONS :\n${LIST}`],
    ["a PHCpack output file", `START SOLUTIONS : \n1 2\n${solution(1, "9 9", "9 9")}\nTHE SOLUTIONS :\n\n${LIST}`],
    ["a Bertini file", "2\n\n0.1e1 0.0e0\n1/2 -3;\n\n-2 4\n0 0\n"],
    ["Bertini's raw solutions", "2\n\n0\n1 0\n0.5 -3\n\n1\n-2 4\n0 0\n"],
    ["corank's CSV", "y_re,y_im,x_re,x_im,dimension,residual\n0.5,-3,1,0,1,0\n0,0,-2,4,1,1e-16\n"],
    ["a table with names", "Y;X\n0,5-3i;1\n0;-2+4i"],
    ["a table without names", "1, 0.5-3i\n-2+4i, 0"],
    ["a table of real and imaginary parts", "1 0 0.5 -3\n-2 4 0 0"],
    ["JSON of sample", JSON.stringify({ variables: ["y", "x"], points: POINTS.map((x) => ({ x: x.toReversed() })) })],
    [
      "JSON of solve",
      JSON.stringify({ isolated: [{ x: POINTS[0] }], components: [{ witness: { points: [POINTS[1]] } }] }),
    ],
  ])("reads %s", (_, text) => {
    expect(parsePoints(text, VARIABLES)).toEqual(POINTS);
  });

  it("reads a column of whole numbers as points in one unknown", () => {
    expect(parsePoints("2\n3", ["x"])).toEqual([[[2, 0]], [[3, 0]]]);
  });

  it.each(["0\n", "x,y\n", "THE SOLUTIONS :\n0 2\n"])("reads the empty list %j", (text) => {
    expect(parsePoints(text, VARIABLES)).toEqual([]);
  });

  it.each([
    [LIST.replace("2 2", "3 2"), /cut short/],
    [LIST.replace(" y :", " z :"), /"z" is not among the variables/],
    ["2\n\n1 0\n2 0\n\n3 0\n", /4 coordinates, but the file has 3/],
    ["x,z\n1,2", /no column is named "y"/],
    ["1,2,3", /a number for each of x, y/],
    ['{"points": [{"x": [[1, 0]', /not valid JSON/],
    ['{"points": [{"x": [[1, 0]]}]}', /2 finite coordinates/],
  ])("refuses %j", (text, reason) => {
    expect(refusal(() => parsePoints(text, VARIABLES)).reason).toMatch(reason);
  });
});

it("tells of a row of totals that it skips", () => {
  const notes = [];
  const points = parsePoints("name,x\na,1\nb,2\nTotal,3", ["x"], { onWarning: (note) => notes.push(note) });
  expect([points.length, notes.join()]).toEqual([2, expect.stringMatching(/line 4.*"Total"/)]);
});
