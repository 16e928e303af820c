import { describe, expect, it } from "vitest";
import { Gpu, openGpu } from "../../src/engine/gpu/device.ts";

const DOUBLE = `
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) { data[id.x] *= 2; }`;

async function doubled(gpu, values) {
  const pipeline = await gpu.pipeline(DOUBLE);
  const buffer = await gpu.guard(() => {
    const data = gpu.upload(Float32Array.from(values));
    const encoder = gpu.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, gpu.bind(pipeline, [data]));
    pass.dispatchWorkgroups(1);
    pass.end();
    gpu.device.queue.submit([encoder.finish()]);
    return data;
  });
  return [...new Float32Array(await gpu.read(buffer))];
}

describe("the shared device", () => {
  it("is one device for callers who arrive together, on the adapter asked for", async () => {
    const [first, second] = await Promise.all([openGpu(true), openGpu(true)]);
    expect(first).toBe(second);
    expect(first.name.toLowerCase()).toContain(process.env.CORANK_ADAPTER?.replace("hardware", "") ?? "");
    expect(await openGpu(false)).toBe(first.software ? undefined : first);
    expect(await doubled(first, [1, 2, 3, 4])).toEqual([2, 4, 6, 8]);
  });

  it.each([
    [{ vendor: "4318", architecture: "", device: "9860", description: "GeForce RTX 4090" }, "GeForce RTX 4090"],
    [{ vendor: "intel", architecture: "gen-12lp", device: "0x9a49", description: "" }, "intel gen-12lp"],
    [{ vendor: "4318", architecture: "", device: "9860", description: "" }, "WebGPU adapter"],
    [{ vendor: "apple", architecture: "metal-3", device: "apple-m2", description: "Metal driver" }, "apple-m2"],
  ])("is named in words, given %j", (info, name) => {
    expect(new Gpu({ lost: new Promise(() => undefined) }, info).name).toBe(name);
  });

  it("compiles a source once", async () => {
    const gpu = await openGpu(true);
    expect(gpu.pipeline(DOUBLE)).toBe(gpu.pipeline(DOUBLE));
  });

  it("reports a shader that does not compile, and a call that is invalid", async () => {
    const gpu = await openGpu(true);
    await expect(gpu.pipeline("fn main() { nonsense(); }")).rejects.toThrow(/rejected.*nonsense/s);
    await expect(gpu.guard(() => gpu.buffer(2 ** 40))).rejects.toMatchObject({ kind: "rejected" });
  });

  it("reports a loss in place of stale data, and opens again", async () => {
    const gpu = await openGpu(true);
    gpu.device.destroy();
    await expect(doubled(gpu, [1, 2, 3, 4])).rejects.toMatchObject({ kind: "lost" });
    expect(await doubled(await openGpu(true), [5, 6, 7, 8])).toEqual([10, 12, 14, 16]);
  });
});
