/** Hides that Deno's adapter is software, so that it is given the kernels and the settings that are meant for hardware. */
import { expect } from "vitest";
import { openGpu } from "../../src/engine/gpu/device.ts";

const info = { vendor: "", architecture: "", device: "", description: "masked", isFallbackAdapter: false };
Object.defineProperty(GPUAdapter.prototype, "info", { value: info });
expect(await openGpu(false)).toMatchObject({ name: "masked", software: false });
