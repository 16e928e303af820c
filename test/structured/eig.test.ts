import { describe, expect, it } from "vitest";
import { abs, add, mul, sub } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import { eig } from "../../src/structured/eig.ts";
import { fixture } from "../support/fixtures.ts";
import { distance, integerIn, jordanMatrix, noisyMatrix, separatedPoints } from "./planted.ts";
import { forPlantedProblems } from "./planted-problems.ts";

const DEFECTIVE = fixture("paper/defective.csv");
const square = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const structure = ({ eigenvalues }) =>
  eigenvalues.map(({ value, blocks }) => [value[1] === 0 ? value[0] : value, blocks]);
const times = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, z, k) => add(sum, mul(z, b[k][j])), [0, 0])));

/** The largest entry of A·X − λ·X − X·S and of XᴴX − I. */
function basisErrors(a, { value, basis, nilpotent }) {
  const [ax, xs] = [times(a, basis), times(basis, nilpotent)];
  const residual = basis.flatMap((row, i) => row.map((z, j) => distance(sub(ax[i][j], xs[i][j]), mul(value, z))));
  const gram = times(
    basis[0].map((_, j) => basis.map((row) => [row[j][0], -row[j][1]])),
    basis,
  );
  return [
    Math.max(...residual),
    Math.max(...gram.flatMap((row, i) => row.map((z, j) => distance(z, [Number(i === j), 0])))),
  ];
}

function expectRecovered(planted, { random, noise, complex }) {
  const a = noisyMatrix(jordanMatrix(random, planted, { complex }), noise, random, complex);
  const error = noise * Math.max(...a.flat().map(abs));
  const { eigenvalues } = eig(a, { tolerance: noise });
  expect(eigenvalues).toHaveLength(planted.length);
  for (const [z, blocks] of planted) {
    const found = eigenvalues.find(({ value, condition }) => distance(value, z) < 10 * condition * error);
    expect(found?.blocks).toEqual(blocks.toSorted((p, q) => q - p));
    expect(found.support).toEqual([blocks.length, Math.min(...blocks)]);
    const [residual, skew] = basisErrors(a, found);
    expect(residual).toBeLessThan(30 * error);
    expect(skew).toBeLessThan(1e-13);
    if (!complex) expect([found.value, ...found.basis.flat()].every(([, im]) => im === 0)).toBe(true);
  }
}

const randomBlocks = (random) => Array.from({ length: integerIn(random, 1, 3) }, () => integerIn(random, 1, 3));

describe("the paper's defective matrix", () => {
  it("has support 2×2 within 2e-4 of 2", () => {
    const [found, ...others] = eig(DEFECTIVE, { near: 1.98 }).eigenvalues;
    expect([found.support, others]).toEqual([[2, 2], []]);
    expect(distance(found.value, [2, 0])).toBeLessThan(2e-4);
  });

  it("cannot tell blocks 6, 2 from blocks 5, 2 beside a simple eigenvalue, and says so", () => {
    const { eigenvalues, decided } = eig(DEFECTIVE);
    expect(decided).toBe(false);
    expect([eigenvalues[0].blocks, ...eigenvalues[0].alternatives]).toEqual([
      [6, 2],
      [5, 2],
    ]);
  });

  it("takes the blocks that it is given", () => {
    const [found] = eig(DEFECTIVE, { near: 2, blocks: [5, 2] }).eigenvalues;
    expect([found.multiplicity, found.decided]).toEqual([7, true]);
    expect(distance(found.value, [2, 0])).toBeLessThan(2e-4);
  });
});

describe("eigenvalues of inexact data", () => {
  it("recovers planted Jordan blocks, with errors within condition times noise", () => {
    forPlantedProblems(40, (problem) => {
      const { random, complex } = problem;
      expectRecovered(
        separatedPoints(random, integerIn(random, 1, 3), 1, complex).map((z) => [z, randomBlocks(random)]),
        problem,
      );
    });
  });

  it.each([
    ["mixed blocks", (random) => separatedPoints(random, 14, 1, false).map((z) => [z, randomBlocks(random)])],
    ["simple eigenvalues", (random) => separatedPoints(random, 60, 0.2, false).map((z) => [z, [1]])],
    ["two eigenvalues with 25 blocks each", () => [1, 2].map((z) => [[z, 0], new Array(25).fill(1)])],
  ])("handles a matrix of some 50 rows with %s", (_, plant) => {
    const random = new Random(50);
    expectRecovered(plant(random), { random, noise: 1e-9 });
  });

  it("parts two multiple eigenvalues whose scatter overlaps", () => {
    expectRecovered(
      [
        [
          [2, 0],
          [4, 1],
        ],
        [[2.05, 0], [3]],
      ],
      { random: new Random(3), noise: 1e-8 },
    );
  });

  it("is not misled by badly scaled rows and columns", () => {
    const random = new Random(2);
    const a = noisyMatrix(
      jordanMatrix(random, [
        [
          [1, 0],
          [2, 1],
        ],
        [[3, 0], [2]],
      ]),
      1e-9,
      random,
    );
    const scaled = a.map((row, i) => row.map(([re], j) => re * 100 ** (i - j)));
    expect(eig(scaled, { tolerance: 1e-9 }).eigenvalues.map(({ blocks }) => blocks)).toEqual([[2, 1], [2]]);
  });

  it("keeps tiny eigenvalues of a triangular matrix apart", () => {
    expect(structure(eig("[1.2345e-20 0 0; 0 2.3456e-20 0; 0 0 1.5432]"))).toEqual([
      [1.2345e-20, [1]],
      [2.3456e-20, [1]],
      [1.5432, [1]],
    ]);
  });
});

describe("eigenvalues of exact data", () => {
  it.each([
    ["[[5, -3, 2], [15, -9, 6], [10, -6, 4]]", [[0, [2, 1]]]],
    [
      "[0 -1 1 0; 1 0 0 1; 0 0 0 -1; 0 0 1 0]",
      [
        [[0, -1], [2]],
        [[0, 1], [2]],
      ],
    ],
    [
      "[1 1 0 0; 0 1 0 0; 0 0 1/3 0; 0 0 0 1/3]",
      [
        [1 / 3, [1, 1]],
        [1, [2]],
      ],
    ],
    [
      "[1 1; 1e-20 1]",
      [
        [0.9999999999, [1]],
        [1.0000000001, [1]],
      ],
    ],
    ["[1+i 1; 0 1+i]", [[[1, 1], [2]]]],
    ["[0 0; 0 0]", [[0, [1, 1]]]],
    ["[5]", [[5, [1]]]],
  ])("of %s", (text, expected) => expect(structure(eig(text))).toEqual(expected));

  it("finds one block of size 50, and 29 blocks in a matrix of ones", () => {
    expect(structure(eig(square(50, (i, j) => (i === j ? 2 : Number(j === i + 1)))))).toEqual([[2, [50]]]);
    expect(structure(eig(square(30, () => 1)))).toEqual([
      [0, new Array(29).fill(1)],
      [30, [1]],
    ]);
  });
});

it.each([
  ["[1 2 3]", {}, /square/],
  [[], {}, /matrix must be/],
  ["[1 0; 0 1]", { blocks: [1] }, /near/],
  ["[1 0; 0 1]", { near: 1, blocks: [3] }, /add up to 3/],
])("refuses %s with %o", (matrix, options, message) => expect(() => eig(matrix, options)).toThrow(message));
