/** The WebGPU engine. It searches in single precision, and leans on the CPU engine wherever that cannot decide. */
import type { Engine } from "../engine.ts";
import { openGpu } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { gpuNewton } from "./newton.ts";
import { gpuTrack } from "./track.ts";

/** One job runs, one is being read back, and one waits its turn, unless their buffers are in the host's memory. */
const JOBS_IN_FLIGHT = { hardware: 3, software: 2 };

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
    newton: (job) => gpuNewton(job, gpu.software, options),
    track: (job) => gpuTrack(job, gpu.software, options),
  };
}
