/** The kernels that a hardware adapter would be given, and the limits of each, on whatever adapter is here. */
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { openGpu } from "../../src/engine/gpu/device.ts";
import { gpuMatmul } from "../../src/engine/gpu/matmul.ts";
import { gpuSvd, tuneSvd } from "../../src/engine/gpu/svd.ts";
import { svd } from "../../src/kernels/api.ts";
import {
  adjoint,
  distance,
  EPSILON,
  gaussian,
  hardBatch,
  hardCases,
  identity,
  matrix,
  pick,
  product,
  stack,
  svdError,
} from "./matrices.ts";

async function decompose(matrices, tuning) {
  // The CPU supplies arrays of the right shapes.
  const result = await svd({ ...matrices, data: matrices.data.map(() => 0) }, { backend: "cpu" });
  await gpuSvd(await openGpu(true), matrices, result, tuning);
  return result;
}

describe("the SVD kernel in which several invocations share a column", () => {
  it.each([
    [7, 5],
    [3, 600],
    [70, 1],
    [43, 43],
  ])("decomposes hard %i×%i matrices", async (rows, columns) => {
    const matrices = hardBatch(rows, columns);
    const result = await decompose(matrices, tuneSvd({ software: false }, { rows: 64, columns: 64 }));
    for (let i = 0; i < matrices.count; i++) {
      expect(result.converged[i]).toBe(1);
      expect(svdError(matrices, result, i)).toBeLessThan(2 * Math.max(rows, columns) * EPSILON.gpu);
    }
  });
});

it("the cooperative SVD kernel settles graded and singular matrices in 8 sweeps, half of plain Jacobi's", async () => {
  const cases = hardCases(32, 32);
  const matrices = stack(["graded σ", "graded rows", "half rank"].map((name) => cases[name].a));
  const { converged } = await decompose(matrices, { kernel: "cooperative", lanes: 1, maxSweeps: 8 });
  expect([...converged]).toEqual([1, 1, 1]);
});

it("the cooperative SVD kernel decomposes sparse matrices of small integers, whose columns tie and vanish", async () => {
  const entries = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 1, -1), { minLength: 35, maxLength: 35, size: "max" });
  const samples = fc.sample(entries, { seed: 1, numRuns: 300 });
  const matrices = stack(samples.map((values) => matrix(7, 5, (i, j) => [values[5 * i + j], 0])));
  const result = await decompose(matrices, tuneSvd({ software: false }, { rows: 64, columns: 64 }));
  expect(result.converged.includes(0)).toBe(false);
  for (const i of samples.keys()) expect(svdError(matrices, result, i)).toBeLessThan(14 * EPSILON.gpu);
});

it.each(["registers", "cooperative"])("the %s SVD kernel says which matrices ran out of sweeps", async (kernel) => {
  const matrices = stack([gaussian(4, 4, 1), identity(4), gaussian(4, 4, 2)]);
  const { converged } = await decompose(matrices, { kernel, lanes: 1, maxSweeps: 1 });
  expect([...converged]).toEqual([0, 1, 0]);
});

it.each([false, true])("the cooperative product is right off the edges of its blocks (adjoints: %s)", async (flip) => {
  const [a, b] = [gaussian(37, 19, 1, 3), gaussian(19, 66, 2, 3)];
  const given = (batch) => (flip ? stack([0, 1, 2].map((i) => adjoint(pick(batch, i)))) : batch);
  const job = { a: given(a), b: given(b), adjointA: flip, adjointB: flip };
  const c = gaussian(37, 66, 3, 3);
  await gpuMatmul(await openGpu(true), job, c, "cooperative");
  for (const i of [0, 1, 2]) expect(distance(pick(c, i), product(pick(a, i), pick(b, i)))).toBeLessThan(2e-5);
});

it("with several chunks in flight, as on hardware, puts each result in its place", async () => {
  const gpu = await openGpu(true);
  const { software } = gpu;
  onTestFinished(() => Object.assign(gpu, { software }));
  Object.assign(gpu, { software: false });
  const matrices = gaussian(4, 4, 1, 160_001);
  const result = await svd(matrices, { backend: "gpu" });
  expect(result.converged.includes(0)).toBe(false);
  for (let i = 0; i < matrices.count; i += 16_000) expect(svdError(matrices, result, i)).toBeLessThan(2e-6);
});
