/** What the page can ask of a worker. A job takes plain data and a `JobContext`, and returns plain data. */
import { decodeText } from "corank";

export { discsOf } from "../../../src/picture/discs.ts";

export { algebra } from "../algebra/jobs.ts";
export { adapters, runBenchmark } from "../benchmark/jobs.ts";
export { moveSolutions, solveRows } from "../systems/family-jobs.ts";
export { check, converge, decompose, encode, label, nearestSystem, samplePoints, trace } from "../systems/jobs.ts";

export async function readFile(file: File): Promise<string> {
  return decodeText(await file.arrayBuffer(), file.name);
}
