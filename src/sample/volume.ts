/** The statistics of a uniform sample, which its rounds add up to. */

/** Sums over the random slices of a round. They are plain data, and those of any rounds can be added. */
export interface SliceSums {
  slices: number;
  /** Of each slice's own estimate of the volume, and of its square. */
  volume: number;
  squaredVolume: number;
  /** Of the same estimate for points that were left out because their rank is in doubt. */
  doubtful: number;
  /** Of the number of points that each slice gave to the sample, and of its square. */
  given: number;
  squaredGiven: number;
}

export interface UniformStatistics {
  /** With `uniform`: the length, area or volume of the set that was sampled. */
  volume: { estimate: number; standardError: number };
  /**
   * With `uniform`: the sample is worth about this many independent points at least. Points from different slices are
   * independent, and this takes those from one slice to be no better than a single point.
   */
  effectiveCount: number;
}

export const noSlices = (): SliceSums => ({
  slices: 0,
  volume: 0,
  squaredVolume: 0,
  doubtful: 0,
  given: 0,
  squaredGiven: 0,
});

export function addSlices(sums: SliceSums, more: SliceSums): void {
  for (const name of Object.keys(sums) as (keyof SliceSums)[]) sums[name] += more[name];
}

/** The effective count is Kish's, for a sample in clusters. */
export function statisticsOf(sums: SliceSums, count: number): UniformStatistics {
  const estimate = sums.volume / sums.slices;
  const variance = Math.max(0, sums.squaredVolume / sums.slices - estimate ** 2);
  return {
    volume: { estimate, standardError: Math.sqrt(variance / Math.max(1, sums.slices - 1)) },
    effectiveCount: Math.ceil((count * sums.given) / sums.squaredGiven) || 0,
  };
}

/** Says what the points of doubtful rank may have taken from the volume, if that is not lost in its standard error. */
export function gapNotes(sums: SliceSums): string[] {
  if (!(sums.doubtful / sums.slices > statisticsOf(sums, 0).volume.standardError)) return [];
  const share = ((100 * sums.doubtful) / (sums.volume + sums.doubtful)).toPrecision(2);
  return [`The sample and its volume lack up to ${share}% of the set, where the data error leaves the rank in doubt.`];
}
