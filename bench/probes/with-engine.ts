/** The library together with its CPU engine, whose steps the replay counts, and its device. */
export { cpuEngine } from "../../src/engine/cpu/engine.ts";
export { openGpu } from "../../src/engine/gpu/device.ts";
export { sample, solveBatch } from "../../src/index.ts";
