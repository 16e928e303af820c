/** Singular curves of known length, and rounded copies of them in other positions. */
import { Random } from "../../src/core/random.ts";
import { expand } from "../../src/graph/expand.ts";
import { parseSystem } from "../../src/input/system.ts";

/** The length of y = x² from −1 to 1. */
const PARABOLA = Math.sqrt(5) + Math.asinh(2) / 2;

/** `where` cuts the unbounded ones off, and moves with them. */
export const SHAPES = {
  // Twice the lemniscate constant.
  lemniscate: { text: "(x^2 + y^2)^2 - x^2 + y^2", lengths: [5.2441151086], singular: 1 },
  cusp: { text: "y^2 - x^3", where: "x < 1", lengths: [(2 * (13 ** 1.5 - 8)) / 27], singular: 1 },
  tacnode: { text: "y^2 - x^4", where: "x^2 < 1", lengths: [PARABOLA, PARABOLA], singular: 1 },
  cardioid: { text: "(x^2 + y^2 - x)^2 - x^2 - y^2", lengths: [8], singular: 1 },
  // 4·√2·E(1/2), with E the complete elliptic integral of the second kind.
  viviani: { text: "x^2 + y^2 + z^2 - 1; x^2 - x + y^2", lengths: [4 * Math.SQRT2 * 1.3506438810477], singular: 1 },
  // The integral of √(1 + 4t² + 9t⁴) from −1 to 1.
  twistedCubic: { text: "y - x^2; z - x*y; x*z - y^2", where: "x^2 < 1", lengths: [3.7260459], singular: 0 },
};

/** The shape turned and shifted at random, expanded, and rounded to so many digits. Its lengths stay the same. */
export function roundedCopy({ text, where }: { text: string; where?: string }, seed: number, digits: number) {
  const random = new Random(seed);
  const variables = text.includes("z") ? ["x", "y", "z"] : ["x", "y"];
  const axes = variables.map((_, i) => variables.map((_, j) => Number(i === j)));
  for (let i = 1; i < axes.length; i++) {
    const [[c, s], a, b] = [random.phase(), axes[i - 1], axes[i]];
    [axes[i - 1], axes[i]] = [a.map((v, j) => c * v + s * b[j]), b.map((v, j) => c * v - s * a[j])];
  }
  const moved = axes.map(
    (axis) => `(${axis.map((v, j) => `(${v})*${variables[j]}`).join("+")}+(${random.uniform() - 0.5}))`,
  );
  const place = (formula: string): string => formula.replace(/[xyz]/g, (name) => moved[variables.indexOf(name)]);
  const written = (formula: string, precision: number): string[] =>
    parseSystem(place(formula), { variables, exact: true }).equations.map((equation) =>
      expand(equation, variables.length)
        .filter(({ coefficient }) => Math.abs(coefficient[0]) > 1e-12)
        .map(({ coefficient, exponents }) =>
          [`(${coefficient[0].toPrecision(precision)})`, ...variables.map((name, j) => `${name}^${exponents[j]}`)].join(
            "*",
          ),
        )
        .join(" + "),
    );
  const bound = where && `${written(where.replace("<", "-"), digits)} < 0`;
  return { equations: written(text, digits), options: { variables, where: bound, digits } };
}
