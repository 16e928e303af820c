/**
 * Solves the verified systems on many seeds, and counts right, incomplete and wrong answers.
 * Usage, after a build: `npx tsx scripts/sweep.ts [--seeds 20] [--backend cpu] [name …]`.
 */
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import type * as Library from "../src/index.ts";
import { expectedSummary, type KnownAnswer, summary } from "../test/solve/summary.ts";

/** These can take most of a minute a seed. */
const SLOW = { names: ["cyclic-8", "cyclooctane", "dz1"], seeds: 3 };

/** One seed in twenty may give an answer that says it is incomplete. */
const LEAST_SHARE = 0.95;

const { solve }: typeof Library = await import(new URL("../dist/node/index.js", import.meta.url).href);
const fixture = (name: string): string => readFileSync(new URL(`../test/fixtures/${name}`, import.meta.url), "utf8");
const answers: Record<string, KnownAnswer> = JSON.parse(fixture("systems/answers.json")).systems;
const cases = [
  { name: "rounded-sphere", file: "paper/rounded-sphere.txt", answer: answers["illustrative-ones"] },
  ...Object.entries(answers).map(([name, answer]) => ({ name, file: `systems/${name}.txt`, answer })),
];

const { values, positionals } = parseArgs({
  options: { seeds: { type: "string", default: "20" }, backend: { type: "string", default: "cpu" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !cases.some((known) => known.name === name));
if (unknown) throw new Error(`there is no system named ${unknown}`);

for (const { name, file, answer } of cases) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const seeds = Math.min(Number(values.seeds), SLOW.names.includes(name) ? SLOW.seeds : Number.POSITIVE_INFINITY);
  const tally = { right: 0, incomplete: 0, wrong: 0 };
  const before = process.cpuUsage();
  for (let seed = 1; seed <= seeds; seed++) {
    const result = await solve(fixture(file), { seed, backend: values.backend as Library.Backend });
    const outcome = !result.complete ? "incomplete" : summary(result) === expectedSummary(answer) ? "right" : "wrong";
    tally[outcome]++;
    if (outcome !== "right")
      console.log(`  seed ${seed} ${outcome}: ${summary(result)} ${result.shortfalls.join(" ")}`);
  }
  const seconds = process.cpuUsage(before).user / 1e6 / seeds;
  console.log(`${name.padEnd(22)} ${JSON.stringify(tally)}  ${seconds.toFixed(2)} CPU s a seed`);
  if (tally.wrong > 0 || tally.right < LEAST_SHARE * seeds) process.exitCode = 1;
}
