/** Finds out whether a device's shader compiler leaves double-float arithmetic intact. */
import doubleFloatSource from "../../../shaders/double-float.wgsl?raw";
import selfTestSource from "../../../shaders/self-test.wgsl?raw";
import { Random } from "../../core/random.ts";
import { type Gpu, Usage } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { inline } from "./inline.ts";
import { writeDoubleFloats } from "./records.ts";

/** One workgroup. A trial is two operands and four results, each a double-float. */
const TRIALS = 64;
const TRIAL_NUMBERS = 6;

/** Sound arithmetic is off by under 2⁻⁴⁴, and a lost rounding error shows as 2⁻²⁴ or, in a product, 2⁻³⁶. */
const TOLERANCE = 2 ** -42;

async function testDoubleFloat(gpu: Gpu): Promise<boolean> {
  const random = new Random(1);
  const operands = Float64Array.from({ length: TRIALS * TRIAL_NUMBERS }, () => 1 + random.uniform());
  const trials = new Float32Array(2 * operands.length);
  writeDoubleFloats(operands, trials, 0);
  const pipeline = await gpu.pipeline(inline(`${doubleFloatSource}\n${selfTestSource}`));
  const buffers: GPUBuffer[] = [];
  try {
    await gpu.guard(() => {
      buffers.push(gpu.buffer(4, Usage.uniform), gpu.upload(trials));
      const encoder = gpu.device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, gpu.bind(pipeline, buffers));
      pass.dispatchWorkgroups(1);
      pass.end();
      gpu.device.queue.submit([encoder.finish()]);
    });
    const parts = new Float32Array(await gpu.read(buffers[1]));
    return Array.from({ length: TRIALS }, (_, trial) => trial * TRIAL_NUMBERS).every((first) => {
      const [a, b] = operands.subarray(first);
      const result = (k: number): number => parts[2 * (first + 2 + k)] + parts[2 * (first + 2 + k) + 1];
      return [a + b, a * b, a / b, a].every((exact, k) => Math.abs(result(k) - exact) <= TOLERANCE * exact);
    });
  } finally {
    for (const buffer of buffers) buffer.destroy();
  }
}

const verdicts = new WeakMap<Gpu, Promise<boolean>>();

/** Tested once for each device. */
export function hasDoubleFloat(gpu: Gpu): Promise<boolean> {
  const verdict = verdicts.get(gpu) ?? testDoubleFloat(gpu);
  verdicts.set(gpu, verdict);
  verdict.catch(() => verdicts.delete(gpu));
  return verdict;
}

/** The same, with a warning if not. */
export async function canFinish(gpu: Gpu, { onWarning }: GpuOptions): Promise<boolean> {
  const sound = await hasDoubleFloat(gpu);
  if (!sound)
    onWarning?.("every point is finished on the CPU, since this GPU's compiler spoils double-float arithmetic");
  return sound;
}
