/**
 * The one WebGPU device that all GPU work shares: opened on first use, opened again after a loss, never disposed.
 * Whatever the device can do wrong reaches the caller as a `DeviceFailure`, never as silently stale data, provided
 * that every call that creates or submits something runs inside `guard`.
 */
import { findAdapter } from "#platform/webgpu";
import { ComputationError } from "../../core/errors.ts";
import { RecentlyUsed } from "../../core/recently-used.ts";

/** `GPUBufferUsage`, which is no global in Node. */
export const Usage = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128, indirect: 256 } as const;

const STORAGE = Usage.storage | Usage.copySource | Usage.copyTarget;
const MAP_MODE_READ = 1;

/** Enough for every shader of a long solve; a server that sees system after system must not keep them all. */
const CACHED_PIPELINES = 96;

/** llvmpipe does not call itself a fallback adapter. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|\bwarp\b/i;

/**
 * `lost`: try again on the device that `openGpu` gives next. `memory`: try again with less.
 * `rejected`: this device will not compile or run the work, and would not the next time.
 */
export type FailureKind = "lost" | "memory" | "rejected";

export class DeviceFailure extends ComputationError {
  readonly kind: FailureKind;

  constructor(kind: FailureKind, detail: string) {
    const what = { lost: "was lost", memory: "ran out of memory", rejected: "rejected the work" }[kind];
    super(`the GPU ${what} (${detail.trim()})`);
    this.kind = kind;
  }
}

function describe(info: GPUAdapterInfo): { name: string; software: boolean } {
  const words = [info.vendor, info.architecture, info.device, info.description].join(" ");
  const driver = SOFTWARE_NAMES.exec(words)?.[0].replace(/swiftshader/i, "SwiftShader");
  // wgpu gives PCI numbers for the vendor and the device.
  const inWords = (...names: string[]): string[] => names.filter((name) => name && Number.isNaN(Number(name)));
  const model = inWords(info.device, info.description)[0] ?? inWords(info.vendor, info.architecture).join(" ");
  return { name: driver ?? (model || "WebGPU adapter"), software: driver !== undefined || !!info.isFallbackAdapter };
}

export class Gpu {
  /** It has the default limits: 128 invocations a workgroup in compatibility mode, else 256. */
  readonly device: GPUDevice;
  /** Such as `llvmpipe`, `SwiftShader` or `apple-m2`. */
  readonly name: string;
  readonly software: boolean;
  #lossMessage: string | undefined;
  readonly #pipelines = new RecentlyUsed<Promise<GPUComputePipeline>>(CACHED_PIPELINES);

  constructor(device: GPUDevice, info: GPUAdapterInfo) {
    this.device = device;
    ({ name: this.name, software: this.software } = describe(info));
    device.lost.then(({ message }) => {
      this.#lossMessage ??= message;
    });
  }

  get lost(): boolean {
    return this.#lossMessage !== undefined;
  }

  /** Runs synchronous WebGPU calls at once, and resolves to their result when the device has accepted them. */
  async guard<T>(calls: () => T): Promise<T> {
    const { device } = this;
    const filters = ["validation", "internal", "out-of-memory"] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    let result: T;
    let scopes: Promise<(GPUError | null)[]>;
    try {
      result = calls();
    } finally {
      scopes = Promise.all(filters.map(() => device.popErrorScope().catch((error: GPUError) => error)));
    }
    const [memory, internal, validation] = await scopes;
    if (this.#lossMessage !== undefined) throw new DeviceFailure("lost", this.#lossMessage);
    // A failed allocation also makes every use of the buffer invalid, so it comes first.
    if (memory) throw new DeviceFailure("memory", memory.message);
    const error = internal ?? validation;
    if (error) throw new DeviceFailure("rejected", error.message);
    return result;
  }

  /** Compiles WGSL, or recalls it. The layout is automatic unless given; a source must always have the same one. */
  pipeline(code: string, entryPoint = "main", layout?: GPUPipelineLayout): Promise<GPUComputePipeline> {
    const key = `${entryPoint}\n${code}`;
    const pipeline = this.#pipelines.obtain(key, () => this.#compile(code, entryPoint, layout));
    pipeline.catch((error: DeviceFailure) => error.kind === "rejected" || this.#pipelines.forget(key));
    return pipeline;
  }

  async #compile(code: string, entryPoint: string, layout?: GPUPipelineLayout): Promise<GPUComputePipeline> {
    const module = await this.guard(() => this.device.createShaderModule({ code }));
    try {
      return await this.device.createComputePipelineAsync({
        layout: layout ?? "auto",
        compute: { module, entryPoint },
      });
    } catch (error) {
      throw new DeviceFailure(this.lost ? "lost" : "rejected", (error as Error).message);
    }
  }

  /** A zeroed buffer; by default for storage, and for copies both ways. Destroy it when done. */
  buffer(bytes: number, usage: number = STORAGE): GPUBuffer {
    return this.device.createBuffer({ size: Math.max(16, 16 * Math.ceil(bytes / 16)), usage });
  }

  /** A new buffer that holds `data`, whose length in bytes must be a multiple of 4. */
  upload(data: ArrayBufferView, usage: number = STORAGE): GPUBuffer {
    const buffer = this.buffer(data.byteLength, usage | Usage.copyTarget);
    this.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
    return buffer;
  }

  /** Binds the buffers to group 0, at bindings 0, 1, 2, … */
  bind(pipeline: GPUComputePipeline, buffers: readonly GPUBuffer[]): GPUBindGroup {
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  }

  /** Waits for a `mapRead` buffer, and lends its first `bytes` to `use`, which must copy what it keeps. */
  async map<T>(staging: GPUBuffer, bytes: number, use: (contents: ArrayBuffer) => T): Promise<T> {
    let contents: ArrayBuffer | undefined;
    try {
      await staging.mapAsync(MAP_MODE_READ, 0, bytes);
      contents = staging.getMappedRange(0, bytes);
    } catch (error) {
      if (error instanceof RangeError) throw new DeviceFailure("memory", error.message);
      // Otherwise a valid request fails only on a lost device, and the news of the loss may come later than this.
      this.#lossMessage ??= (error as Error).message;
    }
    if (this.#lossMessage !== undefined) throw new DeviceFailure("lost", this.#lossMessage);
    try {
      return use(contents as ArrayBuffer);
    } finally {
      staging.unmap();
    }
  }

  /** A copy of part of a buffer, as the work submitted before this call leaves it. */
  async read(source: GPUBuffer, bytes = source.size, offset = 0): Promise<ArrayBuffer> {
    if (bytes === 0) return new ArrayBuffer(0);
    let staging: GPUBuffer | undefined;
    try {
      const filled = await this.guard(() => {
        staging = this.buffer(bytes, Usage.mapRead | Usage.copyTarget);
        const encoder = this.device.createCommandEncoder();
        encoder.copyBufferToBuffer(source, offset, staging, 0, bytes);
        this.device.queue.submit([encoder.finish()]);
        return staging;
      });
      return await this.map(filled, bytes, (contents) => contents.slice(0));
    } finally {
      staging?.destroy();
    }
  }
}

let shared: Gpu | undefined;
/** Why the last search found nothing, by whether it allowed software. A search is not repeated. */
const absences = new Map<boolean, string>();
let searches: Promise<unknown> = Promise.resolve();

async function search(allowSoftware: boolean): Promise<Gpu | string> {
  if (shared && !shared.lost) return shared;
  const known = absences.get(allowSoftware);
  if (known !== undefined) return known;
  const adapter = await findAdapter(allowSoftware);
  if (typeof adapter === "string") {
    // After a loss the adapter may be away only for a moment.
    if (!shared) absences.set(allowSoftware, adapter);
    return adapter;
  }
  try {
    shared = new Gpu(await adapter.requestDevice(), adapter.info);
    return shared;
  } catch (error) {
    return `the adapter gave no device: ${(error as Error).message}`;
  }
}

/** The shared device, or the reason why there is none. */
export async function probeGpu(allowSoftware: boolean): Promise<Gpu | string> {
  // One search at a time, so that callers who arrive together share a device.
  const found = searches.then(() => search(allowSoftware));
  searches = found.catch(() => undefined);
  const gpu = await found;
  return typeof gpu !== "string" && gpu.software && !allowSoftware ? "the only adapter is software" : gpu;
}

/** The shared device, or a new one if that was lost. Cheap to call for every job. */
export async function openGpu(allowSoftware: boolean): Promise<Gpu | undefined> {
  const gpu = await probeGpu(allowSoftware);
  return typeof gpu === "string" ? undefined : gpu;
}
