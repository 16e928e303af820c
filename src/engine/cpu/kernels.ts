/** The CPU's batched matrix product and SVD, in double precision. */
import type { MatrixBatch, MatrixKernels, ProductJob, SvdBatch } from "../matrices.ts";
import { compile } from "./compile.ts";
import { emitMatmul, type ProductShape } from "./modules/matmul.ts";
import { emitSvd } from "./modules/svd.ts";
import { runJob } from "./schedule.ts";

/** Moving a number to a worker and back takes about as long as this many operations. */
const OPERATIONS_TO_MOVE = 8;

/** A copy of some matrices of a batch, or of its only one. */
function share({ rows, columns, count: all, data }: MatrixBatch, first: number, count: number): MatrixBatch["data"] {
  const length = 2 * rows * columns;
  return all === 1 ? data.slice(0, length) : data.slice(first * length, (first + count) * length);
}

function place({ rows, columns, data }: MatrixBatch, part: Float64Array, first: number): void {
  data.set(part, 2 * rows * columns * first);
}

async function matmul({ a, b, adjointA, adjointB, signal }: ProductJob, product: MatrixBatch): Promise<void> {
  const [m, k] = adjointA ? [a.columns, a.rows] : [a.rows, a.columns];
  const n = adjointB ? b.rows : b.columns;
  const shape: ProductShape = { m, k, n, adjointA, adjointB, singleA: a.count === 1, singleB: b.count === 1 };
  await runJob({
    kind: "matrices",
    compiled: await compile(`matmul ${Object.values(shape)}`, (module) => emitMatmul(module, shape)),
    count: product.count,
    operations: 2 * m * k * n + OPERATIONS_TO_MOVE * (m * k + k * n + m * n),
    signal,
    inputFor: (first, count) => ({ count, a: share(a, first, count), b: share(b, first, count) }),
    receive: (result, first) => place(product, result.product, first),
  });
}

async function svd(matrices: MatrixBatch, { u, sigma, v, converged }: SvdBatch, signal?: AbortSignal): Promise<void> {
  const { rows, columns, count } = matrices;
  const size = Math.min(rows, columns);
  await runJob({
    kind: "matrices",
    compiled: await compile(`svd ${rows} ${columns}`, (module) => emitSvd(module, rows, columns)),
    count,
    operations: rows * columns * (12 * size + 20 * OPERATIONS_TO_MOVE),
    signal,
    inputFor: (first, length) => ({ count: length, a: share(matrices, first, length) }),
    receive(result, first) {
      place(u, result.u, first);
      place(v, result.v, first);
      sigma.set(result.sigma, size * first);
      converged.set(result.converged, first);
    },
  });
}

const KERNELS: MatrixKernels = { matmul, svd };

export const cpuKernels = (): MatrixKernels => KERNELS;
