import { expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { solve } from "../../src/index.ts";

it.each([10, 24])("an eigenvalue problem of order %i takes one path for each eigenvalue", async (order) => {
  const random = new Random(order);
  const matrix = Array.from({ length: order }, () => Array.from({ length: order }, () => (random.bits() % 19) - 9));
  const form = (row) => row.map((entry, j) => `(${entry})*v${j}`).join(" + ");
  const equations = [
    ...matrix.map((row, i) => `${form(row)} - s*v${i}`),
    `${form(matrix[0].map((_, j) => j + 1))} - 1`,
  ];
  const { isolated, paths, complete, variables } = await solve(equations, { seed: 1 });
  expect([paths, isolated.length, complete]).toEqual([order, order, true]);
  const sum = isolated.reduce((total, { x }) => total + x[variables.indexOf("s")][0], 0);
  expect(sum).toBeCloseTo(
    matrix.reduce((trace, row, i) => trace + row[i], 0),
    8,
  );
});

it("a cheap start system does not hide a component, on exact or on rounded data", async () => {
  // The chain decides every u, and a = b = 0 leaves c free.
  const chain = Array.from({ length: 5 }, (_, j) => `u${j}*u${j + 1} - ${j + 2}`);
  for (const weight of ["3", "3.14159", "pi"]) {
    const equations = [...chain, "u0*u5 + u0 - 5", `a*b + ${weight}*a*u0`, "a*c - b*u1", "b*c + a*u2 - 2*b"];
    const { components, complete } = await solve(equations, { seed: 1 });
    expect([complete, ...new Set(components.map(({ dimension }) => dimension))]).toEqual([true, 1]);
  }
});

it("loses no solution of rounded equations that are ill-conditioned once they are squared up", async () => {
  const equations = [
    "-3.265*x + 1.269*y - 0.5314",
    "-4.116*x^2 + 3.200*x*y - 0.6218*y^2 - 5.419*x + 2.106*y - 0.7729",
    "-4.303*x^2 + 2.509*x*y + 0.09465*y^2 - 3.856*x + 1.234*y - 2.043",
  ];
  for (const seed of [1, 15, 60, 86, 178]) {
    const { isolated, complete } = await solve(equations, { seed });
    const found = isolated.map(({ x }) => x[0][0]).sort((a, b) => a - b);
    expect([complete, found]).toEqual([true, [expect.closeTo(-0.8471, 2), expect.closeTo(0.6412, 2)]]);
  }
});
