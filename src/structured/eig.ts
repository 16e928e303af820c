/** The eigenvalues of a matrix with their Jordan structure. */
import { type Complex, type ComplexLike, deinterleave, formatComplex } from "../core/complex.ts";
import type { AccuracyOptions } from "../core/data-error.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { checkedComplex } from "../input/arguments.ts";
import { isText } from "../input/decode.ts";
import { entrySyntax, type MatrixData, type MatrixInput, toMatrix } from "../input/matrix.ts";
import { type Matrix, rescale, rowsOf } from "../linalg/matrix.ts";
import { isReal, norm } from "../linalg/vector.ts";
import { withinIntegerLimits } from "../polynomial/integer.ts";
import { decimalValue, type Rational } from "../polynomial/rational.ts";
import { byPosition, distance } from "./clusters.ts";
import { normalized, supportOf } from "./eigen/chain.ts";
import { type Eigenvalue, exactEigenvalues } from "./eigen/eigenvalue.ts";
import { exactStructure, MAX_EXACT_SIZE } from "./eigen/exact.ts";
import { measureMatrix } from "./eigen/measured-matrix.ts";
import { findEigenvalues, fitBlocks } from "./eigen/partition.ts";
import { type Spectrum, spectrumOf } from "./eigen/spectrum.ts";
import { conjugatePartition, total } from "./eigen/staircase.ts";
import { rationalNumbers } from "./exact.ts";
import { finiteCondition, withErrorBound } from "./present.ts";
import { type Assessment, assessment } from "./verdict.ts";

export interface EigOptions extends AccuracyOptions {
  /** Only the eigenvalue nearest to this number. */
  near?: ComplexLike;
  /** The sizes of that eigenvalue's Jordan blocks, where they are known. */
  blocks?: readonly number[];
  /** The name that error messages give to the text. */
  file?: string;
}

export interface EigenvalueResult {
  value: Complex;
  /** How far the data error and rounding can have moved the value while the blocks stay. */
  errorBound: number;
  multiplicity: number;
  /** The number of Jordan blocks and the size of the smallest. */
  support: [m: number, k: number];
  /** Largest first. */
  blocks: number[];
  /** Other block sizes that the data does not rule out. */
  alternatives: number[][];
  decided: boolean;
  /** A change Δ of the matrix moves the value by no more than about `condition`·‖Δ‖. */
  condition: number;
  /** The rows of X, which is n × k with orthonormal columns: A·X = value·X + X·S. */
  basis: Complex[][];
  /** The rows of S, which is k × k and strictly upper triangular. */
  nilpotent: Complex[][];
}

export interface EigResult extends Assessment {
  /** By real part, then imaginary part. */
  eigenvalues: EigenvalueResult[];
}

/** The work grows with the cube of the size. */
const MAX_SIZE = 300;

function readSquareMatrix(input: MatrixInput, options: EigOptions): MatrixData {
  const data = toMatrix(input, options);
  const { rows, columns } = data;
  if (rows !== columns) throw new InputError(`eigenvalues need a square matrix, but this one is ${rows}×${columns}`);
  if (rows > MAX_SIZE) throw new InputError(`the matrix is ${rows}×${rows}, and the limit is ${MAX_SIZE}×${MAX_SIZE}`);
  return data;
}

function rationalEntries(input: MatrixInput, { data, dataError, rows }: MatrixData): Rational[] | undefined {
  if (dataError.relative > 0 || rows > MAX_EXACT_SIZE || !isReal(data)) return undefined;
  if (isText(input)) return rationalNumbers(entrySyntax(input));
  return deinterleave(data).map(([re]) => decimalValue(String(re)));
}

/** Exact arithmetic is needed only where rounding could have joined or parted eigenvalues. */
function exactly(input: MatrixInput, data: MatrixData, spectrum: Spectrum): Eigenvalue[] | undefined {
  const entries = spectrum.links.every(({ misfit }) => misfit > CLEAR_OF_ROUNDING)
    ? undefined
    : rationalEntries(input, data);
  const parts = entries && withinIntegerLimits(() => exactStructure(entries, data.rows));
  return parts && exactEigenvalues(spectrum, parts);
}

/** Eigenvalues whose links have at least this misfit under rounding alone are simple, and right to several digits. */
const CLEAR_OF_ROUNDING = 1e10;

function checkedBlocks(blocks: readonly number[], size: number): number[] {
  if (!Array.isArray(blocks) || blocks.length === 0)
    throw new InputError("blocks must be an array of block sizes, such as [3, 1]");
  const sum = total(blocks.map((block) => requireInteger("a block size", block, 1)));
  if (sum > size) throw new InputError(`the blocks add up to ${sum}, but the matrix has only ${size} rows`);
  return [...blocks];
}

const entriesOf = (a: Matrix): Complex[][] => rowsOf(a).map((row) => deinterleave(row.map((part) => part + 0)));

function describe(eigenvalue: Eigenvalue, { scales }: Spectrum): EigenvalueResult {
  const { weyr, alternatives, doubts } = eigenvalue;
  const { condition, ...chain } = eigenvalue.refine();
  const { x, s } = normalized({ ...chain, x: rescale(chain.x, scales) });
  return {
    ...withErrorBound(chain.value, eigenvalue.bound() + distance(chain.value, eigenvalue.value), eigenvalue.rounding),
    multiplicity: total(weyr),
    support: supportOf(weyr),
    blocks: conjugatePartition(weyr),
    alternatives,
    decided: doubts.length === 0,
    condition: finiteCondition(condition),
    basis: entriesOf(x),
    nilpotent: entriesOf(s),
  };
}

/** The most degenerate Jordan structure that the data allows. Exact rational data gets its exact structure. */
export function eig(matrix: MatrixInput, options: EigOptions = {}): EigResult {
  const data = readSquareMatrix(matrix, options);
  const near = options.near === undefined ? undefined : checkedComplex(options.near, "near");
  const blocks = options.blocks === undefined ? undefined : checkedBlocks(options.blocks, data.rows);
  if (blocks && !near) throw new InputError("blocks describes one eigenvalue: say which with near");

  const spectrum = spectrumOf(measureMatrix(data));
  let found =
    blocks && near
      ? [fitBlocks(spectrum, near, blocks)]
      : (exactly(matrix, data, spectrum) ?? findEigenvalues(spectrum));
  if (near) found = found.sort((a, b) => distance(a.value, near) - distance(b.value, near)).slice(0, 1);
  const described = found
    .map((one) => ({ one, result: describe(one, spectrum) }))
    .sort((a, b) => byPosition(a.result.value, b.result.value));
  const doubts = described.flatMap(({ one, result }) =>
    one.doubts.map((doubt) => `Eigenvalue ${formatComplex(result.value, NAMING_DIGITS)}: ${doubt}`),
  );
  const backwardError = Math.max(...found.map(({ change }) => change)) / norm(spectrum.a.data) || 0;
  return { eigenvalues: described.map(({ result }) => result), ...assessment(data, { backwardError, doubts }) };
}

/** Enough to tell which eigenvalue a note is about. */
const NAMING_DIGITS = 6;
