/** What this machine can compute on. */
import { cpuEngine } from "../engine/cpu/engine.ts";
import { probeGpu } from "../engine/gpu/device.ts";

export interface Devices {
  cpu: { adapter: string };
  /** What the `gpu` backend would use. `auto` never takes a software adapter. */
  gpu: { adapter: string; software: boolean } | null;
  /** Why `gpu` is null. */
  reason?: string;
}

export async function devices(): Promise<Devices> {
  const cpu = { adapter: cpuEngine().info.adapter };
  const gpu = await probeGpu(true);
  if (typeof gpu === "string") return { cpu, gpu: null, reason: gpu };
  return { cpu, gpu: { adapter: gpu.name, software: gpu.software } };
}
