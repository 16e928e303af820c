import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PointSet } from "../../src/core/point-set.ts";
import { noiseBounds } from "../../src/graph/bounds.ts";
import { directional, jacobian } from "../../src/graph/derivative.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { expand } from "../../src/graph/expand.ts";
import * as graph from "../../src/graph/expression.ts";
import { naturalScales } from "../../src/graph/scales.ts";
import { share, substitute } from "../../src/graph/traverse.ts";
import { parseSystem } from "../../src/index.ts";
import { minus, plus, size, times } from "../support/points.ts";

const number = fc.integer({ min: -1000, max: 1000 }).map((n) => (n + 0.37) / 1000);
const point = fc.array(number, { minLength: 4, maxLength: 4 });
const ERROR = 1e-7;

function expressions(transcendental) {
  return fc.letrec((tie) => {
    const binary = (op) => fc.tuple(tie("node"), tie("node")).map(([a, b]) => op(a, b));
    const leaf = fc.oneof(
      fc.nat(1).map(graph.unknown),
      number.map((value) => graph.constant(value, ERROR)),
    );
    const power = fc.tuple(tie("node"), fc.nat(3)).map(([a, k]) => graph.power(a, k));
    // Shifted away from poles and branch cuts.
    const tame = (a) => graph.add(graph.constant(5), graph.apply("sin", graph.mul(graph.constant(0.01), a)));
    const functions = [
      binary((a, b) => graph.div(a, tame(b))),
      fc.tuple(fc.constantFrom("cos", "exp", "log", "sqrt"), tie("node")).map(([op, a]) => graph.apply(op, tame(a))),
    ];
    const operations = [...[graph.add, graph.sub, graph.mul].map(binary), power, ...(transcendental ? functions : [])];
    return { node: fc.oneof({ maxDepth: 3 }, leaf, ...operations) };
  }).node;
}

const valueAt = (root, x) => [...evaluator([root])(x)];

describe("the expression graph", () => {
  it("has derivatives that match central differences, by rows and by directions", () => {
    const property = fc.property(expressions(true), point, fc.nat(1), (root, x, j) => {
      const moved = (step) => valueAt(root, x.with(2 * j, x[2 * j] + step));
      const expected = times(1 / 2e-6, minus(moved(1e-6), moved(-1e-6)));
      const unit = [0, 1].map((k) => graph.constant(k === j ? 1 : 0));
      for (const derivative of [jacobian(share([root]), 2)[0][j], directional([root], unit)[0]]) {
        expect(size(minus(valueAt(derivative, x), expected))).toBeLessThan(1e-6 * (1 + size(expected, moved(0))));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("bounds the change that any data within its error can cause", () => {
    const property = fc.property(
      expressions(true),
      point,
      fc.infiniteStream(fc.constantFrom(-1, 1)),
      (root, x, signs) => {
        const [perturbed] = substitute([root], (leaf) =>
          leaf.op === "constant" ? graph.constant(plus(leaf.value, [signs.next().value * leaf.error, 0])) : undefined,
        );
        expect(size(minus(valueAt(perturbed, x), valueAt(root, x)))).toBeLessThanOrEqual(
          1.001 * valueAt(noiseBounds([root])[0], x)[0],
        );
      },
    );
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  it("expands to terms that add up to the same value", () => {
    const property = fc.property(expressions(false), point, (root, x) => {
      const factors = (exponents) => exponents.flatMap((k, j) => new Array(k).fill(x.slice(2 * j, 2 * j + 2)));
      const terms = expand(root, 2).map(({ coefficient, exponents }) => times(coefficient, ...factors(exponents)));
      expect(size(minus(terms.reduce(plus, [0, 0]), valueAt(root, x)))).toBeLessThan(1e-12 * (1 + size(...terms)));
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it("reads the size of the solutions off the coefficients", () => {
    const [x, y] = naturalScales(parseSystem(["x^2 - 10^12", "10^6*y - 1"]).equations, 2);
    expect([Math.round(Math.log10(x)), Math.round(Math.log10(y))]).toEqual([6, -6]);
  });
});

it("a point set knows a point again within its tolerance, at any size, and no other", () => {
  const property = fc.property(point, point, fc.integer({ min: -3, max: 12 }), (x, noise, exponent) => {
    const original = Float64Array.from(x, (value) => value * 10 ** exponent);
    const moved = (by) => original.map((value, j) => value + by * noise[j] * Math.max(1, Math.abs(value)));
    const set = new PointSet([1, 1, 1, 1], 1e-8);
    expect([set.add(original), set.add(moved(0.9e-8)), set.add(moved(1e-4))]).toEqual([true, false, true]);
  });
  fc.assert(property, { seed: 4 });
});
