/** Loaded with `node --import`, it ends standard error with the peak resident memory of the process, in megabytes. */
import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) process.on("exit", () => writeSync(2, `\n${(process.resourceUsage().maxRSS * 1024) / 1e6}`));
