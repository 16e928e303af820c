/**
 * Plants problems with known answers, and counts those whose error bars all hold the true values.
 * Usage, after a build: npx tsx scripts/error-bars.ts [COUNT] [FIRST SEED]
 */
export {};

interface Outcome {
  kind: string;
  blur: string;
  checks?: [error: number, bar: number][];
}

// Neither is type-checked with the scripts: one is built, and the other rests on the tests' untyped generators.
const [library, { holds, plantedBars, summary }] = await Promise.all(
  ["../dist/node/index.js", "../test/certify/planted-bars.ts"].map(
    (path) => import(new URL(path, import.meta.url).href),
  ),
);

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
const outcomes: Outcome[] = [];
for (let seed = first; seed < first + count; seed++) {
  const outcome: Outcome = await plantedBars(library, seed);
  const { kind, blur, checks } = outcome;
  const worst = checks && Math.max(...checks.map(([error, bar]) => error / bar)).toPrecision(3);
  if (!checks || !holds(checks))
    console.log(
      `seed ${seed}, ${kind}, ${blur}: ${worst ? `an error is ${worst} times its bar` : "another structure"}`,
    );
  outcomes.push(outcome);
}
const by = (field: "kind" | "blur") =>
  outcomes.slice(0, 24).map((one) => [one[field], summary(outcomes.filter((other) => other[field] === one[field]))]);
const all = summary(outcomes);
console.table(Object.fromEntries([...by("kind"), ...by("blur"), ["all", all]]));
if (all.held < 0.99 * count || all.medianRatio > 100) process.exitCode = 1;
