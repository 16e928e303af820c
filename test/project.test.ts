/** Promises about the project as a whole. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, it } from "vitest";
import * as library from "../src/index.ts";
import { corank } from "./support/command.ts";

/** A folder may import only from those before it. */
const LAYERS = [
  ...["core", "linalg", "graph", "polynomial", "exact", "input", "iteration", "program", "engine", "local", "kernels"],
  ...["newton", "sample", "solve", "structured", "bench", "output", "index.ts", "browser", "node", "cli"],
];

const sources = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => join("src", name));
const layerOf = (path) => relative("src", path).split(sep)[0];
const importsOf = (path) =>
  [...readFileSync(path, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, target]) => target);

it("has imports that point one way, and Node's only in its own folders", () => {
  const faults = sources.flatMap((path) => {
    const own = LAYERS.indexOf(layerOf(path));
    const isWrong = (target) =>
      target.startsWith("node:")
        ? own < LAYERS.indexOf("node")
        : own < 0 || (target.startsWith(".") && LAYERS.indexOf(layerOf(join(dirname(path), target))) > own);
    return importsOf(path)
      .filter(isWrong)
      .map((target) => `${path} imports ${target}`);
  });
  expect(faults).toEqual([]);
});

// Lines may be added to the snapshot. Changing or removing one breaks programs that users have written.
it("keeps every exported name, command and flag", async () => {
  const types = sources
    .filter((path) => /(^src.index|.api)\.ts$/.test(path))
    .flatMap((path) => [...readFileSync(path, "utf8").matchAll(/export type \{([^}]+)\}|\btype (\w+)/g)])
    .flatMap(([, list, name]) => (list ?? name).match(/\w+/g));
  const usage = (path) => {
    const [, options, commands = ""] = corank([...path, "--help"]).stdout.split(/^(?:Options|Commands):$/m);
    const flags = options.match(/^ {2}-\S+( \S+)*/gm).map((flag) => ["corank", ...path, flag.trim()].join(" "));
    const names = (commands.match(/(?<=^ {2})\w+/gm) ?? []).filter((name) => name !== "help");
    return [...flags, ...names.flatMap((name) => usage([...path, name]))];
  };
  const lines = [...Object.keys(library).sort(), ...types.sort().map((name) => `type ${name}`), ...usage([])];
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("fixtures/stored/public-api.txt");
});
