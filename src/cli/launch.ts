/** What `bin/corank.js` runs. */
import { fileURLToPath } from "node:url";
import { addressSpaceLimit } from "../node/address-space.ts";
import { ChunkLoader } from "./code-cache.ts";
import type * as Main from "./main.ts";

const folder = fileURLToPath(new URL("../command", import.meta.url));
const run = (): Promise<void> =>
  (new ChunkLoader(folder).load("./main.cjs") as typeof Main).main(process.argv.slice(2));

if (Number.isFinite(addressSpaceLimit())) await (await import("./limited-run.ts")).runLimited(run);
else await run();
