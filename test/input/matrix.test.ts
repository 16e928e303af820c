import { describe, expect, it } from "vitest";
import { parseMatrix, toMatrix, toVector } from "../../src/input/matrix.ts";
import { refusal } from "./reading.ts";

const contents = ({ rows, columns, data }) => [rows, columns, ...data];

describe("matrices", () => {
  it.each([
    "1.5,-2,0\n3,4.25,10\n",
    "1,5;-2;0\r\n3;4,25;10\r\n",
    "sep=;\n1.5;-2;0;\n;;;\n3;4.25;10;",
    "1,5\t-2\t0\n3\t4,25\t10",
    '"1,5","-2","0"\n"3","4,25","10"',
    "  1,5  −2  0\n\n  3  4,25  10",
    "1.5,\t-2,\t0\n3,\t4.25,\t10",
    "Stiffness, run 7\n\nc,d,e\n1.5,-2,0\n3,4.25,10",
    "# saved by a program\n1.5D+00 -2 0 # first\n3 17/4 1e1",
    ",0,1,2\n0,1.5,-2,0\n1,3,4.25,10",
    '"","V1","V2","V3"\n"1",1.5,-2,0\n"2",3,4.25,10',
    "name,a,b,c\nfirst,1.5,-2,0\nsecond,3,4.25,10",
    "| a | b | c |\n|---|---|---|\n| 1.5 | -2 | 0 |\n| 3 | 4.25 | 10 |",
    "2×3 Matrix{Float64}:\n 1.5 -2.0 0.0\n 3.0 4.25 10.0",
    "A = [1.5 -2 0; 3 4.25 10];",
    "[1.5, -2, 0 % first\n 3, 4.25, 10]",
    "1.5 -2 0; 3 4.25 10",
    "[[1.5, -2, 0], [3, 4.25, 10]]",
    "np.array([[1.5, -2., 0.],\n  [3., 4.25, 10.]], dtype=float)",
    "[[ 1.5 -2.  0. ]\n [ 3.  4.25 10. ]]",
    "{{3/2, -Sqrt[4], 0}, {3, 4.25, 1*^1}}",
    "\\begin{pmatrix} \\frac{3}{2} & -2 & 0 \\\\ 3 & 4.25 & 10 \\end{pmatrix}",
    "%%MatrixMarket matrix array real general\n2 3\n1.5\n3\n-2\n4.25\n0\n10",
    "%%MatrixMarket matrix coordinate real general\n% five\n2 3 5\n1 1 1.5\n1 2 -2\n2 1 3\n2 2 4.25\n2 3 10",
  ])("reads %j", (text) => {
    expect(contents(parseMatrix(text))).toEqual([2, 3, 1.5, 0, -2, 0, 0, 0, 3, 0, 4.25, 0, 10, 0]);
  });

  it.each([
    "1+2i,-3i\n3i,4",
    "(1+2j) (-0-3j)\n(0+3j) (4+0j)",
    "1 + 2i   0 - 3i\n0 + 3i   4",
    "[[1. +2.j 0.-3.j]\n [0.+3.j 4.+0.j]]",
    "(1,2) (0,-3)\n(0,3) (4,0)",
    "[[[1, 2], [0, -3]], [[0, 3], 4]]",
    "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 1 2\n2 1 0 3\n2 2 4 0",
  ])("reads the complex %j", (text) => {
    expect(contents(parseMatrix(text)).map((x) => x + 0)).toEqual([2, 2, 1, 2, 0, -3, 0, 3, 4, 0]);
  });

  it.each([
    ["1,2\n3", 2, /has 1 entries, but the first has 2/],
    ["1,,2\n1,2,3", 1, /empty/],
    ["1,abc\n2,3", 1, /"abc" is not a number/],
    ["1.2x\n3\n4", 1, /"x" is not a number/],
    ["NaN,NaN\n1,2", 1, /not a finite number/],
    ["1,2\n#N/A,3", 2, /not a finite number/],
    ["1,2\n3,4\nTotal", 3, /not text/],
    ["1,2;3,4", 1, /decimal comma/],
    ["1\t2\n1,234\t5", 2, /group thousands/],
    ["1,5;2\n1.234;5", 2, /group thousands/],
    ["1,(2.5)\n3,4", 1, /negative numbers in brackets/],
    ["1,2024-01-02\n3,4", 1, /date/],
    ["[1 2; 3 4]'", 1, /after the matrix/],
    ["[[1, 2],\n[3, 4]", 1, /never closed/],
    ["a,b\n", 1, /expected rows of numbers/],
  ])("refuses %j and says where", (text, line, reason) => {
    const error = refusal(() => parseMatrix(text));
    expect(error.reason).toMatch(reason);
    expect(error.location.line).toBe(line);
  });

  it("takes arrays, and judges their digits as it does those of text", () => {
    const matrix = toMatrix([[1.2345, [0, 2]], Float64Array.of(3, 0.0312)]);
    expect(matrix).toEqual(parseMatrix("1.2345, 2i\n3, 0.0312"));
    expect(toMatrix(matrix)).toBe(matrix);
    expect(toMatrix(matrix, { tolerance: 0.5 }).errors[1]).toBe(1);
  });

  it.each([[[]], [[[]]], [[1, 2]], [[[1], [2, 3]]], [[[Number.NaN]]], [[["1"]]], [null]])(
    "refuses the array %j",
    (input) => {
      expect(refusal(() => toMatrix(input)).name).toBe("InputError");
    },
  );
});

describe("vectors", () => {
  it.each(
    ["5\n-1.5", "b\n5\n-1.5", "5, -1.5", "[5; -1.5]", "5;\n-1.5;", [5, -1.5], [[5], [-1.5]], [[5, 0], -1.5]].map(
      (x) => [x],
    ),
  )("reads %j as a column", (input) => {
    expect(contents(toVector(input))).toEqual([2, 1, 5, 0, -1.5, 0]);
  });

  it("does not take a column with decimal commas for a matrix", () => {
    expect(() => toVector("1,5\n2,25")).toThrow(/write decimals with a point/);
  });
});
