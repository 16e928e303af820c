import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { corank } from "../support/command.ts";

const LIBRARY = JSON.stringify(pathToFileURL(resolve("dist/node/index.js")));

function script(code, env = {}) {
  const source = `const { svd } = await import(${LIBRARY}); ${code}`;
  const options = { env: { ...process.env, ...env }, encoding: "utf8", timeout: 60_000 };
  const evaluate = "deno" in process.versions ? ["eval"] : ["--input-type=module", "-e"];
  return spawnSync(process.execPath, [...evaluate, source], options);
}

describe("corank devices", () => {
  it("finds an adapter with no setup", () => {
    const { status, stdout } = corank(["devices", "--json"], { env: { CORANK_ADAPTER: "" } });
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, gpu: { adapter: expect.stringMatching(/\w/) } });
  });

  it("says why there is no adapter", () => {
    const { status, stdout } = corank(["devices"], { env: { CORANK_ADAPTER: "none" } });
    expect(status).toBe(0);
    expect(stdout).toMatch(/gpu +nothing: CORANK_ADAPTER is none/);
  });

  it("refuses an unknown CORANK_ADAPTER", () => {
    const { status, stderr } = corank(["devices"], { env: { CORANK_ADAPTER: "cuda" } });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/CORANK_ADAPTER must be one of .*llvmpipe/)]);
  });
});

describe("a script", () => {
  it("exits by itself after using the GPU, with its environment as it was", () => {
    const { status, stdout } = script(`
      const environment = () => JSON.stringify(Object.entries(process.env).sort());
      const before = environment();
      const { sigma, backend } = await svd([[-2]], { backend: "gpu" });
      console.log(Math.round(sigma[0]), backend.kind, environment() === before);`);
    expect([status, stdout]).toEqual([0, "2 gpu true\n"]);
  });

  it("can exit in the middle of GPU work", () => {
    const { status } = script(`
      await svd([[1]], { backend: "gpu" });
      svd({ rows: 1, columns: 1, data: new Float32Array(2e6) }, { backend: "gpu" }).then(() => process.exit(1));
      setImmediate(() => process.exit(7));`);
    expect(status).toBe(7);
  });

  it("works without an adapter, unless it insists on the GPU", () => {
    const code = `
      console.log((await svd([[2]])).backend.kind);
      await svd([[2]], { backend: "gpu" }).catch((error) => console.log(error.name));`;
    expect(script(code, { CORANK_ADAPTER: "none" }).stdout).toBe("cpu\nComputationError\n");
  });
});
