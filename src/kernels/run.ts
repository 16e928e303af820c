/** Decides where a batch of matrix work runs, and runs it there. */
import { InputError } from "../core/errors.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { cpuKernels } from "../engine/cpu/kernels.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { openGpu } from "../engine/gpu/device.ts";
import { onGpu } from "../engine/gpu/device-retry.ts";
import { gpuKernels } from "../engine/gpu/kernels.ts";
import type { MatrixBatch, MatrixKernels } from "../engine/matrices.ts";
import { checkBackend, type EngineOptions, noAdapter, wantsGpu } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";

export interface KernelOptions extends EngineOptions {
  signal?: AbortSignal;
  /** Told how many matrices are done. */
  onProgress?: (progress: { count: number; fraction: number }) => void;
}

export interface Work<Part> {
  count: number;
  operands: MatrixBatch[];
  /** The entries of the result for one matrix. */
  resultEntries: number;
  /** A rough count of the arithmetic for one matrix. */
  operations: number;
  fitsGpu: boolean;
  fitsSingle(): boolean;
  /** Does the matrices from `first` up to `end`. */
  run(kernels: MatrixKernels, first: number, end: number): Promise<Part>;
}

/** About a second of work. */
const OPERATIONS_BETWEEN_REPORTS = 1e10;
/** 4 GiB in double precision, which is as much as one typed array can be relied on to hold. */
const MAX_RESULT_ENTRIES = 2 ** 28;

function checkOptions(options: KernelOptions): void {
  const { backend, signal, onProgress, onWarning } = checkedOptions(options);
  checkBackend(backend);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw new InputError("signal must be an AbortSignal");
  for (const [name, callback] of Object.entries({ onProgress, onWarning })) {
    if (callback !== undefined && typeof callback !== "function") throw new InputError(`${name} must be a function`);
  }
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

/** The results in one or more parts, and the backend that finished the work. */
export async function runWork<Part>(
  work: Work<Part>,
  options: KernelOptions,
): Promise<{ parts: Part[]; backend: BackendInfo }> {
  checkOptions(options);
  const { signal, onProgress, onWarning } = options;
  if (work.count * work.resultEntries > MAX_RESULT_ENTRIES) {
    throw new InputError(`the result would have more than ${MAX_RESULT_ENTRIES} entries; split the batch`);
  }
  let backend = cpuEngine().info;
  let useGpu = await suitsGpu(work, options);

  function runPart(first: number, end: number): Promise<Part> {
    const onCpu = (): Promise<Part> => {
      useGpu = false;
      backend = cpuEngine().info;
      return work.run(cpuKernels(), first, end);
    };
    if (!useGpu) return onCpu();
    return onGpu(
      { allowSoftware: options.backend === "gpu", onWarning },
      (gpu) => {
        backend = { kind: "gpu", adapter: gpu.name };
        return work.run(gpuKernels(gpu, work.count), first, end);
      },
      onCpu,
    );
  }

  const step = onProgress ? Math.ceil(OPERATIONS_BETWEEN_REPORTS / work.operations) : work.count;
  const parts: Part[] = [];
  let done = 0;
  do {
    signal?.throwIfAborted();
    const end = Math.min(work.count, done + step);
    parts.push(await runPart(done, end));
    done = end;
    onProgress?.({ count: done, fraction: done === work.count ? 1 : done / work.count });
  } while (done < work.count);
  return { parts, backend };
}
