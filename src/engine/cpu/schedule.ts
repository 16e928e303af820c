/** Cuts a job into tasks. Small jobs run in this thread, and large ones on the workers once those have started. */
import { nextTurn, threadCount } from "#platform/workers";
import { Pool, TASKS_PER_WORKER } from "./pool.ts";
import { type InputOf, type Kind, type ResultOf, runTask, type Task } from "./tasks/task.ts";
import { LANES } from "./wasm/code.ts";

export interface Job<K extends Kind> extends Omit<Task<K>, "input"> {
  count: number;
  /** A rough count of the arithmetic in one instance. A core does about 5·10⁶ in a millisecond. */
  operations: number;
  /** A task has no more instances than this, unless that would leave a lane idle. */
  mostPerTask?: number;
  /** The input for a range of the instances, in arrays of its own. */
  inputFor(first: number, count: number): InputOf<K>;
  /** Takes the result for the range that begins at `first`. Ranges arrive in any order. */
  receive(result: ResultOf<K>, first: number): void;
  signal?: AbortSignal;
}

/** In operations: a task short enough not to be felt by a page or by Ctrl-C, if it runs in this thread. */
const LONGEST_HERE = 5e7;

/** A worker's task must pay for its messages, and still let a job stop soon. */
const SHORTEST_TASK = 2e6;
const LONGEST_TASK = 4e8;

/**
 * Workers start cold and compile everything again, so this thread alone is done sooner with any less work than this.
 * At first V8's compiler keeps a second core busy.
 */
const POOL_START = { operations: 3e9, milliseconds: threadCount() > 2 ? 300 : 1000 };

/** Past that, a worker is added for each so many operations. */
const WORKER_START = 3e8;

/** This thread lets other events in after this many milliseconds of work. */
const TURN = 15;

/** The oldest job is served first, so that jobs end in order. After this many tasks it lets the others go ahead. */
const TASKS_PER_TICKET = 32;

const pool = new Pool(async () => (await import("./worker.ts?bundled")).default);
let timeThisTurn = 0;
let timeHere = 0;
let tickets = 0;
/** For each job under way, the operations that it has yet to hand out. */
const backlogs = new Set<() => number>();
/** The operations in all jobs so far that could have been shared. A run of middling jobs will probably go on. */
let shareableOperations = 0;

/** Starts the workers for work that is sure to come, so that they are up by then. */
export function expectWork(operations: number): void {
  if (operations > POOL_START.operations) void pool.grow(Math.ceil(operations / WORKER_START));
}

function taskFor<K extends Kind>(job: Job<K>, first: number, count: number): Task<K> {
  return { kind: job.kind, compiled: job.compiled, input: job.inputFor(first, count) };
}

async function runHere<K extends Kind>(job: Job<K>, first: number, count: number): Promise<void> {
  while (timeThisTurn > TURN) {
    await nextTurn();
    timeThisTurn = 0;
  }
  job.signal?.throwIfAborted();
  const { result, time } = await runTask(taskFor(job, first, count));
  job.receive(result, first);
  timeThisTurn += time;
  timeHere += time;
}

/** How many instances make up about this many operations, in whole sets of lanes. */
function instancesIn(
  { operations: each, mostPerTask = Number.POSITIVE_INFINITY }: Job<Kind>,
  operations: number,
): number {
  return LANES * Math.max(1, Math.floor(Math.min(operations / each + LANES, mostPerTask) / LANES));
}

export async function runJob<K extends Kind>(job: Job<K>): Promise<void> {
  const { count, signal } = job;
  // Instances too long for this thread wait for a worker, and are worth stopping one for.
  const long = job.operations > LONGEST_HERE;
  let next = 0;
  const left = (): number => (count - next) * job.operations;
  const take = (operations: number): [first: number, count: number] => {
    const first = next;
    next = Math.min(count, first + instancesIn(job, operations));
    return [first, next - first];
  };

  let [ticket, tasks] = [tickets++, 0];
  const sendTask = async (): Promise<void> => {
    if (next === count || pool.size === 0) return;
    signal?.throwIfAborted();
    if (++tasks % TASKS_PER_TICKET === 0) ticket = tickets++;
    // Tasks shrink towards the end of all the work in hand, so that the workers finish together.
    const share = [...backlogs].reduce((sum, backlog) => sum + backlog(), 0) / (TASKS_PER_WORKER * pool.size);
    const range = take(Math.min(LONGEST_TASK, Math.max(SHORTEST_TASK, share)));
    const result = await pool.run(taskFor(job, ...range), long ? signal : undefined);
    if (result) job.receive(result as ResultOf<K>, range[0]);
    else await runHere(job, ...range);
  };
  const feedWorkers = async (): Promise<void> => {
    while (next < count && pool.size > 0) await pool.whenFree(ticket, sendTask);
  };

  const shareable = (): boolean => long || (left() >= 2 * SHORTEST_TASK && count - next > LANES);
  if (shareable()) {
    shareableOperations += left();
    const wanted = Math.ceil(shareableOperations / WORKER_START);
    const repays = shareableOperations > POOL_START.operations || (timeHere > POOL_START.milliseconds && wanted > 1);
    if (long || repays) await pool.grow(Math.min(wanted, Math.ceil(count / LANES)));
  }
  backlogs.add(left);
  try {
    while (next < count) {
      const shared = shareable() && (long ? pool.size > 0 : pool.ready);
      if (shared) await Promise.all(Array.from({ length: TASKS_PER_WORKER * pool.size }, feedWorkers));
      else await runHere(job, ...take(LONGEST_HERE));
    }
  } finally {
    backlogs.delete(left);
    // After a failure the other feeders have nothing left to take.
    next = count;
  }
  signal?.throwIfAborted();
}
