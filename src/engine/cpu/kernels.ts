/** The CPU's batched matrix product and SVD, in double precision. */
import type { MatrixBatch, MatrixKernels, ProductJob, SvdBatch } from "../matrices.ts";
import { compile } from "./compile.ts";
import { emitMatmul, type ProductShape } from "./modules/matmul.ts";
import { emitSvd } from "./modules/svd.ts";
import { type Job, runJob } from "./schedule.ts";
import { type MatricesLayout, partsOf, rangeOf } from "./tasks/matrices.ts";

/** A task's numbers should stay in a core's cache on their way through it. */
const TASK_NUMBERS = 2 ** 17;

/** The first touch of new memory costs more than a small SVD, so this many task arrays are kept for reuse. */
const MOST_SPARE_ARRAYS = 16;

/** Moving a number through a worker takes about as long as this many operations. */
const OPERATIONS_TO_MOVE = 4;

const spareArrays: Float64Array[] = [];

function arrayFor(length: number): Float64Array {
  return length > TASK_NUMBERS ? new Float64Array(length) : (spareArrays.pop() ?? new Float64Array(TASK_NUMBERS));
}

interface Batch extends Pick<Job<"matrices">, "compiled" | "count" | "operations" | "signal"> {
  /** In the order of the module's ports. */
  operands: MatrixBatch["data"][];
  results: (MatrixBatch["data"] | Uint8Array)[];
}

function runBatch({ operands, results, ...job }: Batch): Promise<void> {
  const layout: MatricesLayout = job.compiled.layout;
  const each = [...layout.inputs, ...layout.outputs].reduce((total, port) => total + port.length, 0);
  return runJob({
    ...job,
    kind: "matrices",
    operations: job.operations + OPERATIONS_TO_MOVE * each,
    mostPerTask: TASK_NUMBERS / each,
    inputFor(first, count) {
      const task = { count, numbers: arrayFor(count * each) };
      const { inputs } = partsOf(layout, task);
      for (const [k, port] of layout.inputs.entries()) inputs[k].set(rangeOf(operands[k], port, first, count));
      return task;
    },
    receive(task, first) {
      const { outputs } = partsOf(layout, task);
      for (const [k, port] of layout.outputs.entries()) results[k].set(outputs[k], first * port.length);
      if (task.numbers.length === TASK_NUMBERS && spareArrays.length < MOST_SPARE_ARRAYS)
        spareArrays.push(task.numbers);
    },
  });
}

async function matmul({ a, b, adjointA, adjointB, signal }: ProductJob, product: MatrixBatch): Promise<void> {
  const [m, k] = adjointA ? [a.columns, a.rows] : [a.rows, a.columns];
  const n = adjointB ? b.rows : b.columns;
  const shape: ProductShape = { m, k, n, adjointA, adjointB, singleA: a.count === 1, singleB: b.count === 1 };
  await runBatch({
    compiled: await compile(`matmul ${Object.values(shape)}`, (module) => emitMatmul(module, shape)),
    count: product.count,
    operations: 2 * m * k * n,
    signal,
    operands: [a.data, b.data],
    results: [product.data],
  });
}

async function svd(matrices: MatrixBatch, { u, sigma, v, converged }: SvdBatch, signal?: AbortSignal): Promise<void> {
  const { rows, columns, count } = matrices;
  await runBatch({
    compiled: await compile(`svd ${rows} ${columns}`, (module) => emitSvd(module, rows, columns)),
    count,
    operations: rows * columns * (12 * Math.min(rows, columns) + 100),
    signal,
    operands: [matrices.data],
    results: [u.data, sigma, v.data, converged],
  });
}

const KERNELS: MatrixKernels = { matmul, svd };

export const cpuKernels = (): MatrixKernels => KERNELS;
