/** Reads points out of a result, and measures them with arithmetic of the tests' own. */

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (...factors) =>
  factors
    .map((z) => (typeof z === "number" ? [z, 0] : z))
    .reduce((a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]);
export const size = (...numbers) => Math.hypot(...numbers.flat());

/** The points of a cloud as `{ x: [[re, im], …], dimension }`. */
export function pointsOf({ count, x, dimension, variables, real }) {
  const n = variables.length;
  return Array.from({ length: count }, (_, i) => ({
    x: variables.map((_, j) => (real ? [x[i * n + j], 0] : [x[2 * (i * n + j)], x[2 * (i * n + j) + 1]])),
    dimension: dimension[i],
  }));
}

/** The components of the paper's Example 1 before rounding, each with a bound on a point's distance from it. */
export const EXAMPLE_1 = {
  ellipsoid: {
    dimension: 2,
    distance: ([x, y, z]) =>
      size(minus(plus(plus(times(2, x, x), times(3, y, y)), times(z, z)), [1, 0])) /
      size(times(4, x), times(6, y), times(2, z)),
  },
  cubic: {
    dimension: 1,
    distance([x, y, z]) {
      const miss = [[0, 0], minus(y, times(2 / Math.sqrt(3), x, x)), minus(z, times(2 * Math.SQRT2, x, x, x))];
      const tangent = [[1, 0], times(4 / Math.sqrt(3), x), times(6 * Math.SQRT2, x, x)];
      const along = miss.map((entry, j) => times(entry, [tangent[j][0], -tangent[j][1]])).reduce(plus);
      const across = Math.sqrt(Math.max(0, size(...miss) ** 2 - (size(along) / size(...tangent)) ** 2));
      // The tangent stands for the curve only nearby.
      return size(...miss) < 0.01 ? across : size(...miss);
    },
  },
  firstLine: { dimension: 1, distance: ([x, y]) => size(minus(x, [Math.SQRT1_2, 0]), minus(y, [3 ** -0.5, 0])) },
  secondLine: { dimension: 1, distance: ([x, y]) => size(plus(x, [Math.SQRT1_2, 0]), minus(y, [3 ** -0.5, 0])) },
  thirdLine: { dimension: 1, distance: ([x, , z]) => size(minus(x, [Math.SQRT1_2, 0]), minus(z, [1, 0])) },
};
