/** Fits the user's own numbers to all that a search finds. It is the search of `solve`, with this fit as its judge. */
import type { Random } from "../core/random.ts";
import { constant, mul, unknown } from "../graph/expression.ts";
import { substitute, topological } from "../graph/traverse.ts";
import type { Claim } from "../solve/fit/conditions.ts";
import { Data } from "../solve/fit/data.ts";
import { Fit } from "../solve/fit/fit.ts";
import { zeroAt } from "../solve/fit/zero.ts";
import { lift } from "../solve/lift.ts";
import { buildModel } from "../solve/model.ts";
import { onCharts } from "../solve/question.ts";
import { perform, type Run } from "../solve/run.ts";
import { Search, type SearchOptions } from "../solve/search.ts";
import { homogenize } from "../solve/track/homotopy.ts";

export async function fitOf(run: Run, data: Data, onProgress: SearchOptions["onProgress"]): Promise<Fit> {
  const lifted = lift(data.problem);
  const { equations, unknowns } = lifted.problem;
  const given = substitute(equations, (leaf) => (leaf.op === "parameter" ? data.numbers[leaf.index] : undefined));
  const model = await perform(run, buildModel({ ...lifted, problem: { equations: given, unknowns, parameters: 0 } }));
  const stretched = model.scales.map((scale, j) => mul(constant(scale), unknown(j)));
  const inModelUnits = substitute(equations, (leaf) => (leaf.op === "unknown" ? stretched[leaf.index] : undefined));
  const judge = Fit.of(new Data({ ...lifted.problem, equations: inModelUnits }, data.numbers, data.parts));
  const search = new Search(run, model, { lowest: 0, judge, onProgress });
  await search.conduct();

  let fit = search.levels.findLast((level) => level.fit)?.fit ?? judge;
  const points = search.levels.find(({ superset }) => superset.section.dimension === 0)?.superset;
  if (points) {
    // With more equations than unknowns, even a simple solution asks something of the data.
    const simple = equations.length > unknowns ? points.ledger.ends("regular") : [];
    const claims = simple.map(({ x }): Claim => ({ zeros: [zeroAt(x, points.slice)] }));
    const next = await perform(run, fit.with(claims));
    if (next.accepts(next.residual)) fit = next;
    // Otherwise the fit would set each embedded point free, as an isolated one next to its component.
    for (const claim of points.embedded) {
      const held = await perform(run, fit.with([claim]));
      if (held.holds && held.isSharp) fit = held;
    }
  }
  return perform(run, fit.centred());
}

const RING_OPERATIONS = new Set(["add", "sub", "mul", "neg", "power"]);

/**
 * The same numbers in the projective closure of a polynomial system, on a random chart. What the data puts at infinity
 * is there a point or a component like any other, so that a fit keeps it.
 */
export function projectiveClosure({ problem, numbers, parts }: Data, random: Random): Data | undefined {
  if (topological(problem.equations).some((node) => "a" in node && !RING_OPERATIONS.has(node.op))) return undefined;
  const equations = homogenize(problem.equations, unknown(problem.unknowns));
  const all = Array.from({ length: problem.unknowns + 1 }, (_, j) => j);
  return new Data(onCharts({ ...problem, equations, unknowns: all.length }, [all], random), numbers, parts);
}
