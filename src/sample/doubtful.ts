/**
 * Keeps end points that solve the equations within the data error although their rank is in doubt, as near a fold,
 * where two solutions meet. They come from the run at full rank, so the dimension that they get is the least possible.
 */

import { EPSILON } from "../core/complex.ts";
import { Outcome } from "../engine/engine.ts";
import { RUN_OFF } from "../engine/tuning.ts";
import { TINY } from "../graph/balance.ts";
import { noiseBounds, termSizes } from "../graph/bounds.ts";
import { jacobian } from "../graph/derivative.ts";
import { evaluator } from "../graph/evaluate.ts";
import { abs, constant, div, type Expression, max, mul, power, sum, unknown } from "../graph/expression.ts";
import { lazyEvaluator } from "../iteration/equations.ts";
import { moduli } from "../linalg/vector.ts";
import { MISFIT_MARGIN } from "../local/noise.ts";
import { isInside } from "./box.ts";
import type { Probes } from "./neighbourhood.ts";
import { rowsAt } from "./options.ts";
import { DIAGNOSTICS, placesWhere, pointAt } from "./points.ts";
import { mark, probesAt, type Review } from "./source.ts";
import { type Runner, Space, widen } from "./space.ts";

/** The equations of the points where the residual is least, with each equation weighted by the usual size of its terms. */
function leastResidual({ problem, settings }: Space): Space {
  const sizes = termSizes(
    problem.equations,
    settings.scales.map((scale) => constant(scale)),
  );
  const first = widen(rowsAt(settings.instances, [0]), true);
  const weights = moduli(evaluator(sizes)(new Float64Array(2 * problem.unknowns).fill(1), first));
  const squares = problem.equations.map((equation, i) => power(mul(constant(1 / weights[i] || 1), equation), 2));
  return new Space({ ...problem, equations: jacobian([sum(squares)], problem.unknowns)[0] }, settings);
}

/**
 * The residual, by itself, over its noise, and over its terms. Each coordinate has its own size here: the verdict
 * measures them all by the largest, and so lets points on their way to infinity pass as rank deficient too.
 */
function fitOf({ problem: { equations }, settings }: Space): Expression[] {
  const sizes = settings.scales.map((scale, j) => max(constant(scale), abs(unknown(j))));
  const noise = noiseBounds(
    equations,
    sizes.map((size) => mul(constant(EPSILON), size)),
  );
  const over = (units: readonly Expression[]): Expression =>
    equations.map((equation, i) => div(abs(equation), max(units[i], TINY))).reduce(max);
  return [equations.map(abs).reduce(max), over(noise), over(termSizes(equations, sizes))];
}

/**
 * Brings to rest the starts that are still moving near a solution, and calls them rank deficient unless they prove to
 * be regular. Just past a fold no real point solves the equations as they are written, so Newton's method never settles,
 * and the point of least residual takes its place. Near an exact multiple zero it is only slow.
 */
export function settling(space: Space, dataError: number): Review {
  const { problem, slots, fullRank: rank } = space;
  const mayBePastFold = space.settings.real && dataError > 0 && rank === problem.unknowns;
  let least: Space | undefined;
  return async (runner, batch, instanceOf) => {
    const isNear = (i: number): boolean => batch.backwardError[i] ** 2 < Math.max(dataError, EPSILON ** 2);
    const places = placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.unconverged && isNear(i));
    if (places.length === 0) return;
    const { x, ...probes } = probesAt(batch, places, slots, instanceOf);
    const job = { ...probes, rank, keep: "all" } as const;
    least ??= mayBePastFold ? leastResidual(space) : undefined;
    const resting = await least?.run(runner, { ...job, starts: x });
    const ends = await space.run(runner, { ...job, starts: resting?.x ?? x });
    places.forEach((place, k) => {
      const isRegular = ends.outcome[k] === Outcome.accepted || ends.outcome[k] === Outcome.outsideBox;
      const last = isRegular ? ends : (resting ?? ends);
      if (last.outcome[k] === Outcome.diverged || (last === resting && last.outcome[k] === Outcome.unconverged)) return;
      pointAt(batch, place).set(pointAt(last, k));
      for (const field of DIAGNOSTICS) batch[field][place] = ends[field][k];
      batch.outcome[place] = isRegular ? ends.outcome[k] : Outcome.rankDeficient;
    });
  };
}

/** `isExplained` tells the points that are special points of something else in the sample. */
export function keepingDoubtful(
  space: Space,
  isExplained: (runner: Runner, probes: Probes) => Promise<boolean[]>,
): Review {
  const { real, box, instances } = space.settings;
  const measure = lazyEvaluator(() => fitOf(space));
  return async (runner, batch, instanceOf) => {
    const solves = (i: number): boolean => {
      const x = pointAt(batch, i);
      const parameters = rowsAt(instances, [instanceOf(batch.index[i])]);
      const [residual, misfit, backwardError] = moduli(measure(widen(x, real), widen(parameters, real)));
      [batch.residual[i], batch.backwardError[i]] = [residual, backwardError];
      return space.radius(x) < RUN_OFF && misfit <= MISFIT_MARGIN;
    };
    const places = placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.rankDeficient && solves(i));
    const explained = await isExplained(runner, probesAt(batch, places, space.slots, instanceOf));
    for (const i of places.filter((_, k) => !explained[k])) {
      batch.outcome[i] = box && !isInside(pointAt(batch, i), box) ? Outcome.outsideBox : Outcome.accepted;
      // JSON and spreadsheets have no place for the condition of a singular matrix.
      if (!(batch.condition[i] < 1 / EPSILON)) batch.condition[i] = 1 / EPSILON;
      mark(batch, "rankInDoubt", i);
    }
  };
}
