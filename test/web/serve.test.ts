import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { serveFolder } from "../../src/node/serve.ts";
import { COMMAND, corank, scratchFolder } from "../support/command.ts";

/** Sends the path as it is; `fetch` would tidy it first. */
async function ask(port, path, method = "GET") {
  const [response] = await once(request({ host: "127.0.0.1", port, path, method, agent: false }).end(), "response");
  return { status: response.statusCode, type: response.headers["content-type"], body: await text(response) };
}

describe("corank serve", () => {
  let port = 0;
  beforeAll(async () => {
    const server = spawn(process.execPath, [COMMAND, "serve", "--port", "0"], { cwd: tmpdir() });
    const [line] = await once(server.stdout, "data");
    port = Number(/http:\/\/127\.0\.0\.1:(\d+)\//.exec(line)[1]);
    return () => server.kill();
  });

  it("serves the page and all that it refers to, from any working folder", async () => {
    const page = await ask(port, "/?from=talk");
    expect(page).toMatchObject({ status: 200, type: "text/html; charset=utf-8" });
    const parts = await Promise.all(
      [...page.body.matchAll(/(?:src|href)="\.(.*?)"/g)].map(([, path]) => ask(port, path)),
    );
    expect(new Set(parts.map(({ type }) => type.split(";")[0]))).toEqual(
      new Set(["image/svg+xml", "text/css", "text/html", "text/javascript"]),
    );
  });

  it.each([
    "/../../package.json",
    "/../node/cli.js",
    "/assets/../../../package.json",
    "/%2e%2e/%2e%2e/package.json",
    "/..%2f..%2fpackage.json",
    "/..\\..\\package.json",
    `/${encodeURI(COMMAND)}`,
    "/index.html%00",
    "/%",
    "/assets/",
  ])("gives nothing for %s", async (path) => {
    expect(await ask(port, path)).toMatchObject({ status: 404, body: "Not found\n" });
  });

  it("only gives files out", async () => {
    expect((await ask(port, "/", "PUT")).status).toBe(405);
    expect(await ask(port, "/", "HEAD")).toMatchObject({ status: 200, body: "" });
  });

  it("says what is wrong with a port", () => {
    expect(corank(["serve", "--port", `${port}`])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is in use"),
    });
    expect(corank(["serve", "--port", "70000"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("0 to 65535"),
    });
  });

  it("listens on loopback alone, moves on from a busy port, and follows no link out of its folder", async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, "app"));
    writeFileSync(join(folder, "app", "index.html"), "page");
    writeFileSync(join(folder, "private.txt"), "private");
    symlinkSync(join(folder, "private.txt"), join(folder, "app", "link.txt"));
    const server = await serveFolder(join(folder, "app"), [port, 0]);
    onTestFinished(() => server.close());
    expect(server.address().address).toBe("127.0.0.1");
    expect((await ask(server.address().port, "/")).body).toBe("page");
    expect((await ask(server.address().port, "/link.txt")).status).toBe(404);
  });

  it("says how to build an app that is missing", async () => {
    await expect(serveFolder(scratchFolder(), [0])).rejects.toThrow("npm run build");
  });
});
