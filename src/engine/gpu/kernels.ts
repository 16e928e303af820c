/** The matrix kernels of one device. */
import type { MatrixKernels } from "../matrices.ts";
import type { Gpu } from "./device.ts";
import { gpuMatmul } from "./matmul.ts";
import { gpuSvd, tuneSvd } from "./svd.ts";

/** `count` is the size of the whole batch, so that all its parts get the same kernel. */
export function gpuKernels(gpu: Gpu, count: number): MatrixKernels {
  return {
    matmul: (job) => gpuMatmul(gpu, job),
    svd: (matrices, signal) => gpuSvd(gpu, matrices, tuneSvd(gpu, { ...matrices, count }), signal),
  };
}
