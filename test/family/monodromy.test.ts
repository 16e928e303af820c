/** Monodromy and its trace test, on families whose counts are known. */
import { expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { cpuEngine } from "../../src/engine/cpu/engine.ts";
import { parseSystem } from "../../src/index.ts";
import { tracedFibre } from "../../src/solve/start/fibre-trace.ts";
import { Monodromy } from "../../src/solve/start/monodromy.ts";
import { ParameterHomotopy } from "../../src/solve/track/parameter-homotopy.ts";

/** `Search` may be a subclass of `Monodromy`. */
function searchOf(text, varying, seed, Search = Monodromy) {
  const { equations, variables } = parseSystem(text, { varying });
  const problem = { equations, unknowns: variables.length, parameters: varying.length };
  const run = { engine: cpuEngine(), random: new Random(seed) };
  return new Search(
    run,
    new ParameterHomotopy(
      problem,
      variables.map(() => 1),
    ),
    varying.map(() => 1),
  );
}

const FAMILIES = [
  // The Euclidean distance degree of a general plane curve of degree d is d².
  [
    "x^4 + 2*y^4 + x^2*y - 3*x*y + x - 1; (x - u)*(8*y^3 + x^2 - 3*x) = (y - v)*(4*x^3 + 2*x*y - 3*y + 1)",
    ["u", "v"],
    16,
  ],
  // Each solution comes in 6 orders, which no single coordinate tells apart.
  ["x + y + z = a; x*y + y*z + z*x = b; x*y*z = c", ["a", "b", "c"], 6],
  // Two families, of which one never moves.
  ["x*(x^3 + a*x + b)", ["a", "b"], 4],
  ["x^2 = a; y^3 + x*y = b", ["a", "b"], 6],
];

it.each(FAMILIES)("finds all the solutions of %s, and knows it", async (text, varying, count) => {
  const search = searchOf(text, varying, 1);
  expect(await tracedFibre(search, 10_000)).toBe(true);
  expect(search.fibre.points).toHaveLength(count);
});

it.each(FAMILIES.slice(0, 2))("does not pass a fibre of %s that lacks a point", async (text, varying, count) => {
  for (const lost of [0, count - 1]) {
    class Blind extends Monodromy {
      get fibre() {
        const { parameters, points } = super.fibre;
        return { parameters, points: points.toSpliced(lost, 1) };
      }
    }
    expect(await tracedFibre(searchOf(text, varying, 2, Blind), 10_000)).toBe(false);
  }
});
