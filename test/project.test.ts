/** Promises about the project as a whole. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, it } from "vitest";
import * as library from "../src/index.ts";
import { corank } from "./support/command.ts";

/** A folder may import only from those before it. */
const LAYERS = [
  ...["core", "linalg", "graph", "polynomial", "exact", "input", "browser", "node", "iteration", "program", "engine"],
  ...["local", "certify", "kernels", "newton", "sample", "solve", "family", "nearest", "curves", "uniform"],
  ...["structured", "bench", "picture", "output", "picture", "index.ts", "runs", "cli"],
];

/** The folders that `#platform/…` stands for. */
const PLATFORMS = ["browser", "node"];

/** The folders that never run in a browser. */
const NODE_ONLY = ["node", "runs", "cli"];

const sources = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => join("src", name));
const layerOf = (path) => relative("src", path).split(sep)[0];
const importsOf = (path) =>
  [...readFileSync(path, "utf8").matchAll(/(?:from |import |import\()"([^"]+)"/g)].map(([, target]) => target);

/** The files of `src` that an import in `path` can mean. */
function filesOf(path, target) {
  const [, name] = target.match(/^#platform\/(.+)/) ?? [];
  if (name) return PLATFORMS.map((platform) => join("src", platform, `${name}.ts`));
  const file = join(dirname(path), target.replace(/\?.*/, ""));
  return target.startsWith(".") && sources.includes(file) ? [file] : [];
}

/** Every import for which `isWrong(layer, target, layers)` holds: `layer` has it, and it leads to `layers`. */
const importsWhere = (isWrong) =>
  sources.flatMap((path) =>
    importsOf(path)
      .filter((target) => isWrong(layerOf(path), target, filesOf(path, target).map(layerOf)))
      .map((target) => `${path} imports ${target}`),
  );

it("has imports that point one way", () => {
  expect(sources.filter((path) => !LAYERS.includes(layerOf(path)))).toEqual([]);
  const pointsUp = (own, _, layers) => layers.some((layer) => LAYERS.indexOf(layer) > LAYERS.indexOf(own));
  expect(importsWhere(pointsUp)).toEqual([]);
});

it("reaches a platform from portable code only through #platform", () => {
  const bypasses = (own, target, layers) => {
    if (target.startsWith("#platform/")) return false;
    if (layers.includes("browser")) return own !== "browser";
    return (target.startsWith("node:") || layers.includes("node")) && !NODE_ONLY.includes(own);
  };
  expect(importsWhere(bypasses)).toEqual([]);
});

it("has no import circle, even of types alone", () => {
  const circles = [];
  const visited = new Set();
  const visit = (path, trail) => {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(" → "));
    if (visited.has(path)) return;
    visited.add(path);
    for (const file of importsOf(path).flatMap((target) => filesOf(path, target))) visit(file, [...trail, path]);
  };
  for (const path of sources) visit(path, []);
  expect(circles).toEqual([]);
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
