/** The batched SVD on the device: picks a kernel by size and adapter. The method is set out in svd-common.wgsl. */
import rotation from "../../../shaders/rotation.wgsl?raw";
import common from "../../../shaders/svd-common.wgsl?raw";
import cooperative from "../../../shaders/svd-cooperative.wgsl?raw";
import registers from "../../../shaders/svd-registers.wgsl?raw";
import vectors from "../../../shaders/svd-vectors.wgsl?raw";
import type { MatrixBatch, SvdBatch } from "../matrices.ts";
import type { Gpu } from "./device.ts";
import { specialize } from "./kernels-source.ts";
import { type Dispatch, outputInto, runStream, type StreamOutput } from "./kernels-stream.ts";
import { unroll } from "./unroll.ts";

export interface SvdTuning {
  kernel: "registers" | "cooperative";
  /** In the cooperative kernel, the most invocations that share a pair of columns. */
  lanes: number;
  maxSweeps: number;
}

/** Random matrices take 5 to 10 sweeps, and graded ones without preconditioning up to about 20. */
const MAX_SWEEPS = 40;
const THREADS = 64;
/** The limit in compatibility mode. */
const MOST_INVOCATIONS = 128;
/** What 16 KiB of workgroup memory hold beside the partial sums. */
const LOCAL_ENTRIES = 1700;
/** Words of a `Summary` after its singular values. */
const SUMMARY_TAIL = 3;

/**
 * llvmpipe silently ends all loops of an invocation after 65,535 turns in all. Within these sizes the longest
 * dispatch, `extend` on 128 × 64 with every projection needed, takes about 30,000.
 */
export function svdFitsGpu({ rows, columns }: MatrixBatch): boolean {
  return Math.min(rows, columns) <= 64 && Math.max(rows, columns) <= 1024 && rows * columns <= 8192;
}

/** A rough count of the arithmetic for one matrix. */
export function svdOperations({ rows, columns }: MatrixBatch): number {
  return 200 * rows * columns * Math.min(rows, columns);
}

export function tuneSvd(gpu: Gpu, { rows, columns, count }: MatrixBatch): SvdTuning {
  // Hardware runs out of registers early. Software pays dearly for barriers, but takes seconds to compile a large
  // unrolled kernel, which only a large batch repays.
  const mostEntries = gpu.software ? (count >= 1000 ? 256 : 64) : 36;
  const kernel = rows * columns <= mostEntries && Math.max(rows, columns) <= 32 ? "registers" : "cooperative";
  return { kernel, lanes: gpu.software ? 1 : 32, maxSweeps: MAX_SWEEPS };
}

async function compile(gpu: Gpu, { rows, columns }: MatrixBatch, tuning: SvdTuning): Promise<Dispatch[]> {
  const [M, K] = [Math.max(rows, columns), Math.min(rows, columns)];
  const constants = { M, K, WIDE: rows < columns, MAX_SWEEPS: tuning.maxSweeps, THREADS };
  if (tuning.kernel === "registers") {
    const pipeline = await gpu.pipeline(
      specialize({ ...constants, HEIGHT: M }, rotation, common, unroll(registers, { M, K })),
    );
    return [{ pipeline, workgroupsPerMatrix: 1 / THREADS, times: 1 }];
  }
  const TEAMS = Math.ceil(K / 2);
  const LANES = Math.min(tuning.lanes, K, Math.floor(MOST_INVOCATIONS / TEAMS));
  const code = specialize(
    { ...constants, TEAMS, LANES, HEIGHT: K, LOCAL: K * K <= LOCAL_ENTRIES },
    rotation,
    common,
    cooperative,
    vectors,
  );
  return Promise.all(
    Object.entries({ factor: 1, sweep: tuning.maxSweeps, sort: 1, extend: K }).map(async ([entry, times]) => ({
      pipeline: await gpu.pipeline(code, entry),
      workgroupsPerMatrix: 1,
      times,
    })),
  );
}

function summaryOutput(k: number, { sigma, converged }: Pick<SvdBatch, "sigma" | "converged">): StreamOutput {
  const stride = k + SUMMARY_TAIL;
  return {
    stride,
    receive(words, first) {
      const integers = new Int32Array(words.buffer, words.byteOffset, words.length);
      for (let at = 0, matrix = first; at < words.length; at += stride, matrix++) {
        for (let j = 0; j < k; j++) sigma[matrix * k + j] = words[at + j];
        converged[matrix] = integers[at + k + 1] === k ? integers[at + k] : 0;
      }
    },
  };
}

export async function gpuSvd(
  gpu: Gpu,
  matrices: MatrixBatch,
  result: SvdBatch,
  tuning: SvdTuning,
  signal?: AbortSignal,
): Promise<void> {
  const { count, data } = matrices;
  const k = Math.min(matrices.rows, matrices.columns);
  const [left, right] = matrices.rows < matrices.columns ? [result.v, result.u] : [result.u, result.v];
  const stride = 2 * left.rows * k;
  await runStream(gpu, {
    count,
    signal,
    operations: svdOperations(matrices),
    uniforms: (chunkCount) => Int32Array.of(chunkCount),
    inputs: [{ data, stride }],
    outputs: [
      outputInto(left),
      { ...outputInto(right), scratch: tuning.kernel === "cooperative" ? 2 * k * (k + 2) : 0 },
      summaryOutput(k, result),
    ],
    dispatches: await compile(gpu, matrices, tuning),
  });
}
