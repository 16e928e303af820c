/** Finds a WebGPU adapter in a page or a worker. */

/** The adapter, or the reason why there is none. Whether it is software is for the caller to see. */
export async function findAdapter(_allowSoftware: boolean): Promise<GPUAdapter | string> {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) return "this browser offers no WebGPU here (it needs HTTPS or localhost)";
  const adapter =
    (await gpu.requestAdapter({ powerPreference: "high-performance" })) ??
    (await gpu.requestAdapter({ featureLevel: "compatibility" }));
  return adapter ?? "this browser has WebGPU, but offers no adapter";
}
