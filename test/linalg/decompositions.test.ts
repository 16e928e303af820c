import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { leastSquares, spectrum, truncate } from "../../src/linalg/least-squares.ts";
import { adjoint, block, entry, identity, multiply, tabulate, times } from "../../src/linalg/matrix.ts";
import { qr } from "../../src/linalg/qr.ts";
import { eigenvalues, schur } from "../../src/linalg/schur.ts";
import { kernel, singularValues, svd } from "../../src/linalg/svd.ts";
import { difference, isReal, norm, scaled } from "../../src/linalg/vector.ts";

const gaussian = (random, rows, columns, real) =>
  tabulate(rows, columns, () => (real ? random.normal() : random.complexNormal()));
const distance = (a, b) => norm(difference(a.data, b.data));
const diagonal = (values) => tabulate(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
const literal = (rows) => tabulate(rows.length, rows[0].length, (i, j) => rows[i][j]);
const expectOrthonormal = (q) => expect(distance(multiply(adjoint(q), q), identity(q.columns))).toBeLessThan(1e-13);

/** Checks a fact on matrices of every shape and rank, real and complex. */
function forAllMatrices(check) {
  const size = fc.integer({ min: 1, max: 9 });
  const property = fc.property(size, size, fc.nat(9), fc.boolean(), fc.nat(), (m, n, inner, real, seed) => {
    const random = new Random(seed);
    const a = multiply(gaussian(random, m, inner, real), gaussian(random, inner, n, real));
    check(a, Math.min(m, n, inner), real);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
}

function withSingularValues(rows, columns, sigma, real) {
  const random = new Random(rows);
  const [u, v] = [rows, columns].map((size) => qr(gaussian(random, size, sigma.length, real)).q());
  return { a: multiply(multiply(u, diagonal(sigma)), adjoint(v)), b: gaussian(random, rows, 1, real).data };
}

describe("QR", () => {
  it("multiplies back to the pivoted matrix", () =>
    forAllMatrices((a) => {
      const { q, r, order } = qr(a, { pivot: true });
      const pivoted = tabulate(a.rows, a.columns, (i, j) => entry(a, i, order[j]));
      expect(distance(multiply(q(), r), pivoted)).toBeLessThan(1e-12);
      expectOrthonormal(q(0, a.rows));
    }));
});

describe("SVD", () => {
  it("multiplies back, with orthonormal factors that are real for real input", () =>
    forAllMatrices((a, _rank, real) => {
      const { u, sigma, v } = svd(a);
      const thin = block(v, 0, 0, a.columns, sigma.length);
      expect(distance(multiply(multiply(u, diagonal(sigma)), adjoint(thin)), a)).toBeLessThan(1e-12);
      expectOrthonormal(u);
      expectOrthonormal(v);
      if (real) expect(isReal(u.data) && isReal(v.data)).toBe(true);
    }));

  it("gives a kernel that the matrix annihilates", () =>
    forAllMatrices((a, rank) => {
      const basis = kernel(a, rank);
      expect(basis.columns).toBe(a.columns - rank);
      expect(norm(multiply(a, basis).data)).toBeLessThan(1e-12);
    }));

  it.each([1e-200, 1, 1e200])("finds known singular values at scale %d", (unit) => {
    const { a } = withSingularValues(5, 4, [3, 2, 1, 0.5], false);
    const found = singularValues({ ...a, data: scaled(a.data, unit) });
    for (const [i, value] of [3, 2, 1, 0.5].entries()) expect(found[i] / unit).toBeCloseTo(value, 13);
  });
});

describe("least squares", () => {
  it("gives the shortest solution of a wide system", () => {
    const x = leastSquares(literal([[3, 4]]), Float64Array.of(25, 0));
    expect(norm(difference(x, Float64Array.of(3, 0, 4, 0)))).toBeLessThan(1e-14);
  });

  it.each([
    [50, 40, 37, true],
    [50, 40, 40, false],
    [30, 45, 28, false],
    [30, 45, 30, true],
  ])("agrees by QR and by SVD on %d × %d at rank %d", (rows, columns, rank, real) => {
    const sigma = Array.from({ length: Math.min(rows, columns) }, (_, i) => (i < rank ? 9 * 0.9 ** i : 1e-7));
    const { a, b } = withSingularValues(rows, columns, sigma, real);
    const byQr = truncate(a, b, rank);
    expect(norm(difference(byQr.x, spectrum(a, b).solve(rank)))).toBeLessThan(1e-10);
    expect(byQr.kernel()).toHaveLength(columns - rank);
    for (const vector of byQr.kernel()) expect(norm(times(a, vector))).toBeLessThan(2e-7);
    const { largest, kept, dropped } = byQr.extremes();
    expect(largest).toBeCloseTo(9, 2);
    expect(kept).toBeCloseTo(sigma[rank - 1], 3);
    expect(Math.abs(dropped - (sigma[rank] ?? 0))).toBeLessThan(1e-7);
  });
});

describe("Schur form", () => {
  it("is a unitary similarity to a triangle", () =>
    forAllMatrices((wide) => {
      const size = Math.min(wide.rows, wide.columns);
      const a = block(wide, 0, 0, size, size);
      const { q, t } = schur(a);
      expect(distance(multiply(multiply(q, t), adjoint(q)), a)).toBeLessThan(1e-12);
      expectOrthonormal(q);
      for (let i = 1; i < size; i++) for (let j = 0; j < i; j++) expect(Math.hypot(...entry(t, i, j))).toBe(0);
    }));

  it.each([30, 80])("survives the subnormal rounding that a %d-square matrix of ones leaves", (size) => {
    const a = tabulate(size, size, () => 1);
    const { q, t } = schur(a);
    expect(distance(multiply(multiply(q, t), adjoint(q)), a)).toBeLessThan(1e-11);
    expectOrthonormal(q);
    expectOrthonormal(qr(a).q());
  });

  it("finds the roots of unity in a cyclic shift", () => {
    const values = eigenvalues(tabulate(6, 6, (i, j) => ((i + 1) % 6 === j ? 1 : 0)));
    const sixths = values.map(([re, im]) => Math.round((3 * Math.atan2(im, re)) / Math.PI + 6) % 6);
    expect(sixths.sort()).toEqual([0, 1, 2, 3, 4, 5]);
    for (const value of values) expect(Math.hypot(...value)).toBeCloseTo(1, 13);
  });
});
