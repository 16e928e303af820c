/** The contract of the batched matrix kernels, which both engines implement. */

/** `count` complex matrices, one after another, each row by row, each entry as `re, im`. */
export interface MatrixBatch<Data extends Float32Array | Float64Array = Float32Array | Float64Array> {
  rows: number;
  columns: number;
  count: number;
  data: Data;
}

export interface ProductJob {
  /** Either operand may hold a single matrix, which then multiplies every matrix of the other. */
  a: MatrixBatch;
  b: MatrixBatch;
  /** Use the conjugate transpose of that operand. */
  adjointA: boolean;
  adjointB: boolean;
  signal?: AbortSignal;
}

/** Thin decompositions A = U·diag(σ)·Vᴴ with k = min(rows, columns). */
export interface SvdBatch {
  /** rows × k, with orthonormal columns whatever the rank. */
  u: MatrixBatch;
  /** k values a matrix, largest first. */
  sigma: Float32Array | Float64Array;
  /** columns × k, with orthonormal columns whatever the rank. */
  v: MatrixBatch;
  /** 1 for each matrix whose rotations converged; 0 if they did not, or if it held NaN or infinity. */
  converged: Uint8Array;
}

/**
 * The GPU computes in single precision and the CPU in double. Each fills the caller's arrays, of either precision,
 * since touching fresh memory can cost more than the arithmetic. A batch has at least one matrix.
 */
export interface MatrixKernels {
  matmul(job: ProductJob, product: MatrixBatch): Promise<void>;
  svd(matrices: MatrixBatch, result: SvdBatch, signal?: AbortSignal): Promise<void>;
}
