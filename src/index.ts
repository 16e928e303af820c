/** The public API. Everything here is promised to keep working, so each folder's `api.ts` exports little. */
export * from "./bench/api.ts";
export * from "./certify/api.ts";
export type { Complex, ComplexLike } from "./core/complex.ts";
export type { AccuracyOptions, DataError } from "./core/data-error.ts";
export { ComputationError, InputError, type SourceLocation } from "./core/errors.ts";
export * from "./curves/api.ts";
export type { Backend, BackendInfo } from "./engine/engine.ts";
export * from "./family/api.ts";
export type { System } from "./graph/system.ts";
export * from "./input/api.ts";
export * from "./kernels/api.ts";
export * from "./nearest/api.ts";
export * from "./newton/api.ts";
export { encodePoints, type PointFormatName } from "./output/point-writer.ts";
export * from "./sample/api.ts";
export * from "./solve/api.ts";
export * from "./structured/api.ts";
export * from "./uniform/api.ts";
