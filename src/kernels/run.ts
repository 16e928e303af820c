/** Decides where a batch of matrix work runs, and runs it there. */
import { cpuEngine } from "../engine/cpu/engine.ts";
import { cpuKernels } from "../engine/cpu/kernels.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { type Gpu, openGpu } from "../engine/gpu/device.ts";
import { onGpu } from "../engine/gpu/device-retry.ts";
import { gpuKernels } from "../engine/gpu/kernels.ts";
import type { MatrixBatch, MatrixKernels } from "../engine/matrices.ts";
import { checkBatchOptions, type EngineOptions, noAdapter, wantsGpu } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";

export interface KernelOptions extends EngineOptions {
  signal?: AbortSignal;
  /** Told how many matrices are done. */
  onProgress?: (progress: { count: number; fraction: number }) => void;
}

export interface Work<Result> {
  count: number;
  operands: MatrixBatch[];
  /** A rough count of the arithmetic for one matrix. */
  operations: number;
  fitsGpu: boolean;
  fitsSingle(): boolean;
  /** The arrays for the results: the caller's, or new ones in the precision of the backend. */
  result(kind: "cpu" | "gpu"): Result;
  /** Does the matrices from `first` up to `end`. */
  run(kernels: MatrixKernels, result: Result, first: number, end: number): Promise<void>;
}

/** About a second of work. */
const OPERATIONS_BETWEEN_REPORTS = 1e10;

export function checkKernelOptions(options: KernelOptions): void {
  checkBatchOptions(checkedOptions(options));
}

async function suitsGpu(work: Work<unknown>, { backend = "auto", onWarning }: KernelOptions): Promise<boolean> {
  const forced = backend === "gpu";
  if (!wantsGpu(backend, work.count * work.operations)) return false;
  // Data in double precision is not rounded to single unless the caller asks for the GPU.
  if (!forced && work.operands.some(({ data }) => data instanceof Float64Array)) return false;
  if (!(await openGpu(forced))) {
    if (forced) throw noAdapter();
    return false;
  }
  if (work.fitsGpu && work.fitsSingle()) return true;
  const obstacle = work.fitsGpu ? "outside the range of single precision" : "too large for the GPU kernels";
  if (forced) onWarning?.(`the matrices are ${obstacle}; computing on the CPU`);
  return false;
}

/** The result, with the backend that finished the work. */
export async function runWork<Result>(
  work: Work<Result>,
  options: KernelOptions,
): Promise<Result & { backend: BackendInfo }> {
  const { signal, onProgress, onWarning } = options;
  let useGpu = await suitsGpu(work, options);
  let backend = cpuEngine().info;
  const result = work.result(useGpu ? "gpu" : "cpu");

  function runPart(first: number, end: number): Promise<void> {
    const onCpu = (): Promise<void> => {
      useGpu = false;
      backend = cpuEngine().info;
      return work.run(cpuKernels(), result, first, end);
    };
    const onDevice = (gpu: Gpu): Promise<void> => {
      backend = { kind: "gpu", adapter: gpu.name };
      return work.run(gpuKernels(gpu, work.count), result, first, end);
    };
    return useGpu ? onGpu({ allowSoftware: options.backend === "gpu", onWarning }, onDevice, onCpu) : onCpu();
  }

  const step = onProgress ? Math.ceil(OPERATIONS_BETWEEN_REPORTS / work.operations) : work.count;
  for (let first = 0; first < work.count; first += step) {
    signal?.throwIfAborted();
    const end = Math.min(work.count, first + step);
    await runPart(first, end);
    onProgress?.({ count: end, fraction: end / work.count });
  }
  return { ...result, backend };
}
