import { expect, it } from "vitest";
import { startLimited } from "../support/limited.ts";

it.runIf(process.platform === "linux")(
  "under ulimit -v, a run large enough for worker threads has room for them",
  async () => {
    const { ended } = startLimited(4_000_000, [
      "sample",
      "x^2 + y^2 + z^2 = 1",
      "-n",
      "1.5e6",
      "--seed",
      "1",
      "--backend",
      "cpu",
    ]);
    expect(await ended).toEqual({ status: 0, stderr: "" });
  },
);
