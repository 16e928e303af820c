/** The verified systems and the paper's examples in `test/fixtures`. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const fixturePath = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const fixture = (name) => readFileSync(fixturePath(name), "utf8");
export const systemText = (name) => fixture(`systems/${name}.txt`);

export const ANSWERS = JSON.parse(fixture("systems/answers.json")).systems;
export const PAPER = JSON.parse(fixture("paper/expected.json"));

/** Suites that must pass on both engines run once for each. No adapter is a failure, never a skip. */
export const BACKENDS = ["cpu", "gpu"];
