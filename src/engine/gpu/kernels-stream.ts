/** Streams a batch of matrices through the device in chunks, several at a time, each of bounded size and duration. */
import type { MatrixBatch } from "../matrices.ts";
import { type Gpu, Usage } from "./device.ts";

export interface StreamInput {
  data: Float32Array | Float64Array;
  /** Numbers for each matrix; 0 if all matrices share `data`. */
  stride: number;
}

export interface StreamOutput {
  /** 32-bit words for each matrix. */
  stride: number;
  /** Further words for each matrix at the end of the buffer, for the shader's own use. */
  scratch?: number;
  /** Takes the results from matrix `first` on. They are valid only during the call. */
  receive(words: Float32Array, first: number): void;
}

export interface Dispatch {
  pipeline: GPUComputePipeline;
  /** May be a fraction. */
  workgroupsPerMatrix: number;
  times: number;
}

/** The shader's bindings are the uniforms, the inputs and the outputs, in that order. */
export interface Stream {
  count: number;
  /** A rough count of the arithmetic for one matrix. */
  operations: number;
  uniforms(chunkCount: number): Int32Array;
  inputs: StreamInput[];
  outputs: StreamOutput[];
  dispatches: Dispatch[];
  signal?: AbortSignal;
}

export function outputInto({ rows, columns, data }: MatrixBatch): StreamOutput {
  const stride = 2 * rows * columns;
  return { stride, receive: (words, first) => data.set(words, stride * first) };
}

/** A software adapter is fastest when a chunk stays in the processor's cache; hardware wants few large ones. */
const CHUNK_BYTES = { software: 2 ** 21, hardware: 2 ** 25 };
const IN_FLIGHT = { software: 1, hardware: 3 };
/** Any hardware does this much in a blink. Later chunks are sized by the clock. */
const FIRST_CHUNK_OPERATIONS = 1e9;
/** Well under the 2 s after which Windows resets a GPU, and above the 100 ms that Firefox adds to a read. */
const CHUNK_MILLISECONDS = 250;
const MOST_GROWTH = 4;

/** The buffers for one chunk at a time. */
class Lane {
  readonly #gpu: Gpu;
  readonly #stream: Stream;
  readonly #uniforms: GPUBuffer;
  readonly #inputs: GPUBuffer[];
  readonly #outputs: GPUBuffer[];
  readonly #staging: GPUBuffer;
  readonly #groups: GPUBindGroup[];

  constructor(gpu: Gpu, stream: Stream, capacity: number) {
    this.#gpu = gpu;
    this.#stream = stream;
    // The last workgroup may write results for matrices that are not there.
    const paddedCapacity = capacity + Math.ceil(1 / stream.dispatches[0].workgroupsPerMatrix) - 1;
    this.#uniforms = gpu.upload(stream.uniforms(capacity), Usage.uniform);
    this.#inputs = stream.inputs.map(({ data, stride }) =>
      stride === 0 ? gpu.upload(single(data)) : gpu.buffer(4 * stride * capacity),
    );
    this.#outputs = stream.outputs.map(({ stride, scratch = 0 }) =>
      gpu.buffer(4 * (stride + scratch) * paddedCapacity),
    );
    this.#staging = gpu.buffer(4 * totalStride(stream.outputs) * capacity, Usage.mapRead | Usage.copyTarget);
    this.#groups = stream.dispatches.map(({ pipeline }) =>
      gpu.bind(pipeline, [this.#uniforms, ...this.#inputs, ...this.#outputs]),
    );
  }

  async run(first: number, count: number): Promise<void> {
    const { outputs } = this.#stream;
    await this.#gpu.guard(() => this.#submit(first, count));
    await this.#gpu.map(this.#staging, 4 * totalStride(outputs) * count, (contents) => {
      let offset = 0;
      for (const { stride, receive } of outputs) {
        receive(new Float32Array(contents, offset, stride * count), first);
        offset += 4 * stride * count;
      }
    });
  }

  #submit(first: number, count: number): void {
    const { device } = this.#gpu;
    const { uniforms, inputs, outputs, dispatches } = this.#stream;
    const write = (buffer: GPUBuffer, data: ArrayBufferView): void =>
      device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
    write(this.#uniforms, uniforms(count));
    for (const [i, { data, stride }] of inputs.entries()) {
      if (stride > 0) write(this.#inputs[i], single(data.subarray(stride * first, stride * (first + count))));
    }

    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    for (const [i, { pipeline, workgroupsPerMatrix, times }] of dispatches.entries()) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.#groups[i]);
      for (let turn = 0; turn < times; turn++) pass.dispatchWorkgroups(Math.ceil(workgroupsPerMatrix * count));
    }
    pass.end();
    let offset = 0;
    for (const [i, { stride }] of outputs.entries()) {
      encoder.copyBufferToBuffer(this.#outputs[i], 0, this.#staging, offset, 4 * stride * count);
      offset += 4 * stride * count;
    }
    device.queue.submit([encoder.finish()]);
  }

  destroy(): void {
    for (const buffer of [this.#uniforms, this.#staging, ...this.#inputs, ...this.#outputs]) buffer.destroy();
  }
}

function single(data: Float32Array | Float64Array): Float32Array {
  return data instanceof Float32Array ? data : new Float32Array(data);
}

function totalStride(parts: readonly { stride: number }[]): number {
  return parts.reduce((sum, { stride }) => sum + stride, 0);
}

export async function runStream(gpu: Gpu, stream: Stream): Promise<void> {
  const kind = gpu.software ? "software" : "hardware";
  const byMemory = CHUNK_BYTES[kind] / (4 * totalStride([...stream.inputs, ...stream.outputs]));
  const byWorkgroups = gpu.device.limits.maxComputeWorkgroupsPerDimension / stream.dispatches[0].workgroupsPerMatrix;
  const capacity = Math.max(1, Math.floor(Math.min(stream.count, byMemory, byWorkgroups)));
  const least = Math.min(capacity, Math.ceil(FIRST_CHUNK_OPERATIONS / stream.operations));
  let size = least;
  let next = 0;

  async function work(): Promise<void> {
    const lane = await gpu.guard(() => new Lane(gpu, stream, capacity));
    try {
      while (next < stream.count) {
        stream.signal?.throwIfAborted();
        const [first, count, started] = [next, Math.min(size, stream.count - next), performance.now()];
        next += count;
        await lane.run(first, count);
        const growth = Math.min(MOST_GROWTH, CHUNK_MILLISECONDS / (performance.now() - started));
        size = Math.max(least, Math.min(capacity, Math.floor(count * growth)));
      }
    } finally {
      // After a failure, the other lanes have nothing left to do.
      next = stream.count;
      lane.destroy();
    }
  }

  // All lanes must have ended before a failure is reported, or one could still write to the caller's arrays.
  const lanes = Array.from({ length: Math.min(IN_FLIGHT[kind], Math.ceil(stream.count / least)) }, work);
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
}
