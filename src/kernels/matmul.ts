/** The public batched complex matrix product. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { productFitsGpu, productOperations, productShape } from "../engine/gpu/matmul.ts";
import type { MatrixBatch, ProductJob } from "../engine/matrices.ts";
import {
  checkApart,
  givenBatch,
  isRows,
  type MatrixBatchInput,
  type MatrixRows,
  newBatch,
  part,
  toBatch,
  toRows,
} from "./operand.ts";
import { checkHolds, productFitsSingle } from "./range.ts";
import { checkKernelOptions, type KernelOptions, runWork } from "./run.ts";

export interface MatmulOptions extends KernelOptions {
  /** Use the conjugate transpose of that factor. */
  adjointA?: boolean;
  adjointB?: boolean;
  /** A batch to fill in place of a new one, such as an earlier result of the same shape. */
  out?: MatrixBatchInput;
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

function resultFor(job: ProductJob, kind: "cpu" | "gpu", out?: MatrixBatchInput): MatrixBatch {
  if (!out) return newBatch(productShape(job), kind);
  const product = givenBatch("out", out, productShape(job));
  checkApart([product.data], [job.a.data, job.b.data]);
  if (kind === "cpu") checkHolds([product.data], () => productFitsSingle(job.a, job.b));
  return product;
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
  checkKernelOptions(options);
  const { adjointA, adjointB, signal, out } = options;
  const job = { a, b, adjointA: Boolean(adjointA), adjointB: Boolean(adjointB), signal };
  checkFactors(job);
  const shape = productShape(job);
  const product = await runWork(
    {
      count: shape.count,
      operands: [a, b],
      operations: productOperations(shape),
      fitsGpu: productFitsGpu(shape),
      fitsSingle: () => productFitsSingle(a, b),
      result: (kind) => resultFor(job, kind, out),
      run: (kernels, all, first, end) =>
        kernels.matmul({ ...job, a: part(a, first, end), b: part(b, first, end) }, part(all, first, end)),
    },
    options,
  );
  return isRows(left) && isRows(right) ? toRows(product) : product;
}
