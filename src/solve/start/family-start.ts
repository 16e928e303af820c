/** Start systems that belong to a family of the model's own, and so waste no path at infinity. */
import { interleave, sub as minus, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { evaluator } from "../../graph/evaluate.ts";
import { add, type Constant, constant, mul, ONE, parameter, sub, unknown, ZERO } from "../../graph/expression.ts";
import { substitute } from "../../graph/traverse.ts";
import { moduli, weighted } from "../../linalg/vector.ts";
import { extender } from "../coordinates.ts";
import type { Model } from "../model.ts";
import type { Run } from "../run.ts";
import { Blend, type Homotopy, homogenize, SIZE_PROBES, targetForms } from "../track/homotopy.ts";
import { ParameterHomotopy } from "../track/parameter-homotopy.ts";
import { randomFrame } from "../witness/slice.ts";
import type { Start } from "./choose.ts";
import { tracedFibre } from "./fibre-trace.ts";
import { type Fibre, Monodromy, type Sample } from "./monodromy.ts";
import { onChart, torusProbes } from "./sparse.ts";
import { randomSquaring, type SquareFamily, squareFamily } from "./square-family.ts";

/** A family with all its isolated solutions at general parameters, and the values at which it is the model. */
export interface Member {
  readonly family: SquareFamily;
  readonly fibre: Fibre;
  readonly numbers: readonly Constant[];
}

/** Each try takes a route of its own, which leaves the straight one by about a quarter of this part of its length. */
const DETOUR = 0.5;

function familyHomotopy(model: Model, { family, fibre, numbers }: Member, random: Random): Homotopy {
  const blend = new Blend(model.unknowns, 1);
  const { t } = blend;
  const pace = mul(t, add(ONE, mul(constant(scale(random.phase(), DETOUR)), sub(ONE, t))));
  const ratios = model.scales.map((scale, j) => scale / family.scales[j]);
  const equations = substitute(family.problem.equations, (leaf) => {
    if (leaf.op === "unknown") return mul(constant(ratios[leaf.index]), leaf);
    if (leaf.op !== "parameter") return undefined;
    const [number, at] = [numbers[leaf.index], 2 * leaf.index];
    return add(number, mul(constant(minus([fibre.parameters[at], fibre.parameters[at + 1]], number.value)), pace));
  });
  const shrinking = ratios.map((ratio) => 1 / ratio);
  return {
    ...blend.compile([...homogenize(equations, unknown(model.unknowns)), sub(blend.rows[0], ONE)]),
    forms: targetForms(model, 0, torusProbes(model, random), random).forms,
    paths: fibre.points.length,
    isSparse: false,
    staysInFamily: true,
    aim(_, source) {
      const [chart] = randomFrame(1, model.unknowns + 1, source);
      return {
        rows: [chart],
        starts: async (_run, paths) => paths.map((path) => onChart(weighted(fibre.points[path], shrinking), chart)),
      };
    },
  };
}

/** For the isolated solutions. Undefined if the model has lost so many equations that no end would be checked against the rest. */
export function familyStart(model: Model, member: Member, random: Random): Start | undefined {
  if (member.family.others.length > 0 && model.equations.length <= model.unknowns) return undefined;
  const paths = member.fibre.points.length;
  return { paths, cost: paths, isAmple: false, homotopy: () => familyHomotopy(model, member, random) };
}

/** The logarithms of a random point's moduli have a deviation of up to this. Paths from much farther out tend to fail. */
const SPREAD = 2.5;

/**
 * The model as one member of the family in which its constant terms vary, if a trace test vouches for that family's
 * solutions within so many paths. The family is the graph of a map and so irreducible: monodromy can reach all of it.
 */
export async function memberByMonodromy(run: Run, model: Model, mostPaths: number): Promise<Member | undefined> {
  // Square roots can split the domain of the map into parts.
  if (model.lift.added.some(({ kind }) => kind === "root")) return undefined;
  const { random } = run;
  const square = squareFamily(model, randomSquaring(model, new Float64Array(0), random, true));
  const combined = square.squaring.rows.length;
  const { equations: fixed, unknowns } = square.problem;
  const equations = fixed.map((equation, i) => (i < combined ? sub(equation, parameter(i)) : equation));
  const family = { ...square, problem: { equations, unknowns, parameters: combined } };
  const [evaluate, extend] = [evaluator(fixed.slice(0, combined)), extender(model)];
  const draw = (spread = SPREAD * random.uniform()): Sample => {
    const x = extend(interleave(model.scales.map(() => scale(random.phase(), Math.exp(spread * random.normal())))));
    return { x, parameters: evaluate(x) };
  };
  const probes = Array.from({ length: SIZE_PROBES }, () => moduli(draw(0).parameters));
  const sizes = [...probes[0].keys()].map(
    (i) => probes.reduce((total, values) => total + values[i], 0) / (2 * SIZE_PROBES),
  );
  const search = new Monodromy(run, new ParameterHomotopy(family.problem, family.floors), sizes, {
    draw: () => draw(),
  });
  const isWhole = await tracedFibre(search, mostPaths);
  return isWhole ? { family, fibre: search.fibre, numbers: sizes.map(() => ZERO) } : undefined;
}
