/** Tests of the command run the bundle, so it must match the sources. */
import { execFileSync } from "node:child_process";

export default function setup() {
  execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts", "node"], { stdio: "inherit" });
}
