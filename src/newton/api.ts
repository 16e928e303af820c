/** The public names of this folder. */

export { type NewtonBatchOptions, type NewtonBatchResult, newtonBatch } from "./batch.ts";
export type { BlackBox } from "./black-box.ts";
export { type LinearMapOptions, type LinearOptions, type LinearResult, linearSolve } from "./linear-solve.ts";
export type { NewtonStatus } from "./model.ts";
export { type NewtonOptions, newton } from "./newton.ts";
export type { NewtonResult } from "./result.ts";
export type { Solved, Traced } from "./shape.ts";
export { type MatrixExpression, matrix, type VectorExpression, vector } from "./symbolic/arrays.ts";
export { type PolynomialExpression, polynomial } from "./symbolic/polynomial.ts";
export { type ScalarExpression, scalar } from "./symbolic/scalar.ts";
export type { Mapping } from "./trace.ts";
