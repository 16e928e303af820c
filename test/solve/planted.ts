/** Systems with a known decomposition, hidden by a random change of coordinates, expanded and rounded. */
import { Random } from "../../src/core/random.ts";
import { expand } from "../../src/graph/expand.ts";
import { parseSystem } from "../../src/input/system.ts";
import { expectedSummary } from "./summary.ts";

interface Part {
  /** Generators of its ideal, in coordinates u, v, w of its own. */
  ideal: string[];
  dimension: number;
  degree: number;
  multiplicity?: number;
}

export const PARTS = {
  plane: { ideal: ["u"], dimension: 2, degree: 1 },
  sphere: { ideal: ["u^2 + v^2 + w^2 - 1"], dimension: 2, degree: 2 },
  cubicSurface: { ideal: ["u^3 + v^3 + w^3 - 1"], dimension: 2, degree: 3 },
  doublePlane: { ideal: ["u^2"], dimension: 2, degree: 1, multiplicity: 2 },
  line: { ideal: ["u", "v"], dimension: 1, degree: 1 },
  circle: { ideal: ["u^2 + v^2 - 1", "w"], dimension: 1, degree: 2 },
  twistedCubic: { ideal: ["v - u^2", "w - u*v"], dimension: 1, degree: 3 },
  doubleLine: { ideal: ["u^2", "v"], dimension: 1, degree: 1, multiplicity: 2 },
  point: { ideal: ["u", "v", "w"], dimension: 0, degree: 1 },
  doublePoint: { ideal: ["u^2", "v", "w"], dimension: 0, degree: 1, multiplicity: 2 },
} satisfies Record<string, Part>;

export type PartName = keyof typeof PARTS;

const VARIABLES = ["x", "y", "z"];

/** The generators in randomly turned and shifted coordinates. */
function placed({ ideal }: Part, random: Random): string[] {
  const axis = VARIABLES.map(() => random.normal());
  const squared = axis.reduce((total, a) => total + a * a, 0);
  const forms = axis.map((a, i) => {
    const terms = VARIABLES.map((name, j) => `(${(i === j ? 1 : 0) - (2 * a * axis[j]) / squared})*${name}`);
    return `(${terms.join(" + ")} + (${0.7 * random.normal()}))`;
  });
  return ideal.map((generator) => `(${generator.replace(/[uvw]/g, (name) => forms["uvw".indexOf(name)])})`);
}

/** The product of the parts' ideals, with every coefficient rounded to `digits`. */
export function planted(names: readonly PartName[], digits: number, seed: number): { text: string; answer: string } {
  const random = new Random(seed);
  const parts: Part[] = names.map((name) => PARTS[name]);
  const products = parts
    .map((part) => placed(part, random))
    .reduce((left, right) => left.flatMap((a) => right.map((b) => `${a}*${b}`)));
  const lines = parseSystem(products, { variables: VARIABLES, exact: true }).equations.map((equation) =>
    expand(equation, VARIABLES.length)
      .map(({ coefficient, exponents }) => {
        const monomial = VARIABLES.map((name, j) => `*${name}^${exponents[j]}`).join("");
        return `(${coefficient[0].toExponential(digits - 1)})${monomial}`;
      })
      .join(" + "),
  );
  const components = parts.map((part) => ({ multiplicity: 1, count: 1, ...part }));
  return { text: lines.join("\n"), answer: expectedSummary({ components, isolated: { byMultiplicity: [] } }) };
}
