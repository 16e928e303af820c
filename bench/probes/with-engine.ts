/** The library together with its CPU engine, whose steps the replay counts. */
export { cpuEngine } from "../../src/engine/cpu/engine.ts";
export { sample, solveBatch } from "../../src/index.ts";
