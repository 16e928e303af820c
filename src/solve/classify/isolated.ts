/** Isolated points as they are reported: in the user's units, with their condition, and real where they are real. */
import { interleave } from "../../core/complex.ts";
import { Outcome } from "../../engine/engine.ts";
import type { Problem } from "../../graph/problem.ts";
import { zeros } from "../../linalg/matrix.ts";
import { concatenate, difference, moduli, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { MISFIT_MARGIN, Noise, SMALLEST_COORDINATE } from "../../local/noise.ts";
import { compileNewton } from "../../program/compile.ts";
import { type Model, toUserPoint } from "../model.ts";
import type { IsolatedPoint } from "../result.ts";
import type { Run } from "../run.ts";
import { POLISH, type Section } from "../witness/section.ts";
import type { Level } from "./level.ts";

/** Newton's method takes a real simple solution's imaginary parts far below this; a conjugate pair so near is double. */
const REAL_PART = 1e-9;

/** A part below this, in the model's units, may be rounding that stands for zero. */
const DUST = 1e-13;

/** Newton steps for the last digits, and how far they may move a point that is already polished. */
const SHARPENING = { steps: 2, reach: 1e-8 };

interface Tidied {
  x: Vector;
  real: boolean;
}

/** Clears the parts that are zero but for rounding, unless the equations need them. `error` is that of the point. */
function tidy(near: Noise, x: Vector, error: number): Tidied {
  const real = moduli(x).every(
    (size, j) =>
      Math.abs(x[2 * j + 1]) <= Math.max(error * Math.max(1, size), REAL_PART * (size + SMALLEST_COORDINATE)),
  );
  const kept = x.map((part, slot) => (real && slot % 2 === 1 ? 0 : part));
  const cleared = kept.map((part) => (Math.abs(part) < DUST ? 0 : part));
  const misfit = cleared.every((part, slot) => part === kept[slot]) ? 0 : near.misfit(cleared);
  const isHarmless = misfit <= 1 || misfit <= near.misfit(kept);
  return { x: isHarmless ? cleared : kept, real };
}

/**
 * The polish can leave digits behind: it stops when the point as a whole stands still, whatever its small coordinates
 * do, and a difference of two equations has the rounding of the larger. Steps on the `stated` equations recover them.
 */
function tidySimple(near: Noise, stated: Noise, x: Vector): Tidied {
  const tidied = tidy(near, x, 0);
  const hasSmallPart = moduli(tidied.x).some((size) => size > 0 && size < SMALLEST_COORDINATE);
  if (!hasSmallPart && (stated === near || stated.misfit(tidied.x) <= 1)) return tidied;
  const solve = stated.solver(x);
  let sharper = x;
  for (let step = 0; step < SHARPENING.steps; step++) sharper = difference(sharper, solve(stated.values(sharper)));
  const fits = separation(x, sharper) <= SHARPENING.reach && near.misfit(sharper) <= MISFIT_MARGIN;
  return fits ? tidy(stated, sharper, 0) : tidied;
}

/** σ₁/σₙ of the user's Jacobian. `section` has no slice, and its program serves unless the model changed that Jacobian. */
async function conditions(
  run: Run,
  problem: Problem,
  model: Model,
  section: Section,
  points: readonly Vector[],
): Promise<number[]> {
  if (points.length === 0) return [];
  const { condition, outcome } = await (model.keepsJacobian
    ? section.polish(run, points, zeros(0, problem.unknowns + 1))
    : run.engine.newton({
        program: compileNewton(problem, { balance: { scales: model.scales } }),
        rank: problem.unknowns,
        count: points.length,
        starts: concatenate(points),
        ...POLISH,
      }));
  const near = new Noise(problem);
  return points.map((x, i) => {
    if (outcome[i] === Outcome.accepted && Number.isFinite(condition[i])) return Number(condition[i].toPrecision(3));
    return near.condition(x, problem.unknowns);
  });
}

function inOrder(a: IsolatedPoint, b: IsolatedPoint): number {
  if (a.real !== b.real) return a.real ? -1 : 1;
  // Rounded, so that coordinates that are equal but for their last digits leave the decision to the next one.
  const key = (part: number): number => Math.fround(part);
  for (const [j, [re, im]] of a.x.entries()) {
    const order = key(re) - key(b.x[j][0]) || key(im) - key(b.x[j][1]);
    if (order !== 0) return order;
  }
  return 0;
}

export async function isolatedPoints(
  run: Run,
  problem: Problem,
  model: Model,
  section: Section,
  level: Level,
): Promise<IsolatedPoint[]> {
  const near = section.unsliced;
  const stated = model.stated ? new Noise(model.stated) : near;
  const simple = level.simple.map((point) => {
    const { x, real } = tidySimple(near, stated, point);
    return { x: toUserPoint(model, x), real };
  });
  const packed = simple.map(({ x }) => interleave(x));
  const measured = await conditions(run, problem, model, section, packed);
  return [
    ...simple.map(({ x, real }, i) => ({ x, multiplicity: 1, condition: measured[i], real })),
    ...level.multiple.map(({ x: point, error, multiplicity, condition }) => {
      const { x, real } = tidy(near, point, error);
      return { x: toUserPoint(model, x), multiplicity, condition, real };
    }),
  ].sort(inOrder);
}
