export { type BenchmarkOptions, type BenchmarkResult, type BenchmarkRow, benchmark } from "./benchmark.ts";
