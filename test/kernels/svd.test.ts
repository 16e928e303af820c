import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { InputError } from "../../src/core/errors.ts";
import { Gpu, openGpu } from "../../src/engine/gpu/device.ts";
import { svd } from "../../src/kernels/api.ts";
import { BACKENDS } from "../support/fixtures.ts";
import { EPSILON, gaussian, hardBatch, hardCases, matrix, pick, scaled, sigmaOf, stack, svdError } from "./matrices.ts";

const SHAPES = [
  [1, 1],
  [1, 5],
  [4, 4],
  [5, 3],
  [8, 8],
  [13, 21],
  [64, 64],
];

const bound = (backend, { rows, columns }) => 4 * (Math.max(rows, columns) + 1) * EPSILON[backend];

describe.each(BACKENDS)("svd on the %s", (backend) => {
  it.each(SHAPES)("decomposes hard %i×%i matrices to a small multiple of n·ε", async (rows, columns) => {
    const matrices = hardBatch(rows, columns);
    const result = await svd(matrices, { backend });
    expect(result.backend.kind).toBe(backend);
    for (const [i, [name, known]] of Object.entries(hardCases(rows, columns)).entries()) {
      const sigma = sigmaOf(result, i);
      expect(result.converged[i], name).toBe(1);
      expect(svdError(matrices, result, i), name).toBeLessThan(bound(backend, matrices));
      expect(sigma, name).toEqual(sigma.map(Math.abs).sort((a, b) => b - a));
      for (const [j, value] of (known.sigma ?? []).entries()) {
        expect(Math.abs(sigma[j] - value), name).toBeLessThanOrEqual(bound(backend, matrices) * sigma[0]);
      }
    }
  });

  it.each([
    [128, 64],
    [8, 1024],
  ])("is right at %i×%i, where the loops are longest", async (rows, columns) => {
    const cases = hardCases(rows, columns);
    const matrices = stack([cases.random.a, cases["coordinates to avoid"].a]);
    const result = await svd(matrices, { backend });
    expect([result.backend.kind, ...result.converged]).toEqual([backend, 1, 1]);
    for (const i of [0, 1]) expect(svdError(matrices, result, i)).toBeLessThan(bound(backend, matrices));
  });

  it("decomposes hard 3×22 matrices in a batch large enough for the unrolled kernel", async () => {
    const hard = hardBatch(3, 22);
    const matrices = stack(Array.from({ length: 1001 }, (_, i) => pick(hard, i % hard.count)));
    const result = await svd(matrices, { backend });
    expect(result.converged.includes(0)).toBe(false);
    for (let i = 980; i < 1001; i++) expect(svdError(matrices, result, i)).toBeLessThan(bound(backend, matrices));
  });

  it("decomposes matrices of small integers, which are often singular", async () => {
    const entries = fc.array(fc.integer({ min: -1, max: 1 }), { minLength: 15, maxLength: 15, size: "max" });
    const samples = fc.sample(entries, { seed: 1, numRuns: 499 });
    const matrices = stack(samples.map((values) => matrix(5, 3, (i, j) => [values[3 * i + j] * (i % 2), 0])));
    const result = await svd(matrices, { backend });
    expect(result.converged.every(Boolean)).toBe(true);
    for (const i of samples.keys()) expect(svdError(matrices, result, i)).toBeLessThan(bound(backend, matrices));
  });

  it("gives a matrix the same result anywhere in a batch of prime size, and reports progress", async () => {
    const matrices = gaussian(4, 4, 7, 20_011);
    matrices.data = Float32Array.from(matrices.data);
    const onProgress = vi.fn();
    const all = await svd(matrices, { backend, onProgress });
    expect(onProgress).toHaveBeenLastCalledWith({ count: 20_011, fraction: 1 });
    expect(all.converged.every(Boolean)).toBe(true);
    for (const i of [0, 63, 64, 9_999, 20_010]) {
      expect(pick(all.u, i).data).toEqual((await svd(pick(matrices, i), { backend })).u.data);
      expect(svdError(matrices, all, i)).toBeLessThan(bound(backend, matrices));
    }
  });

  it.each([
    [4, 4],
    [13, 21],
  ])("marks %i×%i matrices with NaN or infinity, and leaves their neighbours alone", async (rows, columns) => {
    const matrices = gaussian(rows, columns, 3, 5);
    const clean = await svd(matrices, { backend });
    pick(matrices, 1).data[5] = Number.NaN;
    pick(matrices, 3).data[0] = Number.NEGATIVE_INFINITY;
    const result = await svd(matrices, { backend });
    expect([...result.converged]).toEqual([1, 0, 1, 0, 1]);
    expect([...sigmaOf(result, 1), ...sigmaOf(result, 3)].every(Number.isNaN)).toBe(true);
    for (const i of [0, 2, 4]) expect(pick(result.v, i)).toEqual(pick(clean.v, i));
  });

  it("takes and gives nested arrays for one matrix", async () => {
    const { u, sigma, v, converged } = await svd([[3, [0, 4], 0]], { backend });
    expect([u.length, v.length, v[0].length, converged]).toEqual([1, 3, 1, true]);
    expect(sigma[0]).toBeCloseTo(5, 5);
    expect(Math.hypot(...v[1][0])).toBeCloseTo(0.8, 5);
  });

  it("fills the arrays of an earlier result", async () => {
    const [out, matrices] = [await svd(gaussian(1, 5, 1, 3), { backend }), gaussian(1, 5, 2, 3)];
    expect((await svd(matrices, { backend, out })).v.data).toBe(out.v.data);
    expect(svdError(matrices, out, 2)).toBeLessThan(bound(backend, matrices));
  });

  it("gives an empty result for an empty batch", async () => {
    const { u, sigma } = await svd({ rows: 4, columns: 4, data: new Float32Array() }, { backend });
    expect([u.count, sigma.length]).toEqual([0, 0]);
  });

  it("stops when it is aborted", async () => {
    const control = new AbortController();
    const running = svd(gaussian(4, 4, 1, 1000), { backend, signal: control.signal });
    control.abort(new Error("enough"));
    await expect(running).rejects.toThrow("enough");
  });
});

describe("svd leaves the GPU for the CPU, with a warning,", () => {
  async function expectCpu(matrices, warning, precision = "cpu") {
    const onWarning = vi.fn();
    const result = await svd(matrices, { backend: "gpu", onWarning });
    expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(warning));
    expect(result.backend.kind).toBe("cpu");
    expect(svdError(matrices, result, 0)).toBeLessThan(bound(precision, matrices));
  }

  it("for matrices that are too large", () => expectCpu(gaussian(70, 65, 1), /too large/));

  it.each([1e-200, 1e-40, 1e38, 1e200])("for entries near %d", (size) =>
    expectCpu(
      scaled(gaussian(4, 4, 1), () => size),
      /range of single precision/,
    ),
  );

  it("when the device is lost twice, but not when it is lost once", async () => {
    const { map } = Gpu.prototype;
    function lose(...request) {
      this.device.destroy();
      return map.apply(this, request);
    }
    const spy = vi.spyOn(Gpu.prototype, "map").mockImplementationOnce(lose);
    const [first, matrices] = [await openGpu(true), gaussian(1, 5, 1)];
    const result = await svd(matrices, { backend: "gpu" });
    expect([first.lost, result.backend.kind]).toEqual([true, "gpu"]);
    expect(svdError(matrices, result, 0)).toBeLessThan(bound("gpu", matrices));

    spy.mockImplementationOnce(lose).mockImplementationOnce(lose);
    await expectCpu(matrices, /GPU was lost.*continuing on the CPU/s, "gpu");
    spy.mockRestore();
  });
});

it("svd refuses an out that does not fit, overlaps the input, or cannot hold the values", async () => {
  const matrices = gaussian(2, 2, 1, 3);
  const out = await svd(matrices);
  await expect(svd(gaussian(2, 2, 1, 4), { out })).rejects.toThrow("out.u must be a batch of 4 matrices");
  await expect(svd(matrices, { out: { ...out, sigma: [] } })).rejects.toThrow("out.sigma must be");
  await expect(svd(out.u, { out })).rejects.toThrow("must not overlap");
  matrices.data[0] = 1e100;
  await expect(svd(matrices, { out: { ...out, sigma: new Float32Array(6) } })).rejects.toThrow("use Float64Array");
});

it.each([
  [null, {}, /array of rows/],
  ["1 2", {}, /array of rows/],
  [[[1, 2], [3]], {}, /row 2 has 1 entries/],
  [{ rows: 2, columns: 2, data: [1, 2, 3, 4] }, {}, /Float32Array/],
  [{ rows: 2, columns: 2, data: new Float32Array(4) }, {}, /needs a multiple of 8/],
  [{ rows: 2, columns: 2, count: 2, data: new Float32Array(8) }, {}, /needs 16/],
  [{ rows: 0, columns: 2, data: new Float32Array(0) }, {}, /rows must be a whole number/],
  [[[1]], { backend: "cuda" }, /backend must be/],
  [[[1]], { onProgress: 1 }, /onProgress must be a function/],
  [[[1]], null, /options must be an object/],
])("svd refuses %j with options %j", async (input, options, message) => {
  const refusal = svd(input, options);
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(message);
});
