/** The worker's message loop. All of the library runs here, so the page stays responsive. */
import { InputError } from "corank";
import * as jobs from "./jobs.ts";
import type { Fault, FromWorker, JobContext, ToWorker } from "./protocol.ts";

const running = new Map<number, AbortController>();
const send = (message: FromWorker): void => postMessage(message);

function toFault(error: unknown): Fault {
  if (error instanceof InputError) return { message: error.message, reason: error.reason, location: error.location };
  const message = error instanceof Error ? error.message : String(error);
  return { message, reason: message };
}

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  const { id } = data;
  if ("stop" in data) return running.get(id)?.abort();
  const stopper = new AbortController();
  const context: JobContext = { signal: stopper.signal, report: (kind, value) => send({ id, kind, value }) };
  running.set(id, stopper);
  try {
    send({ id, result: await Reflect.get(jobs, data.job)(data.request, context) });
  } catch (error) {
    send({ id, fault: toFault(error) });
  } finally {
    running.delete(id);
  }
});
