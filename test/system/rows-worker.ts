/** A worker process for the tests' own kind of run. Its argument is the queue's URL. */
import { work } from "../../src/runs/worker.ts";
import { KINDS } from "../runs/scaled-rows.ts";

await work(process.argv[2], KINDS, new AbortController().signal, () => undefined);
