export type { MatrixBatch } from "../engine/matrices.ts";
export { type Devices, devices } from "./devices.ts";
export { type MatmulBatchResult, type MatmulOptions, matmul } from "./matmul.ts";
export type { MatrixBatchInput, MatrixRows } from "./operand.ts";
export type { KernelOptions } from "./run.ts";
export { type SvdBatchResult, type SvdOptions, type SvdResult, svd } from "./svd.ts";
