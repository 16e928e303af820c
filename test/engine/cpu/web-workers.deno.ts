import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";

const WORKERS = JSON.stringify(new URL("../../../src/browser/workers.ts", import.meta.url));

it("has web workers that answer, also after a pause, and let the script end", () => {
  const source = `
    import { startThread } from ${WORKERS};
    const script = "const bundled = { serve(port) { port.onmessage = ({ data }) => port.postMessage(2 * data); } };";
    const ask = (number) => [thread.keepAlive(true), thread.post(number, [])];
    const thread = startThread(script, {
      onLost: () => console.log("lost"),
      onReply(reply) {
        console.log(String(reply));
        thread.keepAlive(false);
        if (reply === 2) setTimeout(ask, 500, 21);
      },
    });
    ask(1);`;
  const { status, stdout } = spawnSync(process.execPath, ["eval", source], { encoding: "utf8", timeout: 60_000 });
  expect([status, stdout]).toEqual([0, "2\n42\n"]);
});
