/** The worker's side of the benchmark view. */
import { benchmark, type Devices, devices } from "corank";
import type { JobContext } from "../solver/protocol.ts";

export function adapters(): Promise<Devices> {
  return devices();
}

export async function runBenchmark(filter: string, { signal, report }: JobContext): Promise<void> {
  await benchmark({
    filter,
    signal,
    onRow: (row) => report("row", row),
    onWarning: (message) => report("warning", message),
    onProgress: ({ done, total, name }) => report("stage", { label: `${name} (${done} of ${total} done)` }),
  });
}
