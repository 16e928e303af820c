/** The matrix kernels of one device. */
import type { MatrixKernels } from "../matrices.ts";
import type { Gpu } from "./device.ts";
import { gpuMatmul } from "./matmul.ts";
import { gpuSvd, tuneSvd } from "./svd.ts";

/** `count` is the size of the whole batch, so that all its parts get the same kernel. */
export function gpuKernels(gpu: Gpu, count: number): MatrixKernels {
  return {
    matmul: (job, product) => gpuMatmul(gpu, job, product),
    svd: (matrices, result, signal) => gpuSvd(gpu, matrices, result, tuneSvd(gpu, { ...matrices, count }), signal),
  };
}
