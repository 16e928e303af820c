/** The WebGPU engine. It searches in single precision, and leans on the CPU engine wherever that cannot decide. */
import type { Engine } from "../engine.ts";
import { openGpu } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { gpuNewton } from "./newton.ts";
import { gpuTrack } from "./track.ts";

/** Enough to keep a fast device busy where a read-back takes 100 ms, unless their buffers are in the host's memory. */
const JOBS_IN_FLIGHT = { hardware: 6, software: 2 };

/** Resolves to undefined where there is no suitable adapter. */
export async function gpuEngine({ allowSoftware, onWarning }: GpuOptions): Promise<Engine | undefined> {
  const gpu = await openGpu(allowSoftware);
  if (!gpu) return undefined;
  // A run is many jobs, and each would give the same warning.
  const given = new Set<string>();
  const warnOnce = (message: string): void => {
    if (!given.has(message)) onWarning?.(message);
    given.add(message);
  };
  const options = { allowSoftware, onWarning: warnOnce };
  return {
    info: { kind: "gpu", adapter: gpu.name },
    concurrency: JOBS_IN_FLIGHT[gpu.software ? "software" : "hardware"],
    stalls: gpu.software,
    newton: (job) => gpuNewton(job, gpu.software, options),
    track: (job) => gpuTrack(job, gpu.software, options),
  };
}
