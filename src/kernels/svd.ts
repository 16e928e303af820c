/** The public batched singular value decomposition. */
import type { Complex } from "../core/complex.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { svdFitsGpu, svdOperations } from "../engine/gpu/svd.ts";
import type { SvdBatch } from "../engine/matrices.ts";
import {
  isRows,
  joinBatches,
  joinNumbers,
  type MatrixBatchInput,
  type MatrixRows,
  part,
  toBatch,
  toRows,
} from "./operand.ts";
import { svdFitsSingle } from "./range.ts";
import { type KernelOptions, runWork } from "./run.ts";

export interface SvdBatchResult extends SvdBatch {
  backend: BackendInfo;
}

export interface SvdResult {
  u: Complex[][];
  sigma: number[];
  v: Complex[][];
  converged: boolean;
  backend: BackendInfo;
}

/**
 * The thin decomposition A = U·diag(σ)·Vᴴ of one matrix, or of each matrix of a batch, with σ in descending order.
 * U and V have orthonormal columns whatever the rank. The GPU works in single precision, the CPU in double.
 * In a batch, a matrix that holds NaN or infinity is marked as not converged and does not affect the others.
 */
export function svd(matrix: MatrixRows, options?: KernelOptions): Promise<SvdResult>;
export function svd(matrices: MatrixBatchInput, options?: KernelOptions): Promise<SvdBatchResult>;
export async function svd(
  input: MatrixRows | MatrixBatchInput,
  options: KernelOptions = {},
): Promise<SvdResult | SvdBatchResult> {
  const matrices = toBatch("matrices", input);
  const { parts, backend } = await runWork(
    {
      count: matrices.count,
      operands: [matrices],
      resultEntries: matrices.rows * matrices.columns,
      operations: svdOperations(matrices),
      fitsGpu: svdFitsGpu(matrices),
      fitsSingle: () => svdFitsSingle(matrices),
      run: (kernels, first, end) => kernels.svd(part(matrices, first, end), options.signal),
    },
    options,
  );
  const u = joinBatches(parts.map((each) => each.u));
  const v = joinBatches(parts.map((each) => each.v));
  const sigma = joinNumbers(parts.map((each) => each.sigma));
  const converged = joinNumbers(parts.map((each) => each.converged));
  if (!isRows(input)) return { u, sigma, v, converged, backend };
  return { u: toRows(u), sigma: [...sigma], v: toRows(v), converged: converged[0] === 1, backend };
}
