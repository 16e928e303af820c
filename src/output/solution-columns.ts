/** The columns that a table of `solve` has for each point, after those that every table of points has. */
import type { BoundedPoint, Component } from "../solve/result.ts";

export interface SolutionLayout {
  variables: readonly string[];
  /** Whether the points were held to inequalities, and whether they were to be certified. */
  hasConditions?: boolean;
  isCertified?: boolean;
}

/** An isolated point or a witness point. Only the former has bounds. */
export type ListedPoint = Pick<BoundedPoint, "x" | "multiplicity"> & Partial<BoundedPoint> & { dimension: number };

/** The isolated points, and then the witness points of each component in turn. */
export function listedPoints(answer: {
  isolated: readonly Omit<ListedPoint, "dimension">[];
  components: readonly Component[];
}): ListedPoint[] {
  return [
    ...answer.isolated.map((point) => ({ ...point, dimension: 0 })),
    ...answer.components.flatMap(({ dimension, multiplicity, witness }) =>
      witness.points.map((x) => ({ x, dimension, multiplicity })),
    ),
  ];
}

export const solutionHeadings = ({ variables, hasConditions, isCertified }: SolutionLayout): string[] => [
  "multiplicity",
  "real",
  ...variables.map((name) => `${name}_error`),
  ...(hasConditions ? ["on_boundary"] : []),
  ...(isCertified ? ["certified"] : []),
];

/** All are numbers, so that any reader of numeric tables takes them. */
export const solutionCells = (layout: SolutionLayout, point: ListedPoint): number[] => [
  point.multiplicity,
  Number(point.real ?? point.x.every(([, im]) => im === 0)),
  ...(point.errorBound ?? point.x.map(() => Number.NaN)),
  ...(layout.hasConditions ? [Number(point.onBoundary === true)] : []),
  ...(layout.isCertified ? [Number(point.certified === true)] : []),
];
