export type { Box } from "./box.ts";
export type { SampleOptions, SampleProgress } from "./options.ts";
export type { PointBatch, PointLayout } from "./points.ts";
export type { SampleResult } from "./sample.ts";
