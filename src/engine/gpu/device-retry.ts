/** What to do when the device fails: try a new one, then the CPU, and say so. No work is lost. */
import { DeviceFailure, type Gpu, openGpu } from "./device.ts";

export interface GpuOptions {
  allowSoftware: boolean;
  onWarning?: (message: string) => void;
}

/** One loss may be a driver update or another program's fault. After a second, this work is the likely cause. */
const ATTEMPTS = 2;

/** Runs `work` on the shared device. It may be run again from its beginning, or give way to `fallback`. */
export async function onGpu<T>(
  { allowSoftware, onWarning }: GpuOptions,
  work: (gpu: Gpu) => Promise<T>,
  fallback: () => Promise<T>,
): Promise<T> {
  let cause = "the GPU is gone";
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const gpu = await openGpu(allowSoftware);
    if (!gpu) break;
    try {
      return await work(gpu);
    } catch (error) {
      if (!(error instanceof DeviceFailure)) throw error;
      cause = error.message;
      if (error.kind === "rejected") break;
    }
  }
  onWarning?.(`${cause}; continuing on the CPU`);
  return fallback();
}
