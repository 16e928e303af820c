import { describe, expect, it, vi } from "vitest";
import { benchmark } from "../../src/bench/api.ts";
import { productError, randomMatrices, svdError } from "../../src/bench/matrices.ts";
import { measure } from "../../src/bench/measure.ts";
import { cyclic, ORTHOGONAL, relativeResidual, TORUS } from "../../src/bench/systems.ts";
import { matmul, svd } from "../../src/kernels/api.ts";
import { corank } from "../support/command.ts";

const QUICK = { repeats: 1, seconds: 1e-6 };

describe("benchmark", () => {
  it("measures the cases that the filter names on both backends, and finds their answers right", async () => {
    const onRow = vi.fn();
    const { rows } = await benchmark({ ...QUICK, filter: "svd, sample 4×4 tor", onRow });
    expect(rows.map(({ name, backend, correct }) => [name, backend.kind, correct])).toEqual([
      ["svd 4x4", "cpu", true],
      ["svd 4x4", "gpu", true],
      ["sample torus", "cpu", true],
      ["sample torus", "gpu", true],
    ]);
    expect(onRow.mock.calls.flat()).toEqual(rows);
  });

  it("finds the answers of solve right", async () => {
    const { rows } = await benchmark({ ...QUICK, filter: "solve", backends: ["cpu"] });
    expect(rows.map(({ correct }) => correct)).toEqual([true, true]);
  });

  it.each([
    [{ filter: "svd fft" }, /no benchmark matches.*svd 4x4/],
    [{ filter: "svd torus" }, /no benchmark matches/],
    [{ repeats: 0 }, /repeats must be/],
    [{ seconds: -1 }, /seconds must be/],
    [{ backends: "gpu" }, /backends must list/],
  ])("refuses %j", (options, message) => expect(benchmark(options)).rejects.toThrow(message));
});

describe("the checks of the benchmark", () => {
  it("notice one wrong number in the last matrix", async () => {
    const a = randomMatrices(3, 50, "cpu", 1);
    const [factors, square] = [await svd(a), await matmul(a, a)];
    expect(Math.max(svdError(a, factors), productError(a, a, square))).toBeLessThan(1e-14);
    for (const { data } of [factors.v, square]) data[data.length - 1] += 1e-6;
    expect(Math.min(svdError(a, factors), productError(a, a, square))).toBeGreaterThan(1e-8);
  });

  it.each([
    [TORUS, [3, 0, 0].map((re) => [re, 0])],
    [ORTHOGONAL, [0, 1, 0, -1, 0, 0, 0, 0, 1].map((re) => [re, 0])],
    [cyclic(5), [0, 1, 2, 3, 4].map((k) => [Math.cos(0.4 * Math.PI * k), Math.sin(0.4 * Math.PI * k)])],
  ])("tell a solution from a point beside it (%#)", (system, x) => {
    expect(relativeResidual(system, x)).toBeLessThan(1e-15);
    expect(relativeResidual(system, x.with(0, [x[0][0], 1e-6]))).toBeGreaterThan(1e-9);
  });

  it.each([1, Number.NaN])("call a run with error %d wrong", async (error) => {
    const outcome = { items: 1, backend: { kind: "cpu", adapter: "" }, error: () => error };
    const workload = { least: 1, most: 1, tolerance: 0.5, prepare: () => async () => outcome };
    expect((await measure(workload, 2, 1)).correct).toBe(false);
  });
});

it("corank bench prints JSON, and needs no adapter", () => {
  const args = ["bench", "matmul", "8x8", "--seconds", "1e-6", "--json"];
  const { status, stdout } = corank(args, { env: { CORANK_ADAPTER: "none" } });
  expect(status).toBe(0);
  expect(JSON.parse(stdout).rows).toMatchObject([{ name: "matmul 8x8", backend: { kind: "cpu" }, correct: true }]);
});
