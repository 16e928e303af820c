import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { deinterleave, interleave, scale } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { expand } from "../../src/graph/expand.ts";
import { constant, dot, unknown } from "../../src/graph/expression.ts";
import { substitute } from "../../src/graph/traverse.ts";
import { formatTerms } from "../../src/input/format.ts";
import { parseSystem, withParameterValues } from "../../src/input/system.ts";
import { adjointTimes, rowsOf, tabulate } from "../../src/linalg/matrix.ts";
import { qr } from "../../src/linalg/qr.ts";
import { difference, maxNorm } from "../../src/linalg/vector.ts";
import { deflate } from "../../src/local/deflate.ts";
import { localStructure } from "../../src/local/multiplicity.ts";
import { refineSingular } from "../../src/local/refine.ts";
import { newton } from "../../src/newton/api.ts";
import { ANSWERS, fixture, systemText } from "../support/fixtures.ts";

const ZEROS = Object.entries(ANSWERS).flatMap(([name, { multipleZeros = [] }]) =>
  multipleZeros.map((zero) => ({ name, ...zero, x: interleave(zero.re.map((re, j) => [re, zero.im[j]])) })),
);

const problemOf = (text) => withParameterValues(parseSystem(text));
const refine = (text, start, options = {}) =>
  refineSingular(problemOf(text), interleave(start), { random: new Random(1), ...options });
const distance = (x, y) => maxNorm(difference(x, y));
const startNear = (x, random) =>
  x.map((part, slot) =>
    slot % 2 === 0 ? part + 1e-3 * Math.sign(random.normal()) * (0.5 + random.uniform() / 2) : part,
  );

/** The system with every coefficient off by up to 1e-8 of itself, and with `shift` added to each equation. */
function perturbed(name, random, shift) {
  const { variables, equations } = parseSystem(systemText(name));
  const noise = () => 2 * random.uniform() - 1;
  const lines = equations.map((equation) => {
    const terms = expand(equation, variables.length).map((term) => ({
      ...term,
      coefficient: scale(term.coefficient, 1 + 1e-8 * noise()),
    }));
    return `${formatTerms(terms, variables)} + (${shift * noise()})`;
  });
  return parseSystem(lines, { variables, tolerance: 1e-8 });
}

describe("multiple zeros from 1e-3 away", () => {
  it.each(ZEROS)("$name at $exact is found to 1e-12 with multiplicity $multiplicity", (zero) => {
    const run = newton(systemText(zero.name), { start: deinterleave(startNear(zero.x, new Random(1))), deflate: true });
    expect(distance(interleave(run.x), zero.x)).toBeLessThan(1e-12);
    const { multiplicity, breadth, depth, hilbertFunction } = zero;
    expect(run).toMatchObject({ status: "zero", multiplicity, breadth, depth, hilbertFunction });
  });

  describe.each([0, 1e-8])("with coefficients off by 1e-8 and constants by %d", (shift) => {
    it.each(ZEROS)("$name at $exact is found to 10 × condition × 1e-8", ({ name, x, multiplicity }) => {
      const random = new Random(2);
      const run = newton(perturbed(name, random, shift), { start: deinterleave(startNear(x, random)), deflate: true });
      expect(distance(interleave(run.x), x)).toBeLessThan(Math.min(10 * run.condition * 1e-8, run.errorEstimate));
      expect(run.multiplicity).toBe(multiplicity);
    });
  });

  it("are found in any unitary coordinates", () => {
    const property = fc.property(fc.constantFrom(...ZEROS), fc.nat(), ({ name, x, hilbertFunction }, seed) => {
      const random = new Random(seed);
      const given = problemOf(systemText(name));
      const q = qr(tabulate(given.unknowns, given.unknowns, () => random.complexNormal())).q();
      const unknowns = rowsOf(q).map((_, j) => unknown(j));
      const old = rowsOf(q).map((row) =>
        dot(
          deinterleave(row).map((value) => constant(value)),
          unknowns,
        ),
      );
      const problem = {
        ...given,
        equations: substitute(given.equations, (leaf) => (leaf.op === "unknown" ? old[leaf.index] : leaf)),
      };
      const zero = adjointTimes(q, x);
      const found = refineSingular(problem, startNear(zero, random), { random });
      expect(distance(found.x, zero)).toBeLessThan(1e-12);
      if (name !== "dz1")
        expect(localStructure(problem, found.x, { error: found.error }).hilbert).toEqual(hilbertFunction);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

describe("deflation", () => {
  it("grows only linearly with the depth of a zero of breadth one", () => {
    const run = newton(["y - x^2", "(x - 1)^12"], { start: [1.001, 0.999], deflate: true });
    expect(distance(interleave(run.x), interleave([1, 1]))).toBeLessThan(1e-12);
    expect(run).toMatchObject({ multiplicity: 12, depth: 11, deflation: { unknowns: 13 } });
  });

  it("works on equations that are no polynomials", () => {
    const run = newton(["sin(x) - x + y^2", "1 - cos(y)", "exp(z)/(1 + z) - 1 + (log(1 + y) - 2*sqrt(1 + y) + 2)^2"], {
      start: [0.01, 0.01, 0.01],
      deflate: true,
    });
    expect(maxNorm(interleave(run.x))).toBeLessThan(1e-12);
    expect(run.multiplicity).toBe(12);
  });

  it("lowers a rank that looked right from the start", () => {
    const found = refine(["x*y", "x^2", "y^9"], [0, 0.01]);
    expect([found.ranks[0], found.dimension]).toEqual([0, 0]);
    expect(maxNorm(found.x)).toBeLessThan(1e-14);
  });

  it.each([
    ["(x - 1)*(x - 1 - 1/10^10)", 1 + 1e-10],
    ["x^2 - 1/10^14", 1e-7],
    ["x^2 - 2*x + 1 - 1/10^12", 1 + 1e-6],
  ])("keeps the close zeros of %s apart", (equation, zero) => {
    const found = refine([equation, "y^3 + y - 2"], [zero + 1e-3, 1.001]);
    expect(found).toMatchObject({ status: "semiregular", ranks: [], dimension: 0 });
    expect(found.x[0]).toBeCloseTo(zero, equation.includes("2*x") ? 9 : 14);
  });

  it("finds a point of a non-reduced curve, and lifts its other points", () => {
    const found = refine(systemText("double-parabola"), [1.5, 2.251, 0.001]);
    expect(found).toMatchObject({ status: "semiregular", ranks: [1], dimension: 1 });
    const [[a], [b], [c]] = deinterleave(found.x);
    expect([a * a - b, c]).toEqual([expect.closeTo(0, 14), expect.closeTo(0, 14)]);
    expect(maxNorm(evaluator(found.problem.equations)(found.lift(interleave([-3, 9, 0]))))).toBeLessThan(1e-13);
  });

  it("leaves a point of a reduced branch alone, even beside a special point", () => {
    const start = [1.001, -1 / 1.001, -1.001, 1 / 1.001];
    const found = refine(systemText("cyclic-4"), start);
    expect(found).toMatchObject({ ranks: [], dimension: 1 });
    expect(distance(found.x, interleave(start))).toBeLessThan(1e-12);
  });

  it("seeks the special point when its rank is given", () => {
    const found = refine(systemText("cyclic-4"), [1.1, -1 / 1.1, -1.1, 1 / 1.1], { rank: 2 });
    expect(distance(found.x, interleave([1, -1, -1, 1]))).toBeLessThan(1e-13);
  });

  it("says when there is no zero, and when its work is spent", () => {
    expect(refine(["x^2 - 1", "x^2 - 2"], [1.2]).status).toBe("notZero");
    expect(refine("(x - 1)^60", [1.001]).status).toBe("limit");
    expect(refine(systemText("dz2"), [0.001, 0.001, 0.001], { work: 20_000 }).status).toBe("limit");
  });

  it("as a single step, has a zero over a singular point and none over a smooth one", () => {
    const { problem, lift } = deflate(problemOf(systemText("cyclic-4")), 2, new Random(1));
    const residual = (x) => maxNorm(evaluator(problem.equations)(lift(interleave(x))));
    expect(residual([1, -1, -1, 1])).toBeLessThan(1e-13);
    expect(residual([2, 0.5, -2, -0.5])).toBeGreaterThan(1e-2);
  });
});

describe("the dual space", () => {
  it("does not call the point isolated where three curves met before rounding", () => {
    const text = fixture("paper/rounded-sphere.txt");
    const { x, error, dimension } = refine(text, [Math.SQRT1_2 + 1e-4, 3 ** -0.5, 1]);
    expect(dimension).toBe(0);
    expect(localStructure(problemOf(text), x, { error }).status).not.toBe("isolated");
  });

  it.each([
    [["x^3", "y^4", "z^2"], "isolated", 24],
    [["x^2", "x*y", "y^3"], "isolated", 4],
    [["x - y", "x + y"], "isolated", 1],
    [["x*y", "x^2"], "notIsolated", expect.any(Number)],
    [["x*y"], "notIsolated", expect.any(Number)],
    [["x^70"], "limit", expect.any(Number)],
  ])("of %j at the origin is %s", (system, status, multiplicity) => {
    const problem = problemOf(system);
    expect(localStructure(problem, new Float64Array(2 * problem.unknowns))).toMatchObject({ status, multiplicity });
  });
});
