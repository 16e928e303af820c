/** Picks the engine for a job. Engines are shared by all calls and need no disposal. */
import { ComputationError, InputError } from "../core/errors.ts";
import { cpuEngine } from "./cpu/engine.ts";
import type { Backend, Engine } from "./engine.ts";
import { gpuEngine } from "./gpu/engine.ts";
import { isFaster } from "./trial.ts";

export interface EngineOptions {
  /** `auto` by default. */
  backend?: Backend;
  /** Told when the work changes course, as when a lost device sends it to the CPU. */
  onWarning?: (message: string) => void;
}

const BACKENDS: readonly string[] = ["auto", "gpu", "cpu"] satisfies Backend[];

/** Opening a device and compiling shaders takes about as long as the CPU engine needs for this many operations. */
const GPU_BREAK_EVEN = 2e9;

export function checkBackend(backend: Backend = "auto"): Backend {
  if (BACKENDS.includes(backend)) return backend;
  throw new InputError(`backend must be auto, gpu or cpu, not ${JSON.stringify(backend)}`);
}

const CALLBACKS = ["onProgress", "onWarning", "onPoints", "onRow"];

/** Checks the options that all batches share: the backend, the signal and the callbacks. */
export function checkBatchOptions(options: { backend?: Backend; signal?: AbortSignal }): void {
  const { backend, signal } = options;
  checkBackend(backend);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw new InputError("signal must be an AbortSignal");
  const wrong = CALLBACKS.find((name) => !["function", "undefined"].includes(typeof Reflect.get(options, name)));
  if (wrong) throw new InputError(`${wrong} must be a function`);
}

/** Whether a job of roughly this many arithmetic operations should look for a GPU at all. */
export function wantsGpu(backend: Backend, operations: number): boolean {
  return backend === "gpu" || (backend === "auto" && operations >= GPU_BREAK_EVEN);
}

export function noAdapter(): ComputationError {
  return new ComputationError(
    'no WebGPU adapter was found; the "cpu" backend needs none, and `corank devices` tells more',
  );
}

/** The outcome for each adapter, so that all the calls in a process choose alike. */
const trials = new Map<string, Promise<boolean>>();

/** `operations` is a rough count of the arithmetic in the whole job. */
export async function selectEngine(options: EngineOptions, operations: number): Promise<Engine> {
  const backend = checkBackend(options.backend);
  if (!wantsGpu(backend, operations)) return cpuEngine();
  const gpu = await gpuEngine({ allowSoftware: backend === "gpu", onWarning: options.onWarning });
  if (!gpu && backend === "gpu") throw noAdapter();
  if (!gpu || backend === "gpu") return gpu ?? cpuEngine();
  const trial = trials.get(gpu.info.adapter) ?? isFaster(gpu, cpuEngine());
  trials.set(gpu.info.adapter, trial);
  return (await trial) ? gpu : cpuEngine();
}
