/** Installs the package outside the checkout, in each way that users do, and runs the main job from there. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { build, createServer, preview } from "vite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { launch } from "../web/chromium.ts";

const root = mkdtempSync(join(tmpdir(), "corank-package-"));
const source = join(root, "source");
const tarball = join(root, `corank-${JSON.parse(readFileSync("package.json", "utf8")).version}.tgz`);

/** Without what `npm run` and Vitest put in the environment, as in a user's own shell. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV|CORANK_|VITEST)/i.test(name)),
);
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 28 })).stdout;
const tool = (name) => resolve("node_modules/.bin", name);

const LIBRARY_JOB = `
  import { sample } from "corank";
  const { x, count, backend } = await sample("x^2 + y^2 + z^2 = 1", { count: 1_000_000, real: true, seed: 1 });
  let worst = 0;
  for (let i = 0; i < count; i++) worst = Math.max(worst, Math.abs(Math.hypot(...x.subarray(3 * i, 3 * i + 3)) - 1));
  const outcome = [count, worst < 1e-12, backend.kind].join();`;

async function install(name, ...args) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await run(folder, "npm", "install", "--prefer-offline", "--no-audit", ...args);
  return folder;
}

async function expectMainJob(folder, backend) {
  const system = "node_modules/corank/examples/rounded-sphere.txt";
  await run(
    folder,
    "node_modules/.bin/corank",
    "sample",
    system,
    "-n",
    "2000",
    "--seed",
    "1",
    "--backend",
    backend,
    "-o",
    "points.csv",
  );
  const rows = readFileSync(join(folder, "points.csv"), "utf8").trimEnd().split("\n").slice(1);
  expect([rows.length, new Set(rows.map((row) => row.split(",")[6]))]).toEqual([2000, new Set(["1", "2"])]);
  writeFileSync(join(folder, "job.js"), `${LIBRARY_JOB}\nconsole.log(outcome);`);
  expect(await run(folder, process.execPath, "job.js")).toBe("1000000,true,cpu\n");
}

beforeAll(async () => {
  // A repository of the working tree as it stands, so that uncommitted changes are tested too.
  const files = (await run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split("\0");
  for (const file of files.filter((name) => name && existsSync(name))) cpSync(file, join(source, file));
  await run(source, "git", "init", "-q");
  await run(source, "git", "add", ".");
  await run(source, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Test");
  await run(source, "npm", "ci", "--prefer-offline", "--ignore-scripts");
  await run(source, "npm", "pack", "--pack-destination", root);
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

describe("the packed package", () => {
  let folder: string;
  beforeAll(async () => {
    folder = await install("packed", tarball);
  });

  it("is clean to publint and to arethetypeswrong", async () => {
    expect(await run(root, tool("publint"), "run", tarball, "--strict")).toContain("All good");
    await expect(run(root, tool("attw"), tarball, "--profile", "esm-only")).resolves.toContain("corank");
  });

  it("runs the main job in WGSL", () => expectMainJob(folder, "gpu"));

  it("has types that a strict project accepts without any others", async () => {
    const options = { strict: true, module: "nodenext", target: "es2022", noEmit: true, types: [] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions: options, files: ["typed.ts"] }));
    writeFileSync(
      join(folder, "typed.ts"),
      `${LIBRARY_JOB}\n// @ts-expect-error\nawait sample("x", { count: "many" });`,
    );
    expect(await run(folder, tool("tsc"))).toBe("");
  });

  it("serves the web app", async () => {
    const server = spawn("node_modules/.bin/corank", ["serve", "--port", "0"], { cwd: folder, env });
    onTestFinished(() => void server.kill());
    const [url] = /http:\S+/.exec(await once(server.stdout, "data"));
    const [, script] = /src="(.*?\.js)"/.exec(await (await fetch(url)).text());
    expect((await fetch(new URL(script, url))).headers.get("content-type")).toContain("javascript");
  });

  it("has a browser bundle with no Node code", () => {
    const bundle = readFileSync(join(folder, "node_modules/corank/dist/browser/index.js"));
    expect(bundle.toString().match(/["']node:|\bprocess\.\w+|\brequire\(|browser-external/g)).toBeNull();
  });

  it("works in a Vite project with no settings, in development and built", async () => {
    writeFileSync(join(folder, "index.html"), '<script type="module" src="./main.js"></script>');
    writeFileSync(
      join(folder, "main.js"),
      `${LIBRARY_JOB}\ndocument.body.innerHTML = "<output>" + outcome + "</output>";`,
    );
    const project = { root: folder, configFile: false, logLevel: "error" };
    const { output } = await build(project);
    expect(gzipSync(output.map((file) => file.code ?? "").join("")).length).toBeLessThan(150_000);
    const servers = [await (await createServer(project)).listen(), await preview(project)];
    const browser = await launch({ webgpu: false });
    onTestFinished(() => Promise.all([browser, ...servers].map((open) => open.close())));
    for (const server of servers) {
      const page = await browser.newPage();
      await page.goto(server.resolvedUrls.local[0]);
      expect(await page.locator("output").textContent({ timeout: 90_000 })).toBe("1000000,true,cpu");
    }
  });
});

it("runs the main job without its optional dependencies", async () => {
  const folder = await install("lean", "--omit=optional", tarball);
  expect(existsSync(join(folder, "node_modules/webgpu"))).toBe(false);
  await expectMainJob(folder, "auto");
});

it("installs from a git URL, web app and all", async () => {
  const folder = await install("git", `git+file://${source}`);
  expect(existsSync(join(folder, "node_modules/corank/dist/web/index.html"))).toBe(true);
  await expectMainJob(folder, "auto");
});
