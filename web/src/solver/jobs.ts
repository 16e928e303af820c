/** What the page can ask of a worker. A job takes plain data and a `JobContext`, and returns plain data. */
import { decodeText, encodePoints, type PointBatch, type PointFormatName, type PointLayout } from "corank";

export { algebra } from "../algebra/jobs.ts";
export { adapters, runBenchmark } from "../benchmark/jobs.ts";
export { check, converge, decompose, label, samplePoints } from "../systems/jobs.ts";

export async function readFile(file: File): Promise<string> {
  return decodeText(await file.arrayBuffer(), file.name);
}

export function encode({ points, format }: { points: PointBatch & PointLayout; format: PointFormatName }): Blob {
  return encodePoints(points, format);
}
