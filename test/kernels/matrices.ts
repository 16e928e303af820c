/** Matrices with known properties, and plain arithmetic on them that shares nothing with the kernels. */
import { Random } from "../../src/core/random.ts";

export const EPSILON = { cpu: 2 ** -52, gpu: 2 ** -23 };

export function matrix(rows, columns, entry) {
  const data = new Float64Array(2 * rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data.set(entry(i, j), 2 * (i * columns + j));
  return { rows, columns, count: 1, data };
}

export const at = ({ columns, data }, i, j) => [data[2 * (i * columns + j)], data[2 * (i * columns + j) + 1]];
export const adjoint = (a) => matrix(a.columns, a.rows, (i, j) => [at(a, j, i)[0], -at(a, j, i)[1]]);
export const diagonal = (rows, columns, values) => matrix(rows, columns, (i, j) => [i === j ? values[i] : 0, 0]);
export const identity = (size) => diagonal(size, size, new Array(size).fill(1));
export const scaled = (a, factor) => matrix(a.rows, a.columns, (i, j) => at(a, i, j).map((x) => x * factor(i, j)));
export const distance = (a, b) => a.data.reduce((most, x, i) => Math.max(most, Math.abs(x - b.data[i])), 0);

export function product(a, b) {
  return matrix(a.rows, b.columns, (i, j) => {
    let [re, im] = [0, 0];
    for (let k = 0, p = 2 * i * a.columns, q = 2 * j; k < a.columns; k++, p += 2, q += 2 * b.columns) {
      re += a.data[p] * b.data[q] - a.data[p + 1] * b.data[q + 1];
      im += a.data[p] * b.data[q + 1] + a.data[p + 1] * b.data[q];
    }
    return [re, im];
  });
}

export function gaussian(rows, columns, seed, count = 1) {
  const random = new Random(seed);
  return {
    rows,
    columns,
    count,
    data: Float64Array.from({ length: 2 * rows * columns * count }, () => random.normal()),
  };
}

/** Columns of the Fourier matrix with a random phase on each row, which are orthonormal. */
function isometry(rows, columns, seed) {
  const random = new Random(seed);
  const phases = Array.from({ length: rows }, () => random.uniform());
  return matrix(rows, columns, (i, j) => {
    const angle = 2 * Math.PI * (((i * j) % rows) / rows + phases[i]);
    return [Math.cos(angle) / Math.sqrt(rows), Math.sin(angle) / Math.sqrt(rows)];
  });
}

export function withSingularValues(rows, columns, sigma) {
  const k = sigma.length;
  return product(product(isometry(rows, k, 1), diagonal(k, k, sigma)), adjoint(isometry(columns, k, 2)));
}

export function stack(matrices) {
  const data = new Float64Array(matrices.length * matrices[0].data.length);
  for (const [i, each] of matrices.entries()) data.set(each.data, i * each.data.length);
  return { ...matrices[0], count: matrices.length, data };
}

export function pick({ rows, columns, count, data }, index) {
  const [stride, place] = [2 * rows * columns, count === 1 ? 0 : index];
  return { rows, columns, count: 1, data: data.subarray(place * stride, (place + 1) * stride) };
}

export function sigmaOf({ u, sigma }, index) {
  return [...sigma.subarray(index * u.columns, (index + 1) * u.columns)];
}

/** The largest error in A = UΣVᴴ, relative to σ₁, and in UᴴU = VᴴV = I. */
export function svdError(matrices, result, index) {
  const [u, v, sigma] = [pick(result.u, index), pick(result.v, index), sigmaOf(result, index)];
  const rebuilt = product(
    scaled(u, (_, j) => sigma[j]),
    adjoint(v),
  );
  return Math.max(
    distance(pick(matrices, index), rebuilt) / (sigma[0] || Number.MIN_VALUE),
    ...[u, v].map((basis) => distance(product(adjoint(basis), basis), identity(sigma.length))),
  );
}

/** The hard kinds of matrix, by name, with their singular values where those are known. */
export function hardCases(rows, columns) {
  const k = Math.min(rows, columns);
  const known = (value) => {
    const sigma = Array.from({ length: k }, (_, j) => value(j));
    return { a: withSingularValues(rows, columns, sigma), sigma };
  };
  const random = gaussian(rows, columns, rows + columns);
  return {
    random: { a: random },
    zero: known(() => 0),
    "rank one": known((j) => (j === 0 ? 3 : 0)),
    "half rank": known((j) => (2 * j < k ? k - j : 0)),
    "all σ equal": known(() => 2),
    "two clusters": known((j) => (2 * j < k ? 1 : 1e-3) * (1 - 1e-6 * j)),
    "graded σ": known((j) => 10 ** ((-12 * j) / k)),
    "graded rows": { a: scaled(random, (i) => 10 ** ((-20 * i) / rows)) },
    "graded columns": { a: scaled(random, (_, j) => 10 ** ((20 * j) / columns - 20)) },
    tiny: known((j) => 1e-30 * Math.sqrt(rows * columns) * (k - j)),
    huge: known((j) => 1e30 * (k - j)),
    ones: { a: matrix(rows, columns, () => [1, 0]) },
    "zero rows": { a: scaled(random, (i) => i % 2) },
    "coordinates to avoid": { a: matrix(rows, columns, (i, j) => [i === (j + 1) % rows && j > 0 ? 1 : 0, 0]) },
    "Jordan block": { a: matrix(rows, columns, (i, j) => [i === j ? 0.1 : +(j === i + 1), 0]) },
  };
}

export const hardBatch = (rows, columns) => stack(Object.values(hardCases(rows, columns)).map(({ a }) => a));
