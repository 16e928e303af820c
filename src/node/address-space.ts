/** The limit that `ulimit -v` and batch schedulers put on a process's address space. Only Linux enforces it. */
import { createRequire } from "node:module";

/** In bytes, and infinite where there is none. */
export function addressSpaceLimit(): number {
  // Deno would ask for permission to read the file.
  if (process.platform !== "linux" || "deno" in process.versions) return Number.POSITIVE_INFINITY;
  try {
    // Importing a built-in module would load all that it could ever need.
    const { readFileSync }: typeof import("node:fs") = createRequire(process.execPath)("node:fs");
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? "Infinity");
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** How V8, Node and the C++ library word a failed allocation. */
const SHORTAGE = /out of memory|allocation failed|(?:failed to|cannot|could not) allocate|\bOOM\b|bad_alloc|ENOMEM/i;

export const tellsOfShortage = (message: string): boolean => SHORTAGE.test(message);

export function shortageMessage(): string {
  const limit = addressSpaceLimit();
  return Number.isFinite(limit)
    ? `out of memory: this process may use only ${Math.round(limit / 2 ** 20)} MiB; raise "ulimit -v", or ask the scheduler for more`
    : "out of memory: try a smaller problem, or a machine with more memory";
}
