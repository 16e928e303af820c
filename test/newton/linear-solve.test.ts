import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { linearSolve, matrix, polynomial } from "../../src/newton/api.ts";

const near = (re, im = 0, digits = 12) => [expect.closeTo(re, digits), expect.closeTo(im, digits)];
const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const realParts = (x) => x.map(([re]) => re);
const rows = (text) => text.split(";").map((line) => line.trim().split(" ").map(Number));

describe("linearSolve", () => {
  it("does not call a system inconsistent for the rounding of 5/3", () => {
    const result = linearSolve(rows("0 3; 0 -1"), [5, -1.6666666666666667]);
    expect(result).toMatchObject({ x: [near(0), near(5 / 3)], rank: 1, consistent: true, condition: 1 });
    expect(realParts(result.kernel[0]).map(Math.abs)).toEqual([1, 0]);
  });

  it("recovers the rank, kernel and solution of a product that was rounded to seven digits", () => {
    const size = fc.integer({ min: 2, max: 9 });
    const property = fc.property(size, size, size, fc.nat(), (m, n, inner, seed) => {
      const random = new Random(seed);
      const draw = (count, length) =>
        Array.from({ length: count }, () => Array.from({ length }, () => random.normal()));
      const [left, right, [solution]] = [draw(m, inner), draw(n, inner), draw(1, n)];
      const exact = left.map((row) => right.map((column) => dot(row, column)));
      const round = (value) => Number(value.toPrecision(7));
      const a = exact.map((row) => row.map(round));
      const b = exact.map((row) => round(dot(row, solution)));
      const { x, rank, kernel, consistent, condition } = linearSolve(a, b, { near: solution });
      expect([rank, consistent]).toEqual([Math.min(m, n, inner), true]);
      for (const [j, [value]] of x.entries()) expect(Math.abs(value - solution[j])).toBeLessThan(1e-5 * condition);
      for (const direction of kernel.map(realParts)) {
        expect(Math.hypot(...direction)).toBeCloseTo(1, 13);
        for (const row of exact) expect(Math.abs(dot(row, direction))).toBeLessThan(1e-4);
      }
      if (rank < m)
        expect(
          linearSolve(
            a,
            b.map((value) => round(value + random.normal())),
          ).consistent,
        ).toBe(false);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("gives the least-squares point of an inconsistent system", () => {
    expect(linearSolve(rows("1 1; 1 1"), [1, 3])).toMatchObject({
      x: [near(1), near(1)],
      consistent: false,
      residual: expect.closeTo(1),
    });
    expect(linearSolve(rows("0 0; 0 0"), [0, 1])).toMatchObject({ rank: 0, consistent: false });
  });

  it("solves complex systems", () => {
    const result = linearSolve("1, i\ni, -1", "2, 2i");
    expect(result).toMatchObject({ x: [near(1), near(0, -1)], rank: 1, consistent: true });
  });

  it("keeps a small row that is known to many digits, unless told to drop it", () => {
    const [a, b] = [rows("1234.56 2345.67; 0.000123456 -0.000345678"), [1234.56, 0.000123456]];
    expect(linearSolve(a, b)).toMatchObject({ rank: 2, x: [near(1), near(0)] });
    for (const options of [{ tolerance: 1e-5 }, { threshold: 0.01 }, { rank: 1 }])
      expect(linearSolve(a, b, options)).toMatchObject({ rank: 1, consistent: true });
    expect(
      linearSolve(
        [
          [1, 2],
          [Math.sin(Math.PI), 0],
        ],
        0,
      ).rank,
    ).toBe(1);
  });

  it("warns of a rank that no gap supports", () => {
    const { notes, consistent } = linearSolve(rows("2 0; 0 1"), [1, 1], { rank: 1 });
    expect(notes.join()).toMatch(/No gap supports rank 1/);
    expect(consistent).toBe(false);
  });

  it("solves Bézout's identity as a linear map on polynomials", () => {
    const space = polynomial(0, { variables: ["x"], degree: 1 });
    const result = linearSolve(({ u, v }) => u.mul("x^2 - 1").add(v.mul("x^2 - 3*x + 2")), "x - 1", {
      domain: { u: space, v: space },
    });
    expect(result).toMatchObject({ rank: 3, consistent: true });
    const at = ({ terms }, x) =>
      dot(
        terms.map(({ coefficient }) => coefficient[0]),
        [x, 1],
      );
    expect(at(result.x.u, 5) * 24 + at(result.x.v, 5) * 12).toBeCloseTo(4, 12);
    expect(at(result.kernel[0].u, 2)).toBeCloseTo(0, 12);
  });

  it("finds the matrices that commute with a Jordan block", () => {
    const A = matrix(rows("2 1 0; 0 2 1; 0 0 2"));
    const { kernel } = linearSolve((X) => A.mul(X).sub(X.mul(A)), 0, { domain: matrix(3, 3) });
    expect(kernel).toHaveLength(3);
    for (const X of kernel) expect([X[1][0], X[0][1]]).toEqual([near(0), near(X[1][2][0])]);
  });

  it.each([
    [rows("1 2; 3"), [1, 2], {}, /row 2/],
    [rows("1 2; 3 NaN"), [1, 2], {}, /finite/],
    [rows("1 2; 3 4"), [1, 2, 3], {}, /2 rows, but the right side has 3/],
    [rows("1 2; 3 4"), [1, 2], { rank: 3 }, /from 0 to 2/],
    [rows("1 2; 2 4"), [1, 2], { rank: 2 }, /rank 2 is too high: the matrix has rank 1/],
    [rows("1 2; 3 4"), [1, 2], { near: [1] }, /2 columns/],
    [rows("1 2; 3 4"), [1, 2], { threshold: -1 }, /threshold/],
    [(x) => x.mul(x), 1, { domain: 0 }, /not linear/],
    [(x) => x, 1, {}, /needs a domain/],
    [(x) => x, [1], { domain: [0, 0] }, /the right side: expected an array of length 2/],
  ])("refuses %j, %j with %j", (a, b, options, message) => {
    expect(() => linearSolve(a, b, options)).toThrow(message);
  });
});
