/** The worker's side of families: a sweep, a file of rows, and the one row of the sliders. */
import {
  type Box,
  type Complex,
  InputError,
  type Instance,
  type PointBatch,
  type PointLayout,
  parseSystem,
  type SolveBatchResult,
  type SolvedFamily,
  solveBatch,
} from "corank";
import { dataErrorOf, familyOf, solverFor, valuesAt } from "../../../src/family/batch.ts";
import { instanceAt } from "../../../src/family/solved-rows.ts";
import type { RowSolver } from "../../../src/family/solver.ts";
import type { Instances } from "../../../src/input/instances.ts";
import { readInstances } from "../../../src/input/rows.ts";
import { sweepOf } from "../../../src/input/sweep.ts";
import { Cloud, partOf } from "../../../src/picture/cloud.ts";
import { whole } from "../../../src/picture/numbers.ts";
import { slotBounds } from "../../../src/sample/box.ts";
import { pickPoints, placesWhere } from "../../../src/sample/points.ts";
import type { JobContext } from "../solver/protocol.ts";
import { engineOptions, type Problem, readingOf } from "./problem.ts";

/** The text of a sweep, or a file of rows. */
export type RowSource = string | File;

/** The page keeps every solution as an object. */
const MOST_ROWS = 50_000;
const MOST_PATHS = 500_000;

export interface SolvedRows
  extends Pick<SolveBatchResult, "variables" | "parameters" | "genericCount" | "knownBy" | "dataError" | "backend"> {
  instances: (Instance & { values: Complex[] })[];
}

async function instancesFor(problem: Problem, source: RowSource): Promise<Instances> {
  if (problem.round !== undefined)
    throw new InputError("rounded equations have no parameters to vary: set the rounding to all digits");
  if (typeof source === "string") return sweepOf(problem.text, source, readingOf(problem));
  return readInstances(problem.text, [new Uint8Array(await source.arrayBuffer())], source.name, readingOf(problem));
}

function checkSize(rows: number, solutions: number): void {
  const most = Math.min(MOST_ROWS, Math.floor(MOST_PATHS / solutions));
  if (rows > most)
    throw new InputError(`the page holds at most ${whole(most)} rows of this system; corank solve has no limit`);
}

/** As `solveBatch`, which takes no file. Read from their text, the numbers of a row keep their data error. */
export async function solveRows(request: Problem & { source: RowSource }, context: JobContext): Promise<SolvedRows> {
  const rows = await instancesFor(request, request.source);
  const options = { ...(await engineOptions(request, context)), dimension: 0 };
  const instances: SolvedRows["instances"] = [];
  let solver: RowSolver | undefined;
  checkSize(rows.count ?? 0, 1);
  for await (const block of rows.blocks) {
    solver ??= await solverFor(await familyOf(rows, block, options), options, rows.count ?? block.count);
    const total = rows.count ?? block.first + block.count;
    checkSize(total, solver.family.genericCount);
    for (const part of solver.cut(block)) {
      const solved = await solver.solve(part, context.signal);
      for (let row = 0; row < part.count; row++) {
        instances.push({ ...instanceAt(solved, row), values: valuesAt(part, solver.family.places, row) });
      }
      context.report("stage", { label: `Solved ${whole(instances.length)} rows`, fraction: instances.length / total });
    }
  }
  if (!solver) throw new InputError("there is no row to solve");
  for (const note of rows.notes) context.report("warning", note);
  const { genericCount, knownBy } = solver.family;
  const names = { variables: [...rows.system.variables], parameters: [...rows.varying] };
  return { ...names, instances, genericCount, knownBy, dataError: dataErrorOf(rows), backend: solver.engine.info };
}

/** The family of the last system whose sliders moved, so that a move only follows its solutions to the new values. */
let saved: { key: string; family: SolvedFamily } | undefined;

/** Every isolated solution in the box at the sliders' values, with no verdict. Undefined if there are components too. */
export async function moveSolutions(
  problem: Problem & { real?: boolean; box?: Box },
  context: JobContext,
): Promise<(PointBatch & PointLayout) | undefined> {
  const { text, accuracy, where, seed } = problem;
  const key = JSON.stringify([text, accuracy, where, seed]);
  const { variables, parameters, conditions } = parseSystem(text, readingOf(problem));
  const cloud = new Cloud({ variables, real: Boolean(problem.real) || conditions.length > 0 });
  const values = parameters.map(({ name, value }) => [name, [value]]);
  const result = await solveBatch(text, {
    ...accuracy,
    ...{ where, seed, real: cloud.real, signal: context.signal, backend: "cpu" },
    instances: Object.fromEntries(values),
    family: saved?.key === key ? saved.family : undefined,
  });
  saved = { key, family: result.family };
  const [{ isolated, components }] = result.instances;
  if (components.length > 0) return undefined;
  cloud.addPoints(
    isolated.map(({ x }) => x),
    0,
  );
  const box = problem.box === undefined ? undefined : slotBounds(problem.box, cloud);
  const inside = (i: number): boolean => !box || cloud.point(i).every((x, j) => x >= box.lower[j] && x <= box.upper[j]);
  return {
    variables,
    real: cloud.real,
    ...pickPoints(partOf(cloud), placesWhere(cloud.count, inside), cloud.slots.length),
  };
}
