/** A seeded generator of polynomial systems with known answers, in kinds that are each hard in their own way. */
import { type Placement, rescaled, sheared, translated, turned } from "./disguises.ts";
import { Degenerate, Draw, requireGeneric } from "./draw.ts";
import * as families from "./families.ts";
import { type KnownSystem, ZERO } from "./known-system.ts";
import type { Planted } from "./planted.ts";
import { degreeOf, UNKNOWNS } from "./polynomial.ts";
import { evaluator, modulus, toDoubles } from "./precise.ts";
import { rounded } from "./rounding.ts";
import type { Oracle } from "./singular.ts";

interface Recipe {
  from: readonly families.Family[];
  disguise?: Placement;
  /** The share of its systems whose coefficients are rounded. */
  roundedShare?: number;
}

const MULTIPLE = [...families.MULTIPLE_POINTS, ...families.MULTIPLE_COMPONENTS];
const ORDINARY = [...families.SPARSE, ...families.DENSE, ...families.DENSE, ...families.UNIONS, ...MULTIPLE];

const RECIPES = {
  generic: { from: families.SPARSE },
  unions: { from: families.UNIONS },
  multiple: { from: MULTIPLE },
  rescaled: { from: ORDINARY, disguise: rescaled },
  translated: { from: [...ORDINARY, ...families.DENSE, ...families.MULTIPLE_POINTS], disguise: translated },
  far: { from: families.FAR },
  clusters: { from: families.CLUSTERS },
  "near-component": { from: families.NEAR_COMPONENT },
  overdetermined: { from: families.OVERDETERMINED, roundedShare: 0.5 },
  cancelling: { from: families.CANCELLING },
  "rounded-unions": { from: families.UNIONS, roundedShare: 1 },
  "rounded-multiple": { from: MULTIPLE, roundedShare: 1 },
  "rounded-generic": { from: [...families.DENSE, ...families.DENSE, ...families.IRREDUCIBLE], roundedShare: 1 },
} satisfies Record<string, Recipe>;

export type Kind = keyof typeof RECIPES;
export const KINDS = Object.keys(RECIPES) as Kind[];

/** A family is kept through this many degenerate draws, so that one that often fails is not rare. */
const DRAWS_OF_A_FAMILY = 20;

class NeedsOracle extends Error {}

const noOracle: Oracle = () => {
  throw new NeedsOracle();
};

/** A slip in a construction must stop the generator, or it would be blamed on the solver. */
function checkSolutions({ name, equations, components, points }: Planted): void {
  const solutions = [...points.map(({ x }) => x), ...components.flatMap(({ anchor }) => (anchor ? [anchor] : []))];
  if (equations.map(evaluator).some((f) => solutions.some((x) => modulus(f(x)) > 1e-100)))
    throw new Error(`a planted point of ${name} does not solve ${equations.join("; ")}`);
}

function recordOf(planted: Planted, kind: Kind, seed: number, rounding?: ReturnType<typeof rounded>): KnownSystem {
  const multiplicities = planted.points.map(({ multiplicity }) => multiplicity);
  const byMultiplicity = [...new Set(multiplicities)]
    .sort((a, b) => a - b)
    .map((multiplicity) => ({ multiplicity, count: multiplicities.filter((m) => m === multiplicity).length }));
  const points = planted.points.map(({ x }) => x.map(toDoubles));
  const looksLikeZero = (z: number[], point: number[][]): boolean =>
    z.some(Boolean) && Math.hypot(...z) <= ZERO * Math.hypot(...point.flat());
  requireGeneric(
    !points.some((point) => point.some((z) => looksLikeZero(z, point))),
    "a coordinate would be read as zero",
  );
  const header = `# variables: ${UNKNOWNS.slice(0, planted.unknowns).join(", ")}`;
  return {
    name: `${kind}/${seed}/${planted.name}${rounding ? `-${rounding.digits}digits` : ""}`,
    kind,
    exact: !rounding,
    text: [header, ...(rounding ?? planted).equations, ""].join("\n"),
    components: planted.components.map(({ anchor: _, ...component }) => component),
    isolated: { byMultiplicity },
    points,
    multiplicities,
  };
}

/** The system that `generate` gives, with its exact form before any rounding. */
export function plant(kind: Kind, seed: number, oracle = noOracle): { planted: Planted; known: KnownSystem } {
  const { from, disguise, roundedShare = 0 }: Recipe = RECIPES[kind];
  const draw = new Draw(`${kind} ${seed}`);
  const isRounded = draw.uniform() < roundedShare;
  for (;;) {
    const family = draw.pick(from);
    for (let attempt = 0; attempt < DRAWS_OF_A_FAMILY; attempt++) {
      try {
        const plain = family({ draw, oracle, place: isRounded ? turned : sheared });
        const planted = disguise?.(plain, draw) ?? plain;
        requireGeneric(
          planted.equations.every((equation) => degreeOf(equation) > 0),
          "an equation is constant",
        );
        checkSolutions(planted);
        return { planted, known: recordOf(planted, kind, seed, isRounded ? rounded(planted, draw) : undefined) };
      } catch (error) {
        if (error instanceof NeedsOracle) break;
        if (!(error instanceof Degenerate)) throw error;
      }
    }
  }
}

/** A system named `kind/seed/family`. Without an oracle, its answer is known by construction alone. */
export const generate = (kind: Kind, seed: number, oracle?: Oracle): KnownSystem => plant(kind, seed, oracle).known;
