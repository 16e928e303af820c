/** The kernels that a hardware adapter would be given, and the limits of each, on whatever adapter is here. */
import { describe, expect, it } from "vitest";
import { openGpu } from "../../src/engine/gpu/device.ts";
import { unroll } from "../../src/engine/gpu/kernels-source.ts";
import { gpuMatmul } from "../../src/engine/gpu/matmul.ts";
import { gpuSvd, tuneSvd } from "../../src/engine/gpu/svd.ts";
import {
  adjoint,
  distance,
  EPSILON,
  gaussian,
  hardBatch,
  identity,
  pick,
  product,
  stack,
  svdError,
} from "./matrices.ts";

describe("the SVD kernel in which several invocations share a column", () => {
  it.each([
    [7, 5],
    [9, 200],
  ])("decomposes hard %i×%i matrices", async (rows, columns) => {
    const gpu = await openGpu(true);
    const matrices = hardBatch(rows, columns);
    const result = await gpuSvd(gpu, matrices, tuneSvd({ software: false }, { rows: 64, columns: 64 }));
    for (let i = 0; i < matrices.count; i++) {
      expect(result.converged[i]).toBe(1);
      expect(svdError(matrices, result, i)).toBeLessThan(2 * Math.max(rows, columns) * EPSILON.gpu);
    }
  });
});

it.each(["registers", "cooperative"])("the %s SVD kernel says which matrices ran out of sweeps", async (kernel) => {
  const matrices = stack([gaussian(4, 4, 1), identity(4), gaussian(4, 4, 2)]);
  const { converged } = await gpuSvd(await openGpu(true), matrices, { kernel, lanes: 1, maxSweeps: 1 });
  expect([...converged]).toEqual([0, 1, 0]);
});

it.each([false, true])("the cooperative product is right off the edges of its blocks (adjoints: %s)", async (flip) => {
  const [a, b] = [gaussian(37, 19, 1, 3), gaussian(19, 66, 2, 3)];
  const given = (batch) => (flip ? stack([0, 1, 2].map((i) => adjoint(pick(batch, i)))) : batch);
  const job = { a: given(a), b: given(b), adjointA: flip, adjointB: flip };
  const c = await gpuMatmul(await openGpu(true), job, "cooperative");
  for (const i of [0, 1, 2]) expect(distance(pick(c, i), product(pick(a, i), pick(b, i)))).toBeLessThan(2e-5);
});

it("unrolls nested loops whose bounds depend on each other", () => {
  const source = "for (var i = 0; i < N; i++) {for (var j = i % 2; j < N - 1; j += 2) {if (j > 0) {f();}}} g();";
  const turns = [...unroll(source, { N: 4 }).matchAll(/const (\w) = (\d)/g)].map(([, name, value]) => name + value);
  expect(turns.join(" ")).toBe("i0 j0 j2 i1 j1 i2 j0 j2 i3 j1");
});
