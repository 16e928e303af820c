import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { corank, scratchFolder, startCorank } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";

const RUN = ["sample", fixturePath("systems/illustrative.txt"), "--starts", "400000", "--seed", "9"];
const PATIENTLY = { timeout: 60_000, interval: 5 };

/** A Redis server of this test's own, on a free loopback port. */
async function startRedis() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""], {
    cwd: scratchFolder(),
  });
  onTestFinished(() => void server.kill("SIGKILL"));
  await new Promise((resolve, reject) => {
    server.on("error", reject).stdout.on("data", (text) => String(text).includes("Ready to accept") && resolve());
  });
  const url = `redis://127.0.0.1:${port}`;
  const redis = new Redis(url, { retryStrategy: () => null }).on("error", () => undefined);
  onTestFinished(() => redis.disconnect());
  return { url, server, redis, queue: new Queue("corank", { connection: redis }).on("error", () => undefined) };
}

describe("a queue", () => {
  it("gives the points of one process although a worker is killed with a job in hand", async () => {
    const cwd = scratchFolder();
    const { url, queue, redis } = await startRedis();
    const doomed = startCorank(["worker", "--queue", url]);
    const run = startCorank([...RUN, "--queue", url, "-o", "queued.npy"], { cwd });
    await vi.waitFor(async () => expect(await queue.getActiveCount()).toBeGreaterThan(0), PATIENTLY);
    doomed.child.kill("SIGKILL");
    await doomed.ended;
    expect(await queue.getActiveCount()).toBeGreaterThan(0);
    const survivor = startCorank(["worker", "--queue", url]);
    corank([...RUN, "-o", "alone.npy"], { cwd });
    expect((await run.ended).status).toBe(0);
    expect(readFileSync(join(cwd, "queued.npy")).equals(readFileSync(join(cwd, "alone.npy")))).toBe(true);
    expect(await redis.keys("corank:*")).toEqual([]);
    survivor.child.kill("SIGTERM");
    expect((await survivor.ended).status).toBe(0);
  });

  it("has workers that refuse jobs that are not a run's plain data, and go on", async () => {
    const { url, queue, redis } = await startRedis();
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    const recipes = {
      option: { text: "x - 1", options: { file: "elsewhere" } },
      code: { text: "process.exit(3)", options: {} },
    };
    const { child, output } = startCorank(["worker", "--queue", url]);
    await queue.add("round", { run: 5, round: "all" });
    for (const [run, recipe] of Object.entries(recipes)) {
      await redis.set(`corank:run:${run}`, JSON.stringify({ release: version, recipe, digest: "" }));
      await queue.add("round", { run, round: 0 });
    }
    await vi.waitFor(() => expect(output.stderr.match(/refused a job/g)).toHaveLength(3), PATIENTLY);
    expect(output.stderr).toContain('cannot have the option "file"');
    expect(child.exitCode).toBeNull();
  });

  it("that cannot be reached is named without its password", async () => {
    const { url, server } = await startRedis();
    server.kill("SIGKILL");
    await once(server, "close");
    const { status, stderr } = corank([...RUN, "--queue", url.replace("//", "//:secret@")]);
    expect([status, stderr.includes("secret")]).toEqual([1, false]);
    expect(stderr).toContain("cannot reach Redis at 127.0.0.1");
  });
});
