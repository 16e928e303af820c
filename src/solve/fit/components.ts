/** Fits a system to components: to points spread over each, and to its trace, which keeps it apart from the others. */

import { type Complex, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { cpuEngine } from "../../engine/cpu/engine.ts";
import { degrees } from "../../graph/expand.ts";
import { type Matrix, tabulate } from "../../linalg/matrix.ts";
import { addMultiple, type Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import { localAlgebra } from "../../local/multiplicity.ts";
import { mapStoppably, perform, type Run } from "../run.ts";
import { returnsHome, type Witness } from "../witness/membership.ts";
import type { Section } from "../witness/section.ts";
import { randomSlice } from "../witness/slice.ts";
import { binomial } from "../witness/trace.ts";
import type { Claim } from "./conditions.ts";
import { FIT_ROUNDING, type Fit } from "./fit.ts";
import { type Zero, zeroAt } from "./zero.ts";

/** Witness points that are claimed to be all those of one component. */
export interface Candidate {
  /** The system itself, where the witness set may have a deflated one. */
  section: Section;
  witness: Witness;
  multiplicity: number;
}

/** The jobs of a fit are many and small, and some run a program only once. A GPU would mostly compile and wait. */
export const onCpu = (run: Run): Run => Object.create(run, { engine: { value: cpuEngine() } });

/** The second difference over three parallel slices. */
const STENCIL = [1, -2, 1];

/** Triples of slices that test whether a fit has seen enough of a component. */
const PROBES = 2;

/** If no triple can be used in so many, there is no use in drawing more. */
const FRUITLESS_TRIPLES = 16;

/** Each round doubles the points, and the first has enough unless one equation has many factors. */
const MAX_ROUNDS = 6;

/** Each step factors a dense matrix with a column for each unknown of a zero, which takes a second at this count. */
const MAX_UNKNOWNS = 400;

/** The zero at a point of a slice, with the local algebra that its multiplicity suggests, unless that is too large. */
export function zeroOn(
  section: Section,
  slice: Matrix,
  x: Vector,
  multiplicity: number,
  breadth?: number,
): Zero | undefined {
  const point = x.slice(0, 2 * section.ambient);
  if (multiplicity === 1) return zeroAt(point, slice);
  if (section.ambient * binomial(multiplicity, 2) > MAX_UNKNOWNS) return undefined;
  const algebra = localAlgebra(section.on(slice), point, multiplicity, breadth);
  return algebra && zeroAt(point, slice, algebra);
}

/** `slice`, moved parallel to itself by each of these multiples of one random step. */
function parallelTo(slice: Matrix, multiples: readonly Complex[], random: Random): Matrix[] {
  const { rows, columns } = slice;
  const step = tabulate(rows, columns, (_, j) => (j === columns - 1 ? random.phase() : 0));
  return multiples.map((multiple) => {
    const data = slice.data.slice();
    addMultiple(data, scale(multiple, 1 / Math.sqrt(columns)), step.data);
    return { ...slice, data };
  });
}

/** The trace on each triple of slices that all the points reached without straying to another component. */
async function traces(run: Run, { section, witness, multiplicity }: Candidate, count: number): Promise<Claim[]> {
  const { points } = witness;
  const triple = (): Matrix[] => {
    const places = STENCIL.map((_, k): Complex => [k - 1, 0]);
    return parallelTo(randomSlice(section.dimension, section.ambient, run.random), places, run.random);
  };
  const slices = Array.from({ length: count }, triple).flat();
  const targets = slices.flatMap((slice) => points.map(() => slice));
  const starts = slices.flatMap(() => points);
  const ends = await witness.section.carry(run, starts, witness.slice, targets, { strictness: 1 });
  const arrived = [...ends.keys()].filter((i) => ends[i]);
  const [there, from] = [arrived.map((i) => ends[i] as Vector), arrived.map((i) => targets[i])];
  const isOwn = await returnsHome(run, witness, there, from);
  for (const [k, i] of arrived.entries()) if (!isOwn[k]) ends[i] = undefined;
  const sets = await mapStoppably(run, slices, (slice, k) => {
    const seen = polishedSet(points[0].length);
    const own = ends.slice(k * points.length, (k + 1) * points.length);
    return own.map((x) => (x && seen.add(x) ? zeroOn(section, slice, x, multiplicity) : undefined));
  });
  const weights = STENCIL.flatMap((weight) => points.map(() => weight));
  return Array.from({ length: count }, (_, k) => sets.slice(STENCIL.length * k, STENCIL.length * (k + 1)).flat())
    .filter((zeros) => zeros.every((zero) => zero !== undefined))
    .map((zeros) => ({ zeros, weights }));
}

/**
 * At least one trace of a candidate, unless it is `refuted` by each, or its points cannot be moved. Any traces lead to
 * the same fit, so one that is out of reach is left out: a path may have strayed both on its way out and back.
 */
async function draw(run: Run, fit: Fit, candidate: Candidate, count: number): Promise<Claim[] | Failure> {
  const kept: Claim[] = [];
  let [drawn, intact] = [0, 0];
  for (; kept.length < count && drawn < FRUITLESS_TRIPLES + 2 * count; drawn += count) {
    const claims = await traces(run, candidate, count);
    const isLeft = await mapStoppably(run, claims, (claim) => fit.isOutOfReach(claim));
    kept.push(...claims.filter((_, k) => !isLeft[k]));
    intact += claims.length;
    if (kept.length === 0 && intact > 2 * PROBES) break;
  }
  if (kept.length > 0) return kept.slice(0, count);
  return intact > PROBES ? "refuted" : "undecided";
}

/** A polynomial vanishes on a component if it does at so many points, which its Hilbert function bounds. */
function triplesFor({ data }: Fit, { section, witness }: Candidate): number {
  const degree = Math.max(...degrees(data.problem.equations));
  const perEquation = data.numbers.length / data.problem.equations.length;
  const points = Math.min(binomial(degree + section.dimension, section.dimension), perEquation / witness.points.length);
  return Math.max(PROBES, Math.ceil(points / STENCIL.length));
}

export type Failure = "refuted" | "undecided";

/**
 * `base` with these components too. Points are added until new ones ask nothing more of the system. The fit is returned
 * as soon as it does not hold.
 */
export async function withComponents(run: Run, base: Fit, candidates: readonly Candidate[]): Promise<Fit | Failure> {
  let [fit, open] = [base, candidates];
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const claims: Claim[] = [];
    for (const candidate of open) {
      const drawn = await draw(run, fit, candidate, triplesFor(fit, candidate) * 2 ** round);
      if (typeof drawn === "string") return drawn;
      claims.push(...drawn);
    }
    fit = await perform(run, fit.with(claims));
    if (!fit.holds) return fit;
    const wanting: Candidate[] = [];
    for (const candidate of open) {
      const probes = await draw(run, fit, candidate, PROBES);
      const isMet = (claim: Claim): boolean => fit.settle(claim).misfit <= Math.max(FIT_ROUNDING, 100 * fit.residual);
      if (typeof probes === "string" || !probes.every(isMet)) wanting.push(candidate);
    }
    open = wanting;
    if (open.length === 0) return fit;
  }
  return "undecided";
}

/** Slices around a witness point: more than the solutions of any one cluster, and near enough to need no tracking. */
const PATCH = { slices: 8, radius: 0.1 };

/**
 * Whether no system inside the data error has a component through this simple point of a slice. The slice can also meet
 * the pseudozero set of a loosely held isolated solution, but no one system has solutions on all the slices next to it.
 */
export async function isOnNoComponent(run: Run, base: Fit, slice: Matrix, x: Vector): Promise<boolean> {
  const steps = Array.from({ length: PATCH.slices }, () =>
    scale(run.random.phase(), PATCH.radius * run.random.uniform()),
  );
  const near = parallelTo(slice, steps, run.random).map((moved) => base.settle({ zeros: [zeroAt(x, moved)] }));
  const settled = near.filter(({ slack, misfit }) => slack <= Math.max(FIT_ROUNDING, misfit));
  const fit = await perform(run, base.with(settled.map((claim) => claim.after())));
  return !fit.holds;
}
