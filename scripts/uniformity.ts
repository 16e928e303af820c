/**
 * Tests large uniform samples against the known laws of some sets, and prints a table.
 *
 *     npm run build && npx tsx scripts/uniformity.ts [count] [seed] [backend]
 */
import { loadCorank } from "../bench/context.ts";
import type { Backend } from "../src/engine/engine.ts";
import { kolmogorov, LAWS, pointsIn } from "../test/uniform/laws.ts";

/** Kolmogorov's statistic of independent points exceeds this once in a thousand times. */
const CRITICAL = 1.95;

const [count = "100000", seed = "1", backend = "cpu"] = process.argv.slice(2);
const { sample } = await loadCorank();
console.log("| Set | Volume | True volume | Effective count | √n·D |\n|---|---|---|---|---|");
for (const [name, { system, volume, shares }] of Object.entries(LAWS)) {
  const options = { count: Number(count), seed: Number(seed), backend: backend as Backend };
  const cloud = await sample(system, { ...options, uniform: true });
  const points = pointsIn(cloud);
  const statistics = shares.map((share) => kolmogorov(points.map(share)));
  const { estimate = Number.NaN, standardError = Number.NaN } = cloud.volume ?? {};
  const measured = `${estimate.toPrecision(5)} ± ${standardError.toPrecision(2)}`;
  const cells = [
    name,
    measured,
    volume.toPrecision(5),
    cloud.effectiveCount,
    statistics.map((d) => d.toFixed(2)).join(", "),
  ];
  console.log(`| ${cells.join(" | ")} |`);
  if (!(Math.max(...statistics) < CRITICAL && Math.abs(estimate - volume) < 4 * standardError)) process.exitCode = 1;
}
