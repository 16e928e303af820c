/** The equations of a six-revolute arm, as the product of its Denavit-Hartenberg matrices. */

/** Of each joint: the twist in degrees, the link and the offset. */
const JOINTS = [
  [35, 0.3, 0.7],
  [110, 1.1, 0.4],
  [50, 0.6, 0.9],
  [75, 0.8, 0.2],
  [130, 0.5, 1.2],
  [20, 0.9, 0.6],
];

/** The top three rows of a joint's matrix, in whatever `times` and `negated` make of their operands. */
const matrixOf = ([c, s, ca, sa, a, d, zero], times, negated) => [
  [c, negated(times(s, ca)), times(s, sa), times(a, c)],
  [s, times(c, ca), negated(times(c, sa)), times(a, s)],
  [zero, sa, ca, d],
];

const product = (times, sum) => (left, right) =>
  left.map((row) =>
    [0, 1, 2, 3].map((j) => sum([...[0, 1, 2].map((k) => times(row[k], right[k][j])), ...(j === 3 ? [row[3]] : [])])),
  );

/** The twelve equations in t1 to t6 that put the hand where `angles` put it, with its pose rounded to `digits`. */
export function denavitHartenberg(angles, digits) {
  const [multiply, write] = [(a, b) => a * b, (a, b) => `${a}*${b}`];
  const pose = JOINTS.map(([twist, a, d], i) => {
    const waves = [angles[i], (twist * Math.PI) / 180].flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
    return matrixOf([...waves, a, d, 0], multiply, (z) => -z);
  }).reduce(product(multiply, (terms) => terms.reduce((a, b) => a + b)));
  const chain = JOINTS.map(([twist, a, d], i) => {
    const waves = [`t${i + 1}`, `${twist}°`].flatMap((angle) => [`cos(${angle})`, `sin(${angle})`]);
    return matrixOf(
      [...waves, `(${Math.round(10 * a)}/10)`, `(${Math.round(10 * d)}/10)`, "0"],
      write,
      (z) => `(-${z})`,
    );
  }).reduce(product(write, (terms) => `(${terms.join(" + ")})`));
  const equations = chain.flatMap((row, i) => row.map((entry, j) => `${entry} = ${pose[i][j].toPrecision(digits)}`));
  return ["# variables: t1, t2, t3, t4, t5, t6", ...equations].join("\n");
}
