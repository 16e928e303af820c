import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { idealSize } from "../../src/exact/groebner.ts";
import { expand } from "../../src/graph/expand.ts";
import { parseSystem } from "../../src/input/system.ts";
import { range } from "../support/range.ts";

const PRIME = 67108859;
const SMALLEST_PRIME = 33554467;
const SEEDED = { seed: 1, numRuns: 60 };

function run(polynomials, unknowns, prime = PRIME) {
  const steps = idealSize(polynomials, unknowns, prime);
  const work = [];
  for (;;) {
    const { done, value } = steps.next();
    if (done) return { size: value, work };
    work.push(value);
  }
}

/** Equations with integer coefficients. */
function read(equations, prime = PRIME) {
  const system = parseSystem(equations);
  const unknowns = system.variables.length;
  const modular = ({ exponents, coefficient: [re] }) => ({ exponents, coefficient: ((re % prime) + prime) % prime });
  return [system.equations.map((equation) => expand(equation, unknowns).map(modular)), unknowns, prime];
}

const sizeOf = (equations, prime) => run(...read(equations, prime)).size;
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const product = (values) => values.reduce((result, value) => result * value, 1);
const monomial = (exponents) => [{ exponents, coefficient: 1 }];
const box = (sides) => sides.reduce((points, side) => points.flatMap((p) => range(side).map((e) => [...p, e])), [[]]);

const dense = (degree, unknowns, random) =>
  box(range(unknowns).map(() => degree + 1))
    .filter((exponents) => total(exponents) <= degree)
    .map((exponents) => ({ exponents, coefficient: random.bits() % PRIME }));

/** Like terms are left uncollected. */
const times = (p, q) =>
  p.flatMap((a) =>
    q.map((b) => ({
      exponents: a.exponents.map((e, j) => e + b.exponents[j]),
      coefficient: (a.coefficient * b.coefficient) % PRIME,
    })),
  );

function cyclic(n) {
  const arc = (first, length) => range(length).map((k) => `x${(first + k) % n}`);
  const sums = range(n - 1).map((k) => range(n).map((first) => arc(first, k + 1).join("*")));
  return [...sums.map((terms) => terms.join(" + ")), `${arc(0, n).join("*")} - 1`];
}

describe("the size of an ideal", () => {
  it.each([PRIME, SMALLEST_PRIME])("is two conics for cyclic-4, and 70 and 156 points for the next, modulo %i", (p) => {
    expect([4, 5, 6].map((n) => sizeOf(cyclic(n), p))).toEqual([
      { dimension: 1, degree: 4 },
      { dimension: 0, degree: 70 },
      { dimension: 0, degree: 156 },
    ]);
  });

  it.each([
    ["the twisted cubic", ["y - x^2", "z - x^3"], 1, 3],
    ["a plane with a line", ["x*z", "y*z"], 2, 1],
    ["a line with an embedded point", ["x^2", "x*y"], 1, 1],
    ["a double circle", ["(x^2 + y^2 - 1)^2"], 1, 4],
    ["Griewank and Osborne's triple root", ["29*x^3 - 32*x*y", "y - x^2"], 0, 3],
    ["a hyperbola and a line parallel to an asymptote", ["x*y - 1", "x - 2"], 0, 1],
    ["a hyperbola and its asymptote", ["x*y - 1", "x"], -1, 0],
    ["the roots of unity of two orders", ["x^3000 - 1", "x^1233 - 1"], 0, 3],
    ["Fermat curves of high degree", ["x^2000 + y^2000 - 1", "x^2000 - y^2000 - 3"], 0, 4e6],
  ])("is right for %s", (_, equations, dimension, degree) => {
    expect(sizeOf(equations)).toEqual({ dimension, degree });
  });

  it("is the whole space if every polynomial is zero", () => {
    const zero = [{ exponents: [1, 0, 2], coefficient: 0 }];
    const cancelled = [1, PRIME - 1].map((coefficient) => ({ exponents: [0, 1, 0], coefficient }));
    expect(run([[], zero, cancelled], 3).size).toEqual({ dimension: 3, degree: 1 });
    expect(run([], 0).size).toEqual({ dimension: 0, degree: 1 });
    expect(run([monomial([])], 0).size).toEqual({ dimension: -1, degree: 0 });
  });

  const degreeLists = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 4 });

  it("follows Bézout's theorem for dense polynomials", () => {
    const holds = (degrees, n, seed) => {
      const random = new Random(seed);
      const polynomials = degrees.map((degree) => dense(degree, n, random));
      const dimension = Math.max(n - degrees.length, -1);
      expect(run(polynomials, n).size).toEqual({ dimension, degree: dimension < 0 ? 0 : product(degrees) });
    };
    fc.assert(fc.property(degreeLists, fc.integer({ min: 1, max: 4 }), fc.nat(), holds), SEEDED);
  });

  it("is that of a common factor, with its multiplicity", () => {
    const holds = (degrees, seed) => {
      const random = new Random(seed);
      const factor = dense(degrees[0], 3, random);
      const polynomials = [1, ...degrees].map((degree) => times(times(factor, factor), dense(degree, 3, random)));
      expect(run(polynomials, 3).size).toEqual({ dimension: 2, degree: 2 * degrees[0] });
    };
    fc.assert(fc.property(degreeLists, fc.nat(), holds), { ...SEEDED, numRuns: 15 });
  });

  it("counts the monomials under a staircase", () => {
    const corners = fc.array(fc.array(fc.nat(4), { minLength: 4, maxLength: 4 }), { maxLength: 8 });
    const holds = (inner) => {
      const generators = [...inner, ...range(4).map((i) => range(4).map((j) => (i === j ? 5 : 0)))];
      const under = box([5, 5, 5, 5]).filter((point) => !inner.some((corner) => corner.every((e, j) => e <= point[j])));
      expect(run(generators.map(monomial), 4).size).toEqual({ dimension: under.length ? 0 : -1, degree: under.length });
    };
    fc.assert(fc.property(corners, holds), SEEDED);
  });

  it("counts the 101 largest independent sets of a path with 200 vertices", () => {
    const edges = range(199).map((i) => monomial(range(200).map((j) => Number(j === i || j === i + 1))));
    expect(run(edges, 200).size).toEqual({ dimension: 100, degree: 101 });
  });

  it("is undefined past the range of the exponents", () => {
    expect(run([monomial([70000])], 1).size).toBeUndefined();
    expect(run([monomial([40000, 1]), monomial([1, 40000])], 2).size).toBeUndefined();
  });

  it("comes in small steps that are the same on every run", () => {
    const { work } = run(...read(cyclic(6)));
    expect(Math.max(...work)).toBeLessThan(total(work) / 10);
    expect(run(...read(cyclic(6))).work).toEqual(work);
  });
});
