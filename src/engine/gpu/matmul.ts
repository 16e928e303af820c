/** The batched complex product on the device: picks a kernel by size and adapter. */
import common from "../../../shaders/matmul-common.wgsl?raw";
import cooperative from "../../../shaders/matmul-cooperative.wgsl?raw";
import registers from "../../../shaders/matmul-registers.wgsl?raw";
import type { MatrixBatch, ProductJob } from "../matrices.ts";
import type { Gpu } from "./device.ts";
import { specialize } from "./kernels-source.ts";
import { type Dispatch, outputInto, runStream, type StreamInput } from "./kernels-stream.ts";
import { unroll } from "./unroll.ts";

export interface ProductShape {
  rows: number;
  inner: number;
  columns: number;
  count: number;
}

export type ProductKernel = "registers" | "cooperative";

/** A workgroup is this many invocations squared. */
const SIDE = 8;
const THREADS = SIDE * SIDE;
/** On software adapters a read from memory costs as much as dozens of operations, so larger tiles win. */
const LONGEST_TILE_SIDE = { software: 8, hardware: 4 };

export function productShape({ a, b, adjointA, adjointB }: ProductJob): ProductShape {
  const [rows, inner] = adjointA ? [a.columns, a.rows] : [a.rows, a.columns];
  return { rows, inner, columns: adjointB ? b.rows : b.columns, count: a.count === 1 ? b.count : a.count };
}

/** A rough count of the arithmetic for one product. */
export function productOperations({ rows, inner, columns }: ProductShape): number {
  return 8 * rows * inner * columns;
}

/** One product must fit one short dispatch, and its loop must stay far from the 65,535 turns that llvmpipe allows. */
export function productFitsGpu({ rows, inner, columns }: ProductShape): boolean {
  const entries = Math.max(rows * inner, inner * columns, rows * columns);
  return inner <= 16_384 && entries <= 2 ** 20 && rows * inner * columns <= 2 ** 27;
}

function chooseKernel(gpu: Gpu, { rows, inner, columns }: ProductShape): ProductKernel {
  return !gpu.software && Math.min(rows, inner, columns) >= 2 * SIDE ? "cooperative" : "registers";
}

async function compile(gpu: Gpu, { rows, columns }: ProductShape, kernel: ProductKernel): Promise<Dispatch> {
  const together = kernel === "cooperative";
  const longest = LONGEST_TILE_SIDE[gpu.software && !together ? "software" : "hardware"];
  const tilesInBlock = together ? SIDE : 1;
  const blocks = (length: number): number => Math.ceil(length / (longest * tilesInBlock));
  // The blocks are made as even as they can be, so that little is computed past the edge.
  const tileSide = (length: number): number => Math.ceil(length / (blocks(length) * tilesInBlock));
  const constants = { TILE_ROWS: tileSide(rows), TILE_COLUMNS: tileSide(columns), SIDE, THREADS };
  const code = specialize(constants, unroll(common + (together ? cooperative : registers), constants));
  const workgroupsPerMatrix = (blocks(rows) * blocks(columns)) / (together ? 1 : THREADS);
  return { pipeline: await gpu.pipeline(code), workgroupsPerMatrix, times: 1 };
}

function input({ rows, columns, count, data }: MatrixBatch): StreamInput {
  return { data, stride: count === 1 ? 0 : 2 * rows * columns };
}

/** The shader's `Factor`. The sum of the product runs either along the stored rows or down the stored columns. */
function factor(matrices: MatrixBatch, alongRows: boolean, adjoint: boolean): number[] {
  const strides = alongRows ? [matrices.columns, 1] : [1, matrices.columns];
  return [input(matrices).stride / 2, ...strides, adjoint ? -1 : 1];
}

export async function gpuMatmul(
  gpu: Gpu,
  job: ProductJob,
  result: MatrixBatch,
  kernel = chooseKernel(gpu, productShape(job)),
): Promise<void> {
  const shape = productShape(job);
  const { rows, inner, columns, count } = shape;
  const factors = [...factor(job.a, !job.adjointA, job.adjointA), ...factor(job.b, job.adjointB, job.adjointB)];
  await runStream(gpu, {
    count,
    signal: job.signal,
    operations: productOperations(shape),
    uniforms: (chunkCount) => Int32Array.of(...factors, chunkCount, rows, inner, columns),
    inputs: [input(job.a), input(job.b)],
    outputs: [outputInto(result)],
    dispatches: [await compile(gpu, shape, kernel)],
  });
}
