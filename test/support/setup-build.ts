/** Tests of the command and of the app run their bundles, so these must match the sources. */
import { execFileSync } from "node:child_process";

export default function setup() {
  // Under Deno too, since the build is made by Node.
  execFileSync(
    "deno" in process.versions ? "node" : process.execPath,
    ["--import", "tsx", "scripts/build.ts", "node", "web"],
    { stdio: "inherit" },
  );
}
