/** The public batched singular value decomposition. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { svdFitsGpu, svdOperations } from "../engine/gpu/svd.ts";
import type { MatrixBatch, SvdBatch } from "../engine/matrices.ts";
import {
  checkApart,
  givenBatch,
  isRows,
  type MatrixBatchInput,
  type MatrixRows,
  newBatch,
  PRECISION,
  part,
  toBatch,
  toRows,
} from "./operand.ts";
import { checkHolds, svdFitsSingle } from "./range.ts";
import { checkKernelOptions, type KernelOptions, runWork } from "./run.ts";

export interface SvdOptions extends KernelOptions {
  /** Arrays to fill in place of new ones, such as an earlier result of the same shape. */
  out?: SvdBatch;
}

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

function resultFor(matrices: MatrixBatch, kind: "cpu" | "gpu", out?: SvdBatch): SvdBatch {
  const { count } = matrices;
  const k = Math.min(matrices.rows, matrices.columns);
  const [uShape, vShape] = [matrices.rows, matrices.columns].map((rows) => ({ rows, columns: k, count }));
  if (!out) {
    const [u, v] = [newBatch(uShape, kind), newBatch(vShape, kind)];
    return { u, sigma: new PRECISION[kind](k * count), v, converged: new Uint8Array(count) };
  }
  const [u, v] = [givenBatch("out.u", out.u, uShape), givenBatch("out.v", out.v, vShape)];
  const { sigma, converged } = out;
  if (!(sigma instanceof Float32Array || sigma instanceof Float64Array) || sigma.length !== k * count) {
    throw new InputError(`out.sigma must be a Float32Array or Float64Array of length ${k * count}`);
  }
  if (!(converged instanceof Uint8Array) || converged.length !== count) {
    throw new InputError(`out.converged must be a Uint8Array of length ${count}`);
  }
  checkApart([u.data, sigma, v.data, converged], [matrices.data]);
  if (kind === "cpu") checkHolds([sigma], () => svdFitsSingle(matrices));
  return { u, sigma, v, converged };
}

function partOf({ u, sigma, v, converged }: SvdBatch, first: number, end: number): SvdBatch {
  return {
    u: part(u, first, end),
    sigma: sigma.subarray(first * u.columns, end * u.columns),
    v: part(v, first, end),
    converged: converged.subarray(first, end),
  };
}

/**
 * The thin decomposition A = U·diag(σ)·Vᴴ of one matrix, or of each matrix of a batch, with σ in descending order.
 * U and V have orthonormal columns whatever the rank. The GPU works in single precision, the CPU in double.
 * In a batch, a matrix that holds NaN or infinity is marked as not converged and does not affect the others.
 */
export function svd(matrix: MatrixRows, options?: KernelOptions): Promise<SvdResult>;
export function svd(matrices: MatrixBatchInput, options?: SvdOptions): Promise<SvdBatchResult>;
export async function svd(
  input: MatrixRows | MatrixBatchInput,
  options: SvdOptions = {},
): Promise<SvdResult | SvdBatchResult> {
  const matrices = toBatch("matrices", input);
  checkKernelOptions(options);
  const result = await runWork(
    {
      count: matrices.count,
      operands: [matrices],
      operations: svdOperations(matrices),
      fitsGpu: svdFitsGpu(matrices),
      fitsSingle: () => svdFitsSingle(matrices),
      result: (kind) => resultFor(matrices, kind, options.out),
      run: (kernels, all, first, end) =>
        kernels.svd(part(matrices, first, end), partOf(all, first, end), options.signal),
    },
    options,
  );
  if (!isRows(input)) return result;
  const { u, sigma, v, converged, backend } = result;
  return { u: toRows(u), sigma: [...sigma], v: toRows(v), converged: converged[0] === 1, backend };
}
