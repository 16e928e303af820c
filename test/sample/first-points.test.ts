import { expect, it, vi } from "vitest";
import { Gpu } from "../../src/engine/gpu/device.ts";
import { sample } from "../../src/index.ts";

it("gives the first points of a large system before a software adapter compiles anything", async () => {
  const compile = vi.spyOn(Gpu.prototype, "pipeline");
  const chain = Array.from({ length: 11 }, (_, i) => `x${i}*x${i + 1} + x${i + 1} - ${i + 2}`);
  const stop = new AbortController();
  const onPoints = vi.fn(() => stop.abort());
  const options = { count: 1000, dimension: 1, backend: "gpu", seed: 1, signal: stop.signal, onPoints };
  await expect(sample(chain, options)).rejects.toThrow(/abort/);
  expect(onPoints.mock.calls[0][0].count).toBeGreaterThan(100);
  expect(compile).not.toHaveBeenCalled();
});
