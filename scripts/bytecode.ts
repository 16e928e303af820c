/** Runs the built command on small jobs, and stores the bytecode that they needed. The build calls it. */
import { resolve } from "node:path";
import { ChunkLoader } from "../src/cli/code-cache.ts";
import type * as Main from "../src/cli/main.ts";

const JOBS = [
  "solve examples/rounded-sphere.txt",
  "solve examples/cyclic-5.txt",
  "solve test/fixtures/systems/illustrative.txt",
  "solve test/fixtures/systems/cyclic-6.txt",
  "sample examples/rounded-sphere.txt -n 30000",
];

const loader = new ChunkLoader(resolve("dist/command"));
const { main } = loader.load("./main.cjs") as typeof Main;
for (const job of JOBS) await main(`${job} --seed 1 --backend cpu`.split(" "));
loader.storeBytecode();
