/** Many points on one component, by moving its witness points to random slices. */
import { interleave } from "../../core/complex.ts";
import type { DataError } from "../../core/data-error.ts";
import { ComputationError, requireInteger } from "../../core/errors.ts";
import { type BackendInfo, Outcome } from "../../engine/engine.ts";
import { checkedOptions } from "../../input/arguments.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { concatenate } from "../../linalg/vector.ts";
import { unitBalance } from "../../local/distance.ts";
import { compileNewton } from "../../program/compile.ts";
import type { NewtonProgram } from "../../program/program.ts";
import { PointCollector } from "../../sample/collector.ts";
import { type PointBatch, type PointLayout, pickPoints, placesWhere, slicePoints } from "../../sample/points.ts";
import { isOnPrincipalBranch, toUserPoint } from "../coordinates.ts";
import { splitPoints } from "../run.ts";
import { returnsHome, type Witness } from "./membership.ts";
import { beginSession, openWitness, type Session, type WitnessOptions } from "./open-witness.ts";
import { POLISH } from "./section.ts";
import { type WitnessSource, witnessSet } from "./witness-set.ts";

export interface ComponentSampleOptions extends WitnessOptions {
  /** 10,000 by default. */
  count?: number;
  onProgress?: (progress: { count: number; fraction: number }) => void;
  /** Receives the points in order as they arrive. The run waits for a promise that it returns. */
  onPoints?: (points: PointBatch & PointLayout) => unknown;
  /** With `false` the result's arrays stay empty, so a run that streams through `onPoints` needs little memory. */
  collect?: boolean;
}

/** The points are complex. */
export interface ComponentSample extends PointBatch, PointLayout {
  seed: number;
  backend: BackendInfo;
  dataError: DataError;
  /** Paths followed, the discarded ones included. */
  paths: number;
}

const DEFAULT_COUNT = 10_000;

/** Paths in one round: enough to fill an engine, and few enough for steady progress. */
const ROUND = { least: 64, most: 8192 };

/** A component on which fewer paths than this succeed is out of reach. */
const LEAST_YIELD = 0.02;

/** Slices with independent entries. They need no orthonormal rows, which would take longer than the paths. */
function roughSlices({ slice }: Witness, count: number, { random }: Session): Matrix[] {
  const size = slice.data.length;
  const unit = Math.sqrt(3 / (2 * slice.columns));
  const entries = new Float64Array(count * size).map(() => unit * (2 * random.uniform() - 1));
  return Array.from({ length: count }, (_, i) => ({ ...slice, data: entries.subarray(i * size, (i + 1) * size) }));
}

/** One round of paths. It gives the points that arrived and passed the verdict, in the model's units. */
async function draw(session: Session, witness: Witness, program: NewtonProgram, paths: number): Promise<PointBatch> {
  const { section, slice, points } = witness;
  const targets = roughSlices(witness, paths, session);
  const starts = targets.map(() => points[session.random.bits() % points.length]);
  const arrivals = await section.move(session, starts, slice, targets);
  const ends = arrivals.map(({ x }) => x);
  const isOwn = session.model.coarse ? await returnsHome(session, witness, ends, targets) : undefined;
  const batch = await session.engine.newton({
    program,
    rank: program.unknowns - section.dimension,
    count: paths,
    starts: concatenate(ends),
    ...POLISH,
    signal: session.signal,
  });
  const polished = splitPoints(batch.x, paths);
  const good = placesWhere(
    paths,
    (i) =>
      arrivals[i].reached &&
      isOwn?.[i] !== false &&
      batch.outcome[i] === Outcome.accepted &&
      isOnPrincipalBranch(session.model, polished[i]),
  );
  return pickPoints({ ...batch, dimension: new Uint16Array(paths).fill(section.dimension) }, good, 2 * section.ambient);
}

/** Random complex points of one component. A rare component costs no more than a common one. They are not uniform. */
export async function sampleComponent(
  source: WitnessSource,
  options: ComponentSampleOptions = {},
): Promise<ComponentSample> {
  const set = witnessSet(source);
  const wanted = requireInteger("the count of points", checkedOptions(options).count ?? DEFAULT_COUNT, 1);
  const session = await beginSession(set, options, wanted);
  const witness = await openWitness(session, set);
  if (!set.complete) options.onWarning?.("the witness set is not complete, so the points may be on several components");
  const program = compileNewton(witness.section.problem, { balance: unitBalance(witness.section.problem) });
  const layout = { variables: set.variables, real: false };
  const kept = new PointCollector(2 * set.variables.length, false, wanted);
  let [count, paths] = [0, 0];
  while (count < wanted) {
    const round = Math.min(ROUND.most, Math.max(ROUND.least, wanted - count));
    const drawn = await draw(session, witness, program, round);
    const batch = slicePoints(drawn, 0, Math.min(drawn.count, wanted - count));
    for (const x of splitPoints(batch.x, batch.count)) x.set(interleave(toUserPoint(session.model, x)));
    [count, paths] = [count + batch.count, paths + round];
    if (drawn.count < LEAST_YIELD * round && count < wanted && count < LEAST_YIELD * paths)
      throw new ComputationError(`only ${count} of ${paths} paths stayed on the component: the data is too coarse`);
    if (options.collect !== false) kept.add(batch);
    if (batch.count > 0) await options.onPoints?.({ ...batch, ...layout });
    options.onProgress?.({ count, fraction: count / wanted });
  }
  const { seed, engine } = session;
  return {
    ...kept.finish(),
    ...layout,
    seed,
    backend: engine.info,
    dataError: set.dataError,
    paths,
  };
}
