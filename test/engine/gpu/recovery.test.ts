import { afterEach, describe, expect, it, vi } from "vitest";
import { DeviceFailure, Gpu, openGpu } from "../../../src/engine/gpu/device.ts";
import { gpuEngine } from "../../../src/engine/gpu/engine.ts";
import { newtonJob, newtonProgram, normalStarts, pointsOf } from "../jobs.ts";

const circle = newtonProgram("x^2 + y^2 - 1", { real: true });

/** More starts than a batch can hold. */
const LONG = 2 ** 18 + 1000;

async function open() {
  const warnings = [];
  return { warnings, engine: await gpuEngine({ allowSoftware: true, onWarning: (message) => warnings.push(message) }) };
}

/** The self-test is run once for each device. */
async function discardDevice() {
  const { device } = await openGpu(true);
  device.destroy();
  await device.lost;
}

/** Calls `trouble` before each read-back, with its number. */
function beforeReading(trouble) {
  const map = Gpu.prototype.map;
  let reads = 0;
  vi.spyOn(Gpu.prototype, "map").mockImplementation(async function (...args) {
    trouble(this, ++reads);
    return map.apply(this, args);
  });
}

const bytesOf = ({ x }) => Buffer.from(x.buffer, x.byteOffset, x.byteLength);
const worstRadius = (batch) =>
  pointsOf(batch, 2).reduce((most, p) => Math.max(most, Math.abs(Math.hypot(...p) - 1)), 0);

afterEach(() => vi.restoreAllMocks());

describe("a failing device", () => {
  it("gives the very same points after it is lost in the middle of a job", async () => {
    const { engine, warnings } = await open();
    const job = newtonJob(circle, 1, LONG);
    const unbroken = await engine.newton(job);
    const before = await openGpu(true);
    beforeReading((gpu, read) => read === 2 && gpu.device.destroy());
    const broken = await engine.newton(job);
    expect(await openGpu(true)).not.toBe(before);
    expect(bytesOf(broken).equals(bytesOf(unbroken))).toBe(true);
    expect([broken.outcomes, warnings]).toEqual([unbroken.outcomes, []]);
  });

  it("gives way to the CPU when memory stays short, with one warning and each start once", async () => {
    const { engine, warnings } = await open();
    // The self-test reads too, so it is done with first.
    await engine.newton(newtonJob(circle, 1, 10));
    beforeReading((_, read) => {
      if (read > 1) throw new DeviceFailure("memory", "simulated");
    });
    const batch = await engine.newton(newtonJob(circle, 1, LONG, { keep: "all" }));
    await engine.newton(newtonJob(circle, 1, 10));
    expect(warnings).toEqual([expect.stringMatching(/ran out of memory.*on the CPU/)]);
    expect(batch.count).toBe(LONG);
    expect(batch.index.every((index, row) => index === row)).toBe(true);
    expect(batch.effort.finishedOnCpu).toBeGreaterThanOrEqual(1000);
    expect(batch.effort.finishedOnCpu).toBeLessThan(LONG);
    expect(worstRadius(batch)).toBeLessThan(2e-14);
  });

  it.each([
    ["a range that it cannot allocate", new RangeError("simulated")],
    ["a mapping that its loss has ended", new DOMException("simulated", "OperationError")],
  ])("is tried again after %s", async (_, error) => {
    const { engine, warnings } = await open();
    const job = newtonJob(circle, 1, 100);
    const unbroken = await engine.newton(job);
    const map = Gpu.prototype.map;
    const getMappedRange = vi.fn(() => {
      throw error;
    });
    vi.spyOn(Gpu.prototype, "map").mockImplementationOnce(function (_, ...rest) {
      return map.call(this, { mapAsync: async () => undefined, getMappedRange, unmap: () => undefined }, ...rest);
    });
    expect([(await engine.newton(job)).x, warnings]).toEqual([unbroken.x, []]);
    expect(getMappedRange).toHaveBeenCalledOnce();
  });

  it("finishes on the CPU if its compiler spoils double-float arithmetic", async () => {
    await discardDevice();
    const pipeline = Gpu.prototype.pipeline;
    vi.spyOn(Gpu.prototype, "pipeline").mockImplementation(function (code, ...rest) {
      return pipeline.call(this, code.replace("vec2f(sum, error + ", "vec2f(sum, "), ...rest);
    });
    const { engine, warnings } = await open();
    const batch = await engine.newton(newtonJob(circle, 1, 100));
    expect(warnings).toEqual([expect.stringMatching(/finished on the CPU.*double-float/)]);
    expect([batch.count, batch.effort.finishedOnCpu]).toEqual([100, 100]);
    expect(worstRadius(batch)).toBeLessThan(1e-15);
    await discardDevice();
  });
});

describe("a shared device", () => {
  it("reads a batch back once, and again only if it keeps more points than the last one did", async () => {
    const { engine } = await open();
    const within = (lower) => ({ lower: Float64Array.of(lower, -2), upper: Float64Array.of(2, 2) });
    await engine.newton(newtonJob(circle, 1, 2000, { box: within(0.99) }));
    const counts = [];
    beforeReading((_, read) => counts.push(read));
    const few = await engine.newton(newtonJob(circle, 1, 2000, { box: within(0.99) }));
    expect(counts).toHaveLength(1);
    const all = await engine.newton(newtonJob(circle, 1, 2000, { box: within(-2) }));
    expect(counts).toHaveLength(3);
    expect(few.effort.bytesRead).toBeLessThan(all.effort.bytesRead / 5);
    expect(all.count).toBe(2000);
    expect(worstRadius(all)).toBeLessThan(2e-14);
  });

  it("gives concurrent jobs the results that they have alone", async () => {
    const { engine } = await open();
    const jobs = [1, 2, 3, 4, 5, 6].map((k) =>
      newtonJob(newtonProgram(`x^2 + y^2 - ${k + 1}`, { real: true }), 1, 300 + k, { starts: normalStarts(circle, k) }),
    );
    const together = await Promise.all(jobs.map((job) => engine.newton(job)));
    for (const [k, job] of jobs.entries()) {
      expect(together[k].x).toEqual((await engine.newton(job)).x);
      expect(Math.hypot(...together[k].x.subarray(0, 2)) ** 2).toBeCloseTo(k + 2, 12);
    }
  });

  it("reuses its buffers and pipelines over 200 calls, and frees its buffers when idle", async () => {
    const { engine } = await open();
    const { device } = await openGpu(true);
    const live = new Set();
    const create = device.createBuffer.bind(device);
    const created = vi.spyOn(device, "createBuffer").mockImplementation((descriptor) => {
      const buffer = create(descriptor);
      const destroy = buffer.destroy.bind(buffer);
      Object.defineProperty(buffer, "destroy", { value: () => live.delete(buffer) && destroy() });
      live.add(buffer);
      return buffer;
    });
    const job = newtonJob(circle, 1, 2000, { maxSteps: 2 });
    await engine.newton(job);
    const compiled = vi.spyOn(device, "createComputePipelineAsync");
    for (let call = 0; call < 200; call++) await engine.newton({ ...job, count: 1 + (call % 3) });
    // A pause of the machine may let the pool lapse and fill again.
    expect(created.mock.calls.length).toBeLessThan(100);
    expect(compiled).not.toHaveBeenCalled();
    await vi.waitUntil(() => live.size === 0, 10_000);
  });
});
