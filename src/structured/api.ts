export type { Polynomial, Term, TermLike } from "../polynomial/polynomial.ts";
export { type EigBatchOptions, type EigBatchResult, eigBatch } from "./batch/eig-batch.ts";
export {
  type FactorBatchOptions,
  type FactorBatchResult,
  factorBatch,
  type RootsBatchOptions,
  type RootsBatchResult,
  rootsBatch,
} from "./batch/factor-batch.ts";
export { type GcdBatchOptions, type GcdBatchResult, gcdBatch } from "./batch/gcd-batch.ts";
export type { PolynomialColumn } from "./batch/products.ts";
export { type EigenvalueResult, type EigOptions, type EigResult, eig } from "./eig.ts";
export { type FactorOptions, type FactorResult, factor } from "./factor.ts";
export { type GcdOptions, type GcdResult, gcd } from "./gcd.ts";
export type { BoundedPolynomial } from "./present.ts";
export type { PolynomialInput } from "./read.ts";
export { type RootsOptions, type RootsResult, roots } from "./roots.ts";
