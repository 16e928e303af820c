/**
 * The multihomogeneous trace test of Leykin, Rodriguez and Sottile (2018), which shows that a fibre is complete.
 *
 * As the parameters run along a line p + s·v, the solutions sweep out a curve. The slice s·ℓ(x) = 0, for a linear ℓ, meets
 * it in the fibre and in further points, which monodromy finds too. Together they pass the trace test only if none is
 * missing. The test is made on the curve's image in the plane of s and ℓ, so ℓ must tell the points of the fibre apart.
 */
import { type Complex, deinterleave, interleave, add as plus, scale, mul as times } from "../../core/complex.ts";
import { median } from "../../core/median.ts";
import { rounded } from "../../exact/precise.ts";
import { differentiate } from "../../graph/derivative.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { add, constant, dot, type Expression, mul, ONE, parameter, sub, unknown } from "../../graph/expression.ts";
import type { Problem } from "../../graph/problem.ts";
import { substitute, topological } from "../../graph/traverse.ts";
import { fromRows } from "../../linalg/matrix.ts";
import { addMultiple, concatenate, moduli, norm, type Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import { Noise } from "../../local/noise.ts";
import { LEAST_DEPTH } from "../model.ts";
import { mapStoppably, perform, type Run } from "../run.ts";
import { ParameterHomotopy } from "../track/parameter-homotopy.ts";
import { Section } from "../witness/section.ts";
import { sumTraces, type Trace, TraceTest } from "../witness/trace.ts";
import { type Fibre, Monodromy, randomParameters, type Sample } from "./monodromy.ts";

/** The sum is made right to this part of a typical point's share, so that an unusual point is missed too. */
const SENSITIVITY = 1e-6;

/** A coordinate that moves this much less than the fastest of its point stands still. */
const STILL = 1e-9;

/** Only where the equations are algebraic in the parameters is the curve algebraic. */
const hasTraceTest = ({ equations }: Problem): boolean =>
  topological(equations).every(({ op }) => !["sin", "cos", "exp", "log"].includes(op));

const entryOf = (x: Vector, j: number): Complex => [x[2 * j], x[2 * j + 1]];

/**
 * The unknowns for ℓ: few, but enough to tell the points apart and to move at each. The further points are as many as the
 * poles of ℓ, and a coordinate has the fewer poles the slower it moves on the Riemann sphere.
 */
async function unknownsToSlice({ run, homotopy: { problem }, fibre }: Monodromy, direction: Vector): Promise<number[]> {
  const near = new Noise(problem);
  const rate = evaluator(
    differentiate(problem.equations, (leaf) =>
      leaf.op === "parameter" ? constant(entryOf(direction, leaf.index)) : undefined,
    ),
  );
  const speeds = await mapStoppably(run, fibre.points, (x) =>
    moduli(near.solver(x, fibre.parameters)(rate(x, fibre.parameters))),
  );
  const sizes = fibre.points.map(moduli);
  const costs = speeds[0].map((_, j) =>
    speeds.reduce((total, speed, i) => total + speed[j] / (1 + sizes[i][j] ** 2), 0),
  );
  const order = [...costs.keys()].sort((a, b) => costs[a] - costs[b]);
  /** The points that move, and how many different values these unknowns take. */
  const worth = (chosen: readonly number[]): number => {
    const values = polishedSet(2 * chosen.length);
    for (const x of fibre.points) values.add(interleave(chosen.map((j) => entryOf(x, j))));
    return (
      values.points.length + speeds.filter((speed) => chosen.some((j) => speed[j] > STILL * Math.max(...speed))).length
    );
  };
  const [chosen, most]: [number[], number] = [[], worth(order)];
  for (let have = 0; have < most; have = worth(chosen)) {
    const alone = order.find((j) => worth([...chosen, j]) === most);
    chosen.push(alone ?? (order.find((j) => worth([...chosen, j]) > have) as number));
  }
  return chosen;
}

/** A solution, as a point where a random ℓ vanishes on the curve over a random line. */
function onRandomLine({ x, parameters }: Sample, { run, sizes }: Monodromy, sliced: readonly number[]): Sample {
  const [direction, s] = [randomParameters(run, sizes), run.random.complexNormal()];
  const origin = parameters.slice();
  addMultiple(origin, scale(s, -1), direction);
  const normal = sliced.map(() => run.random.complexNormal());
  const offset = scale(sliced.map((j, k) => times(normal[k], entryOf(x, j))).reduce(plus), -1);
  return {
    x: concatenate([x, interleave([s])]),
    parameters: concatenate([origin, direction, interleave([...normal, offset])]),
  };
}

class FibreTrace {
  /** Its parameters are p, v and the coefficients of ℓ, and its unknowns end with s. */
  readonly others: Monodromy;
  readonly run: Run;
  readonly #test: TraceTest;
  /** A point of either kind, in the unknowns of the test. */
  readonly #onCurve: (x: Vector) => Vector;
  /** By point. */
  readonly #traces = new Map<Vector, Trace>();

  constructor(search: Monodromy, direction: Vector, sliced: readonly number[]) {
    const {
      run,
      homotopy,
      fibre,
      sizes,
      options: { draw },
    } = search;
    const { equations, unknowns } = homotopy.problem;
    const count = sizes.length;
    const curve = substitute(equations, (leaf) =>
      leaf.op === "parameter" ? add(leaf, mul(parameter(count + leaf.index), unknown(unknowns))) : undefined,
    );
    const point = [...sliced.map(unknown), ONE];
    const linear = dot(
      point.map((_, k) => parameter(2 * count + k)),
      point,
    );
    const ones = point.map(() => 1);
    const base = concatenate([fibre.parameters, direction, randomParameters(run, ones)]);
    const problem = { equations: [...curve, linear], unknowns: unknowns + 1, parameters: base.length / 2 };
    this.run = run;
    this.others = new Monodromy(
      run,
      new ParameterHomotopy(problem, [...homotopy.floors, 1]),
      [...sizes, ...sizes, ...ones],
      {
        base,
        draw: draw && (() => onRandomLine(draw(), search, sliced)),
      },
    );

    // The test's first unknowns are s, ℓ and their product, which makes the slice a linear one.
    const [s, height, product] = [0, 1, 2].map(unknown);
    const renamed = (leaf: Expression & { index: number }): Expression =>
      leaf.op === "parameter"
        ? constant(entryOf(base, leaf.index))
        : leaf.index === unknowns
          ? s
          : unknown(3 + leaf.index);
    const fixed = substitute(problem.equations, (leaf) => ("index" in leaf ? renamed(leaf) : undefined));
    const all = [...fixed.slice(0, -1), sub(height, fixed[unknowns]), sub(product, mul(s, height))];
    const section = new Section({ equations: all, unknowns: unknowns + 3, parameters: 0 }, 1, 3);
    this.#test = new TraceTest(section, fromRows([interleave([0, 0, 1, 0])], 4), run.random);
    const heightAt = evaluator([linear]);
    this.#onCurve = (x) => {
      const own = x.subarray(0, 2 * unknowns);
      const place = x.length > own.length ? [entryOf(x, unknowns), 0] : [0, ...deinterleave(heightAt(x, base))];
      return concatenate([interleave([...place, 0]), own]);
    };
  }

  /** Whether the fibre and the other points found so far are all that there are. */
  async passes(fibre: Fibre): Promise<boolean> {
    const points = [...fibre.points, ...this.others.fibre.points];
    const onCurve = this.#onCurve;
    const traces = await mapStoppably(this.run, points, (x) => {
      if (!this.#traces.has(x)) this.#traces.set(x, this.#test.of(onCurve(x)));
      return this.#traces.get(x) as Trace;
    });
    const allowed = SENSITIVITY * median(traces.map(({ acceleration }) => norm(acceleration)));
    const rough = sumTraces(traces);
    if (norm(rough.acceleration) > rough.error + allowed) return false;
    // The few points with most of the error are worked out in high precision, and added up in it.
    const order = [...traces.keys()].sort((a, b) => (traces[a].error || 0) - (traces[b].error || 0));
    const [plain, sharp]: Trace[][] = [[], []];
    let error = 0;
    for (const i of order) {
      if (error + traces[i].error <= allowed) {
        error += traces[i].error;
        plain.push(traces[i]);
        continue;
      }
      const trace = traces[i].sharp
        ? traces[i]
        : await perform(this.run, this.#test.exactlyOf(onCurve(points[i]), LEAST_DEPTH));
      if (!trace) return false;
      this.#traces.set(points[i], trace);
      sharp.push(trace);
    }
    const { sharp: sum } = sharp.length > 0 ? sumTraces(sharp) : { sharp: undefined };
    const total = sumTraces([...plain, ...(sum ? [{ acceleration: rounded(sum), error: 0 }] : [])]);
    return norm(total.acceleration) <= allowed;
  }
}

/** Rounds in a row that may bring no new point before a search is given up. */
const FRUITLESS_ROUNDS = 6;

/** Once a round adds less than this share, the set may be whole, and a test is worth its cost. */
const NEARLY_WHOLE = 0.01;

/**
 * Grows the fibre of `search` until the trace test passes, and says whether it did within about `mostPaths`. Either way
 * the fibre holds what loops could find.
 */
export async function tracedFibre(search: Monodromy, mostPaths: number): Promise<boolean> {
  await search.saturate(() => search.paths > mostPaths);
  if (search.fibre.points.length === 0 || search.paths > mostPaths || !hasTraceTest(search.homotopy.problem))
    return false;
  const direction = randomParameters(search.run, search.sizes);
  const trace = new FibreTrace(search, direction, await unknownsToSlice(search, direction));
  const { others } = trace;
  const isSpent = (): boolean => search.paths + others.paths > mostPaths;
  await others.seed();
  for (let fruitless = 0; fruitless < FRUITLESS_ROUNDS && !isSpent(); ) {
    let added = await others.widen(isSpent);
    if (added > NEARLY_WHOLE * others.fibre.points.length) continue;
    if (await trace.passes(search.fibre)) return true;
    if (added === 0) added = await search.widen(isSpent);
    fruitless = added > 0 ? 0 : fruitless + 1;
  }
  return false;
}
