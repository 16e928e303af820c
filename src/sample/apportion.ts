/**
 * Splits `total` in proportion to `sizes`, in whole numbers and never above a size. As far as the total allows, every
 * part that has a size gets at least 1, so that a small sample still shows each dimension.
 */
export function apportion(total: number, sizes: readonly number[]): number[] {
  const whole = sizes.reduce((sum, size) => sum + size, 0);
  if (total >= whole) return [...sizes];
  const spare = Math.max(0, total - sizes.length);
  const parts = sizes.map((size) => Math.floor((spare * size) / whole));
  const lack = (j: number): number => {
    if (parts[j] >= sizes[j]) return Number.NEGATIVE_INFINITY;
    return (total * sizes[j]) / whole - parts[j] + (parts[j] === 0 ? total : 0);
  };
  for (let left = total - parts.reduce((sum, part) => sum + part, 0); left > 0; left--) {
    parts[sizes.reduce((best, _, j) => (lack(j) > lack(best) ? j : best), 0)]++;
  }
  return parts;
}
