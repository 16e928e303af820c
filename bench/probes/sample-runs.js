/**
 * Samples a system in a fresh process, once for each set of options on standard input, and prints the seconds of each
 * run. The adapter is opened beforehand.
 */
import { readFileSync } from "node:fs";
import { devices, sample } from "../../dist/node/index.js";

const { system, runs } = JSON.parse(readFileSync(0, "utf8"));
if (runs.some(({ backend }) => backend === "gpu")) await devices();
const seconds = [];
for (const options of runs) {
  const started = performance.now();
  await sample(system, { ...options, seed: 1, collect: false });
  seconds.push((performance.now() - started) / 1000);
}
console.log(JSON.stringify(seconds));
