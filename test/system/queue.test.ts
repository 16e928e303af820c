import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { work } from "../../src/runs/worker.ts";
import { KINDS, runRows } from "../runs/scaled-rows.ts";
import { corank, scratchFolder, startCorank } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";
import { range } from "../support/range.ts";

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
  return { url, port, server, redis, queue: new Queue("corank", { connection: redis }).on("error", () => undefined) };
}

/** A way to the test's server that cuts the connection, in place of the first `times` packets that hold `mark`. */
async function startFlakyLink(port, mark, times) {
  const link = { cuts: 0 };
  const proxy = createServer((client) => {
    const sockets = [client, connect(port, "127.0.0.1")];
    const cut = () => sockets.map((socket) => socket.destroy());
    for (const [from, to] of [sockets, sockets.toReversed()]) {
      from.on("error", cut).on("close", cut);
      from.on("data", (data) => (link.cuts < times && data.includes(mark) ? ++link.cuts && cut() : to.write(data)));
    }
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  return Object.assign(link, { url: `redis://127.0.0.1:${proxy.address().port}` });
}

/** A worker for the tests' own kind of run, in this process. */
function startRowsWorker(url) {
  const stopper = new AbortController();
  const ended = work(url, KINDS, stopper.signal, () => undefined);
  onTestFinished(() => stopper.abort() ?? ended);
}

describe("a queue of blocks with input", () => {
  const blocks = range(20).map((k) => `${k} and ${1000 + k}`);
  const tripled = range(20).map((k) => `${3 * k} and ${3000 + 3 * k}`);

  it.each(["run", "worker"])("loses nothing if the %s's connection drops with a result on its way", async (side) => {
    const { url, port, redis } = await startRedis();
    const link = await startFlakyLink(port, tripled[7], 2);
    startRowsWorker(side === "worker" ? link.url : url);
    const seen = await runRows(blocks, { queue: side === "run" ? link.url : url });
    expect([seen.results, seen.computed, link.cuts]).toEqual([tripled, [], 2]);
    expect(await redis.keys("corank:*")).toEqual([]);
  });

  it("posts again the jobs that have vanished", async () => {
    const { url, queue } = await startRedis();
    const run = runRows(blocks, { queue: url });
    await vi.waitFor(async () => expect(await queue.getWaitingCount()).toBe(4), PATIENTLY);
    await queue.drain();
    startRowsWorker(url);
    expect((await run).results).toEqual(tripled);
  });

  it("ends with the cause if a block fails on every try, and takes its jobs away", async () => {
    const { url, queue } = await startRedis();
    startRowsWorker(url);
    await expect(runRows(["1", "throw"], { queue: url })).rejects.toThrow("failed on block 1 of the run: no number");
    expect(await queue.getJobs()).toEqual([]);
  });

  it("gives up on a block that kills its workers, before all are dead", async () => {
    const { url } = await startRedis();
    const workers = range(5).map(() => spawn(process.execPath, ["--import", "tsx", "test/system/rows-worker.ts", url]));
    onTestFinished(() => void workers.map((worker) => worker.kill("SIGKILL")));
    await expect(runRows(["die"], { queue: url })).rejects.toThrow("4 workers died or hung while they held block 0");
    expect(workers.filter((worker) => worker.signalCode === null)).toHaveLength(1);
  });
});

describe("a queue", () => {
  it("gives the rows of a family as one process does, with a fold among them", async () => {
    const cwd = scratchFolder();
    const { url } = await startRedis();
    const rows = ["solve", "x^2 + y^2 = k; x*y = 1", "--sweep", "k=2:11:9001", "--seed", "4"];
    startCorank(["worker", "--queue", url]);
    const { status, stdout } = await startCorank([...rows, "--queue", url, "-o", "queued.csv"], { cwd }).ended;
    expect([status, stdout]).toEqual([0, expect.stringContaining("(k = 2): points of multiplicity 2, 2")]);
    corank([...rows, "-o", "alone.csv"], { cwd });
    expect(readFileSync(join(cwd, "queued.csv")).equals(readFileSync(join(cwd, "alone.csv")))).toBe(true);
  });

  it("leaves a run on the GPU to the worker that has an adapter, and the other serves the CPU", async () => {
    const cwd = scratchFolder();
    const { url } = await startRedis();
    const small = ["sample", fixturePath("systems/illustrative.txt"), "--starts", "2000", "--seed", "9", "--backend"];
    startCorank(["worker", "--queue", url], { env: { CORANK_ADAPTER: "none" } });
    const run = startCorank([...small, "gpu", "--queue", url, "-o", "queued.npy"], { cwd });
    await vi.waitFor(() => expect(run.output.stderr).toMatch(/waits for others: no WebGPU adapter/), PATIENTLY);
    expect((await startCorank([...small, "cpu", "--queue", url]).ended).status).toBe(0);
    startCorank(["worker", "--queue", url]);
    expect((await run.ended).status).toBe(0);
    corank([...small, "gpu", "-o", "alone.npy"], { cwd });
    expect(readFileSync(join(cwd, "queued.npy")).equals(readFileSync(join(cwd, "alone.npy")))).toBe(true);
  });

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
