/** The public batched complex matrix product. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { productFitsGpu, productOperations, productShape } from "../engine/gpu/matmul.ts";
import type { MatrixBatch, ProductJob } from "../engine/matrices.ts";
import { checkedOptions } from "../input/arguments.ts";
import { isRows, joinBatches, type MatrixBatchInput, type MatrixRows, part, toBatch, toRows } from "./operand.ts";
import { productFitsSingle } from "./range.ts";
import { type KernelOptions, runWork } from "./run.ts";

export interface MatmulOptions extends KernelOptions {
  /** Use the conjugate transpose of that factor. */
  adjointA?: boolean;
  adjointB?: boolean;
}

export interface MatmulBatchResult extends MatrixBatch {
  backend: BackendInfo;
}

function checkFactors({ a, b, adjointA, adjointB }: ProductJob): void {
  const [left, right] = [
    adjointA ? [a.columns, a.rows] : [a.rows, a.columns],
    adjointB ? [b.columns, b.rows] : [b.rows, b.columns],
  ];
  if (left[1] !== right[0]) {
    const after = adjointA || adjointB ? " (after taking adjoints)" : "";
    throw new InputError(`cannot multiply ${left.join("×")} by ${right.join("×")}${after}`);
  }
  if (a.count !== b.count && a.count !== 1 && b.count !== 1) {
    throw new InputError(`a has ${a.count} matrices and b has ${b.count}; give equally many, or a single one`);
  }
}

/**
 * The product of two matrices, or of the corresponding matrices of two batches. A single matrix multiplies each matrix
 * of a batch. The GPU works in single precision, the CPU in double.
 */
export function matmul(a: MatrixRows, b: MatrixRows, options?: MatmulOptions): Promise<Complex[][]>;
export function matmul(
  a: MatrixBatchInput | MatrixRows,
  b: MatrixBatchInput | MatrixRows,
  options?: MatmulOptions,
): Promise<MatmulBatchResult>;
export async function matmul(
  left: MatrixBatchInput | MatrixRows,
  right: MatrixBatchInput | MatrixRows,
  options: MatmulOptions = {},
): Promise<Complex[][] | MatmulBatchResult> {
  const [a, b] = [toBatch("a", left), toBatch("b", right)];
  const { adjointA, adjointB, signal } = checkedOptions(options);
  const job = { a, b, adjointA: Boolean(adjointA), adjointB: Boolean(adjointB), signal };
  checkFactors(job);
  const shape = productShape(job);
  const { parts, backend } = await runWork(
    {
      count: shape.count,
      operands: [a, b],
      resultEntries: shape.rows * shape.columns,
      operations: productOperations(shape),
      fitsGpu: productFitsGpu(shape),
      fitsSingle: () => productFitsSingle(a, b),
      run: (kernels, first, end) => kernels.matmul({ ...job, a: part(a, first, end), b: part(b, first, end) }),
    },
    options,
  );
  const product = joinBatches(parts);
  return isRows(left) && isRows(right) ? toRows(product) : { ...product, backend };
}
