/** The WebGPU engine. */
import type { Engine } from "../engine.ts";

export interface GpuEngineOptions {
  /** Whether an adapter that runs on the CPU will do. */
  allowSoftware: boolean;
  onWarning?: (message: string) => void;
}

/** Resolves to undefined where there is no suitable adapter. */
export async function gpuEngine(_options: GpuEngineOptions): Promise<Engine | undefined> {
  return undefined;
}
