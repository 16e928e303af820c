/** Decompositions as short lists, so that a result can be compared with a known answer. */
import type { SolveResult } from "../../src/solve/result.ts";

export interface KnownAnswer {
  components: { dimension: number; degree: number; count: number; multiplicity: number }[];
  isolated: { byMultiplicity: { multiplicity: number; count: number }[] };
}

/** Such as `dim 1 deg 2 ×2, 3 of dim 0 deg 1`: equal entries are counted, and `×` gives a multiplicity. */
function listed(parts: { dimension: number; degree: number; multiplicity: number; count?: number }[]): string {
  const counts = new Map<string, number>();
  const inOrder = parts.toSorted(
    (a, b) => b.dimension - a.dimension || b.degree - a.degree || a.multiplicity - b.multiplicity,
  );
  for (const { dimension, degree, multiplicity, count = 1 } of inOrder) {
    const name =
      (dimension === 0 ? "point" : `dim ${dimension} deg ${degree}`) + (multiplicity > 1 ? ` ×${multiplicity}` : "");
    counts.set(name, (counts.get(name) ?? 0) + count);
  }
  return [...counts].map(([name, count]) => (count > 1 ? `${count} of ${name}` : name)).join(", ");
}

export function summary({ components, isolated }: SolveResult): string {
  return listed([...components, ...isolated.map(({ multiplicity }) => ({ dimension: 0, degree: 1, multiplicity }))]);
}

export function expectedSummary({ components, isolated }: KnownAnswer): string {
  return listed([...components, ...isolated.byMultiplicity.map((points) => ({ dimension: 0, degree: 1, ...points }))]);
}
