/** All that a picture shows, before it is placed on a sheet. */
import type { Cloud } from "./cloud.ts";
import type { Colouring, Legend } from "./colouring.ts";
import type { Frame } from "./frame.ts";
import { counted } from "./numbers.ts";

/** A polyline in the space of a cloud. A closed one repeats its first vertex. */
export interface Line {
  /** The vertices, packed like the cloud's points. */
  x: Float64Array;
  /** For each vertex, the point of the cloud whose colour it takes and with which it is hidden. */
  places: ArrayLike<number>;
}

export interface Scene {
  cloud: Cloud;
  frame: Frame;
  colouring: Colouring;
  lines?: readonly Line[];
  /** Scales the diameters of all dots and lines. */
  pointSize?: number;
  /** Leave surfaces as the dots that were sampled. */
  dotted?: boolean;
  isHidden?(place: number): boolean;
  /** Points that the lines stand for, which need no dot of their own. */
  isOnLine?(place: number): boolean;
  /** A remark under the picture. */
  caption?: string;
}

function describeLegend(legend: Legend): string {
  if ("entries" in legend) return legend.entries.map(({ label }) => label).join("; ");
  return `${legend.title}, from ${legend.low} to ${legend.high}`;
}

/** The scene in words, for those who cannot see it. */
export function describeScene({ cloud, frame, colouring }: Scene): string {
  const axes = frame.map(({ name }) => name).join(", ");
  return `${counted(cloud.count, "point")} in ${axes}. Colours: ${describeLegend(colouring.legend)}`;
}
