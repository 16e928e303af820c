/** The gallery of systems. */
import roundedSphere from "../../../examples/rounded-sphere.txt?raw";
import type { Example } from "../gallery.ts";

const lines = (...equations: string[]): string => equations.join("\n");

/** A ring of eight atoms with three of them fixed. Bonds have length 3, and y is in units of √2 to keep numbers whole. */
function cyclooctane(): string {
  const free = [2, 3, 4, 5, 6].map((k) => [`x${k}`, `y${k}`, `z${k}`]);
  const atoms = [["0", "0", "0"], ...free, ["4", "2", "0"], ["3", "0", "0"]];
  const distance = (from: number, gap: number, squared: number): string[] => {
    const pair = [atoms[from], atoms[(from + gap) % atoms.length]];
    const [a, b] = free.includes(pair[0]) ? pair : pair.reverse();
    const [x, y, z] = a.map((name, j) => (b[j] === "0" ? `${name}^2` : `(${name}-${b[j]})^2`));
    return free.includes(a) ? [`${x} + 2${y} + ${z} = ${squared}`] : [];
  };
  return lines(...atoms.flatMap((_, k) => distance(k, 1, 9)), ...atoms.flatMap((_, k) => distance(k, 2, 24)));
}

export const EXAMPLES: readonly Example[] = [
  {
    title: "An ellipsoid and four curves",
    about:
      "Example 1 of Zeng's paper. Expanded and rounded, these equations have no surface of solutions any more, yet it is found. Take digits away, or call the rounded data exact.",
    settings: {
      text: lines(
        "(sqrt(3)y - 2x^2)(2x^2 + 3y^2 + z^2 - 1)(sqrt(2)x - 1)",
        "(z - 2sqrt(2)x^3)(2x^2 + 3y^2 + z^2 - 1)(sqrt(3)y - 1)",
        "(sqrt(3)y - 2x^2)(z - 2sqrt(2)x^3)(2x^2 + 3y^2 + z^2 - 1)(z - 1)",
      ),
      round: "8",
      box: "x=-1.2:1.2, y=-1:1.2, z=-1.4:1.4",
    },
  },
  {
    title: "The same, as printed",
    about: "Example 1 with the five-digit coefficients of the paper. Their accuracy is read from their digits.",
    settings: { text: roundedSphere.trim(), box: "x=-1.2:1.2, y=-1:1.2, z=-1.4:1.4" },
  },
  {
    title: "Cyclic-4",
    about: "Example 4 of the paper: four equations in four unknowns, solved by two curves and no isolated point.",
    settings: {
      text: lines(
        "x1 + x2 + x3 + x4",
        "x1*x2 + x2*x3 + x3*x4 + x4*x1",
        "x1*x2*x3 + x2*x3*x4 + x3*x4*x1 + x4*x1*x2",
        "x1*x2*x3*x4 = 1",
      ),
      box: "-3:3",
      count: "20000",
      axes: "x1;x2",
      colour: "condition",
    },
  },
  {
    title: "Dayton's ultrasingular surface",
    about:
      "Example 5 of the paper. On the surface x1 = 0, x2·x4 = x3·x5 = 1 the rank is too low, so it takes deflation.",
    settings: {
      text: lines(
        "x2^2*x4^2 + x3^2*x5^2 + x1^3 - 2x2*x4",
        "x2^3*x4^3 - 3x2^2*x4^2 + x3^2*x5^2 + x1^2 + 3x2*x4 - 2",
        "x3^3*x5^3 + x2^2*x4^2 + x1^2 - 2x2*x4",
      ),
      box: "-3:3",
      count: "20000",
      axes: "x2;x4;x1",
    },
  },
  {
    title: "Torus",
    about: "A quartic surface. Move the two radii: the compiled program stays the same.",
    settings: {
      text: lines("# parameters: R = 2, r = 0.75", "(x^2 + y^2 + z^2 + R^2 - r^2)^2 = 4R^2 (x^2 + y^2)"),
      count: "50000",
    },
  },
  {
    title: "Whitney umbrella",
    about: "A surface that crosses itself along a line and ends in a pinch point.",
    settings: {
      text: "x^2 = y^2 z",
      box: "x=-2:2, y=-1.5:1.5, z=-0.5:1.75",
      count: "50000",
      spread: "uniform",
      colour: "distance",
    },
  },
  {
    title: "Barth sextic",
    about: "With p the golden ratio, this surface has 65 double points, the most that a sextic can have.",
    settings: {
      text: lines(
        "# parameters: p = (1+sqrt(5))/2, w = 1",
        "4(p^2 x^2 - y^2)(p^2 y^2 - z^2)(p^2 z^2 - x^2) = (1 + 2p) w^2 (x^2 + y^2 + z^2 - w^2)^2",
      ),
      box: "-1.9:1.9",
      count: "300000",
      colour: "distance",
    },
  },
  {
    title: "Four-bar linkage",
    about: "Cranks of lengths a and b, pivoted d apart, hold a bar of length c. Its midpoint (x, y) traces this curve.",
    settings: {
      text: lines(
        "# parameters: a = 2, b = 4, c = 6, d = 5",
        "# The bar runs from (x-u, y-v) to (x+u, y+v).",
        "(x - u)^2 + (y - v)^2 = a^2",
        "(x + u - d)^2 + (y + v)^2 = b^2",
        "4(u^2 + v^2) = c^2",
      ),
      count: "20000",
      axes: "x;y",
      colour: "condition",
    },
  },
  {
    title: "Cyclooctane",
    about:
      "The shapes of a ring of eight carbon atoms: a surface in 15 dimensions. Its sheets cross where the condition is large.",
    settings: { text: cyclooctane(), count: "100000", colour: "condition" },
  },
  {
    title: "A genetic toggle switch",
    about:
      "Two genes repress each other. As the rate a of the first grows, one steady state becomes three, and then one again. Clear the sweep and move a slider to watch them.",
    settings: {
      text: lines("# parameters: a = 4, b = 4", "a/(1 + v^2) = u", "b/(1 + u^2) = v"),
      sweep: "a=1:8:201",
    },
  },
  {
    title: "Cassini ovals",
    about: "A plane curve that splits in two as b falls below a.",
    settings: { text: lines("# parameters: a = 1, b = 1", "((x - a)^2 + y^2)((x + a)^2 + y^2) = b^4"), count: "20000" },
  },
];
