import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { matmul } from "../../src/kernels/api.ts";
import { BACKENDS } from "../support/fixtures.ts";
import { adjoint, distance, EPSILON, gaussian, pick, product, scaled } from "./matrices.ts";

async function expectProduct(a, b, options, checked = undefined) {
  const c = await matmul(a, b, options);
  expect([c.count, c.backend.kind]).toEqual([Math.max(a.count, b.count), options.backend]);
  for (const i of checked ?? new Array(c.count).keys()) {
    const left = options.adjointA ? adjoint(pick(a, i)) : pick(a, i);
    const expected = product(left, options.adjointB ? adjoint(pick(b, i)) : pick(b, i));
    expect([c.rows, c.columns]).toEqual([expected.rows, expected.columns]);
    expect(distance(expected, pick(c, i))).toBeLessThan(16 * left.columns * EPSILON[options.backend]);
  }
}

describe.each(BACKENDS)("matmul on the %s", (backend) => {
  it("agrees with the definition for any shape, adjoints and shared factor", async () => {
    const [side, flag] = [fc.constantFrom(1, 3, 11), fc.boolean()];
    const shared = fc.constantFrom("a", "b", "neither");
    const property = fc.asyncProperty(
      side,
      fc.nat(20),
      side,
      flag,
      flag,
      shared,
      (m, k, n, adjointA, adjointB, one) => {
        const a = gaussian(...(adjointA ? [k + 1, m] : [m, k + 1]), 1, one === "a" ? 1 : 7);
        const b = gaussian(...(adjointB ? [n, k + 1] : [k + 1, n]), 2, one === "b" ? 1 : 7);
        return expectProduct(a, b, { backend, adjointA, adjointB });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("is right across the chunks of a long batch of 64×64 matrices", () =>
    expectProduct(gaussian(64, 64, 1, 47), gaussian(64, 64, 2, 47), { backend }, [0, 20, 21, 46]));

  it.each([16_384, 70_000])("sums all %i terms of a long inner product", async (length) => {
    const ones = { rows: 1, columns: length, data: new Float32Array(2 * length).fill(1) };
    expect([...(await matmul(ones, ones, { backend, adjointB: true })).data]).toEqual([2 * length, 0]);
  });

  it("reports progress, and fills the batch that it is given", async () => {
    const [a, out, onProgress] = [gaussian(3, 3, 1, 1009), gaussian(3, 3, 2, 1009), vi.fn()];
    await expectProduct(a, pick(a, 0), { backend, out, onProgress }, [0, 1008]);
    expect(distance(pick(out, 7), product(pick(a, 7), pick(a, 0)))).toBeLessThan(1e-5);
    expect(onProgress).toHaveBeenLastCalledWith({ count: 1009, fraction: 1 });
  });

  it("keeps a NaN within its own matrix", async () => {
    const a = gaussian(3, 3, 1, 3);
    pick(a, 1).data[0] = Number.NaN;
    await expectProduct(a, gaussian(3, 3, 2), { backend }, [0, 2]);
  });

  it("takes and gives nested arrays", async () => {
    expect(await matmul([[1, [0, 1]]], [[2], [[0, 3]]], { backend })).toEqual([[[-1, 0]]]);
  });
});

it.each([1e-30, 1e30])("matmul squares entries near %d on the CPU, as single precision cannot", async (size) => {
  const [a, onWarning] = [scaled(gaussian(3, 3, 1), () => size), vi.fn()];
  const c = await matmul(a, a, { backend: "gpu", onWarning });
  expect(distance(c, product(a, a)) / size ** 2).toBeLessThan(1e-14);
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/range of single precision/));
});

it("matmul refuses factors that do not match", async () => {
  await expect(matmul(gaussian(2, 3, 1), gaussian(2, 3, 1))).rejects.toThrow("cannot multiply 2×3 by 2×3");
  await expect(matmul(gaussian(2, 2, 1, 2), gaussian(2, 2, 1, 3))).rejects.toThrow("a has 2 matrices and b has 3");
  await expect(matmul(gaussian(20_000, 1, 1), gaussian(1, 20_000, 1))).rejects.toThrow("split the batch");
});
