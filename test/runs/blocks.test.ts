import { existsSync, readdirSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { openShards, ShardSet } from "../../src/runs/shard-set.ts";
import { corank, scratchFolder } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";
import { range } from "../support/range.ts";
import { runRows, scaledRows } from "./scaled-rows.ts";

const rows = (count, factor = 1) => range(count).map((k) => `${factor * k}\n${factor * (k + 100)}`);
const SEEDED = { seed: 1, numRuns: 25 };

function merged(paths) {
  const warnings = [];
  const shards = new ShardSet(openShards(paths), scaledRows, (message) => warnings.push(message));
  return { results: [...shards.results()].map(String), finished: shards.finished, warnings };
}

async function shardsOf(inputs, folder = scratchFolder()) {
  const paths = inputs.map((_, k) => join(folder, `${k}.shard`));
  for (const [k, blocks] of inputs.entries())
    await runRows(blocks, { output: paths[k], shard: `${k}/${paths.length}` });
  return paths;
}

describe("a run of blocks with input", () => {
  it("gives its results in order, reads only a few blocks ahead, and leaves no journal", async () => {
    const folder = scratchFolder();
    const seen = await runRows(rows(500), { output: join(folder, "out") });
    expect(seen).toMatchObject({ results: rows(500, 3), over: true, mostAhead: 3 });
    expect(readdirSync(folder)).toEqual([]);
  });

  it("resumes from a journal torn anywhere, and computes only what that lacks", async () => {
    const output = join(scratchFolder(), "out");
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 8 }), fc.nat(60), async (stopAfter, torn) => {
      const first = await runRows(rows(12), { output }, { stopAfter });
      truncateSync(`${output}.resume`, statSync(`${output}.resume`).size - torn);
      const { results, computed } = await runRows(rows(12), { output, resume: true });
      expect([first.over, results]).toEqual([false, rows(12, 3)]);
      expect(computed).toEqual(range(12).slice(first.results.length - Math.sign(torn)));
    });
    await fc.assert(property, SEEDED);
  });

  it("refuses to resume with other input, less input or another recipe, and keeps its journal", async () => {
    const flags = { output: join(scratchFolder(), "out"), resume: true };
    await runRows(rows(9), flags, { stopAfter: 5 });
    await expect(runRows(rows(9).with(2, "7"), flags)).rejects.toThrow("was made with other input");
    await expect(runRows(rows(3), flags)).rejects.toThrow("was made with other input");
    await expect(runRows(rows(9), flags, { factor: 4 })).rejects.toThrow("was made with another factor");
    expect(await runRows(rows(9), flags)).toMatchObject({ results: rows(9, 3), computed: [5, 6, 7, 8] });
  });

  it("keeps every block before a fault in its input, for when that is mended", async () => {
    const flags = { output: join(scratchFolder(), "out"), resume: true };
    function* faulty() {
      yield* rows(6);
      throw new Error("a bad cell");
    }
    await expect(runRows(faulty(), flags)).rejects.toThrow("a bad cell");
    expect(existsSync(`${flags.output}.resume`)).toBe(true);
    expect(await runRows(rows(8), flags)).toMatchObject({ results: rows(8, 3), computed: [6, 7] });
  });
});

describe("the shards of a run with input", () => {
  it("merge to the whole, however many there are", async () => {
    const folder = scratchFolder();
    const property = fc.asyncProperty(fc.nat(9), fc.integer({ min: 1, max: 5 }), async (count, of) => {
      const paths = await shardsOf(Array(of).fill(rows(count)), folder);
      expect(merged(paths.reverse())).toEqual({ results: rows(count, 3), finished: true, warnings: [] });
    });
    await fc.assert(property, SEEDED);
  });

  it("do not merge if one read other input, even where that was another's to compute", async () => {
    const others = [...range(5).map((k) => rows(5).with(k, "7")), rows(4), rows(6), rows(7)];
    for (const other of others) {
      for (const odd of range(3)) {
        const paths = await shardsOf(Array(3).fill(rows(5)).with(odd, other));
        expect(() => merged(paths)).toThrow("other input");
      }
    }
  });

  it("name one that is cut short, which then resumes", async () => {
    const paths = await shardsOf([rows(6), rows(6)]);
    truncateSync(paths[1], statSync(paths[1]).size - 80);
    const warnings = [expect.stringContaining("1.shard ends early")];
    expect(merged(paths)).toEqual({ results: rows(5, 3), finished: false, warnings });
    const resume = () => runRows(rows(6), { output: paths[1], shard: "1/2", resume: true });
    expect([(await resume()).computed, (await resume()).computed]).toEqual([[5], []]);
    expect(merged(paths)).toEqual({ results: rows(6, 3), finished: true, warnings: [] });
  });

  it("stored in format version 2 still open, as their own kind alone", () => {
    const path = fixturePath("stored/blocks-v2.shard");
    expect(merged([path])).toEqual({ results: ["3\n6", "", "30"], finished: true, warnings: [] });
    expect(corank(["merge", path])).toMatchObject({ status: 2, stderr: expect.stringContaining('kind "scaled-rows"') });
    expect(corank(["merge", fixturePath("stored/run-v1.shard"), path]).stderr).toContain('not of a "sample" run');
  });
});
