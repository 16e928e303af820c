/** The program of a worker. The build bundles it into one string, so that no bundler has to find a second file. */

import { buffersOf, type Reply } from "./messages.ts";
import { runTask, type Task } from "./tasks/task.ts";

export function serve(port: MessagePort): void {
  const send = (reply: Reply, transfer: ArrayBuffer[] = []): void => port.postMessage(reply, transfer);
  let earlier = Promise.resolve();
  const answer = (work: () => Promise<object>): void => {
    earlier = earlier
      .then(work)
      .then((result) => send({ result }, buffersOf(result)))
      .catch((error) => send({ error }));
  };
  port.onmessage = ({ data }: MessageEvent<Task>) => answer(async () => (await runTask(data)).result);
  port.onmessageerror = () => answer(() => Promise.reject(new Error("a worker could not read its task")));
  send({ ready: true });
}
