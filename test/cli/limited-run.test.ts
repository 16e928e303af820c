import { once } from "node:events";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { startLimited } from "../support/limited.ts";

/** It prints more than a pipe holds, so it cannot end while its reader waits. */
const LONG_RUN = ["sample", "x = y", "-n", "1e5", "--seed", "1", "--backend", "cpu", "-o", "-"];

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  it("solve reads standard input and answers", async () => {
    const { child, ended } = startLimited(4_000_000, ["solve", "-", "--seed", "1"]);
    child.stdin.end("x^2 = 4");
    expect(await text(child.stdout)).toMatch(/2 isolated points/);
    expect(await ended).toEqual({ status: 0, stderr: "" });
  });

  it("bad input keeps its message and its status", async () => {
    const { ended } = startLimited(16_000_000, ["solve", "x ="]);
    expect(await ended).toEqual({ status: 2, stderr: expect.stringMatching(/^argument:1:/) });
  });

  it("Ctrl-C ends a run in good order", async () => {
    const { child, ended } = startLimited(4_000_000, LONG_RUN);
    await once(child.stdout, "readable");
    child.kill("SIGINT");
    child.stdout.resume();
    expect(await ended).toEqual({ status: 1, stderr: expect.stringMatching(/points from/) });
  });

  it("killing the command ends the work too", async () => {
    const { child, ended } = startLimited(4_000_000, LONG_RUN);
    await once(child.stdout, "readable");
    child.kill("SIGKILL");
    expect(await ended).toEqual({ status: null, stderr: "" });
  });

  it("a heap that runs out is told of in one line", async () => {
    const { child, ended } = startLimited(4_000_000, ["eig", "-"], ["--max-old-space-size=16"]);
    child.stdin.on("error", () => undefined).end(`${"1.5,".repeat(899)}2\n`.repeat(900));
    expect(await ended).toEqual({ status: 1, stderr: expect.stringMatching(/^corank: out of memory.*\n$/) });
  });
});
