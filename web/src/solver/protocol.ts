/** The messages between the page and its workers. */
import type { BenchmarkRow, PointBatch, PointLayout, SampleProgress, SourceLocation } from "corank";

/** What a job can report while it runs. */
export interface Reports {
  points: PointBatch & PointLayout;
  sampled: SampleProgress;
  /** How far a job other than sampling has come. */
  stage: { label: string; fraction?: number };
  /** The components of the points from `first` on. */
  labels: { first: number; rows: Int32Array };
  row: BenchmarkRow;
  warning: string;
}

export interface JobContext {
  signal: AbortSignal;
  report<K extends keyof Reports>(kind: K, value: Reports[K]): void;
}

/** An error, as plain data. */
export interface Fault {
  message: string;
  /** The message without its place. */
  reason: string;
  location?: SourceLocation;
}

export type ToWorker = { id: number; job: string; request: unknown } | { id: number; stop: true };

export type FromWorker =
  { id: number; kind: keyof Reports; value: unknown } | { id: number; result: unknown } | { id: number; fault: Fault };
