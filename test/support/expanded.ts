/** Products of linear factors, multiplied out in BigInt. */
export type Gaussian = readonly [re: bigint, im: bigint];

/** The text of the product of (scale·x − root·unit), term by term. `unit` is any formula. */
export function expandedText(roots: readonly Gaussian[], scale = 1n, unit = "1"): string {
  let p: Gaussian[] = [[1n, 0n]];
  for (const [a, b] of roots) {
    const before = p;
    p = [[0n, 0n] as const, ...before].map(([re, im], k): Gaussian => {
      const [c, d] = before[k] ?? [0n, 0n];
      return [scale * re - a * c + b * d, scale * im - a * d - b * c];
    });
  }
  const number = ([re, im]: Gaussian): string => (im === 0n ? `(${re})` : `(${re} + (${im})*i)`);
  return p.map((c, k) => `${number(c)}*(${unit})^${roots.length - k}*x^${k}`).join(" + ");
}

/** 1, 2, …, n. */
export const wilkinsonRoots = (n: number): Gaussian[] => Array.from({ length: n }, (_, k) => [BigInt(k + 1), 0n]);
