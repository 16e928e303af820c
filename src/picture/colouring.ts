/** What the colours of the points mean. All of them can be told apart with the common kinds of colour blindness. */

import type { Cloud } from "./cloud.ts";
import { decimal } from "./numbers.ts";

/** 0xRRGGBB. */
export type Colour = number;

export interface Entry {
  colour: Colour;
  label: string;
}

/** Named colours, or the ends of the ramp. */
export type Legend = { entries: Entry[] } | { title: string; low: string; high: string };

export interface Colouring {
  colourOf(place: number): Colour;
  legend: Legend;
}

/** Okabe and Ito's palette, without its black. */
const CATEGORIES: readonly Colour[] = [0x56b4e9, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x0072b2, 0xf0e442];
const UNASSIGNED: Colour = 0x8b929c;
/** Viridis, less its darkest tenth, which is lost on a dark ground. */
const RAMP: readonly Colour[] = [
  0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725,
];

/** The entries of `CATEGORIES` for points, curves, surfaces and so on, the same in every picture. */
const DIMENSION_CATEGORIES = [3, 1, 0, 2, 4, 5, 6];
const DIMENSION_NAMES = ["isolated points", "curves", "surfaces"];

/** A longer legend would crowd the picture. */
const MOST_ENTRIES = 10;
const RAMP_POINTS = 5000;
/** The ends of a ramp leave out this share of the points, so that a few extremes do not flatten it. */
const RAMP_TAIL = 0.01;

export const cssColour = (colour: Colour): string => `#${colour.toString(16).padStart(6, "0")}`;

export const componentColour = (row: number): Colour => (row < 0 ? UNASSIGNED : CATEGORIES[row % CATEGORIES.length]);

const dimensionColour = (dimension: number): Colour => CATEGORIES[DIMENSION_CATEGORIES[dimension % CATEGORIES.length]];

/** The colour that lies a given share of the way from one to another. */
export function mix(from: Colour, to: Colour, share: number): Colour {
  let colour = 0;
  for (let shift = 0; shift <= 16; shift += 8) {
    const [a, b] = [(from >> shift) & 255, (to >> shift) & 255];
    colour |= Math.round(a + share * (b - a)) << shift;
  }
  return colour;
}

export function rampColour(fraction: number): Colour {
  const at = Math.min(1, Math.max(0, fraction || 0)) * (RAMP.length - 1);
  const below = Math.min(RAMP.length - 2, Math.floor(at));
  return mix(RAMP[below], RAMP[below + 1], at - below);
}

export function componentName({ dimension, degree }: { dimension: number; degree: number }): string {
  const linear = degree === 1 && ["line", "plane"][dimension - 1];
  return linear || `${["curve", "surface"][dimension - 1] ?? `${dimension}-fold`} of degree ${degree}`;
}

function distinctValues(column: Uint16Array | Int32Array, count: number): number[] {
  const seen = new Set<number>();
  for (let i = 0; i < count; i++) if (i === 0 || column[i] !== column[i - 1]) seen.add(column[i]);
  return [...seen];
}

export function byDimension(cloud: Cloud): Colouring {
  const entries = distinctValues(cloud.dimension, cloud.count)
    .sort((a, b) => b - a)
    .map((dimension) => {
      const name = cloud.real && DIMENSION_NAMES[dimension];
      return { colour: dimensionColour(dimension), label: `dimension ${dimension}${name ? ` (${name})` : ""}` };
    });
  if (cloud.onBoundary?.includes(1)) entries.push({ colour: UNASSIGNED, label: "on the boundary of an inequality" });
  const colourOf = (place: number): Colour =>
    cloud.onBoundary?.[place] ? UNASSIGNED : dimensionColour(cloud.dimension[place]);
  return { colourOf, legend: { entries } };
}

/** `names` has an entry for each row of the table of components. */
export function byComponent(rows: Int32Array, names: readonly string[]): Colouring {
  const present = distinctValues(rows, rows.length).sort((a, b) => (a >>> 0) - (b >>> 0));
  const entries = present.map((row) => ({ colour: componentColour(row), label: names[row] ?? "not assigned" }));
  const more = { colour: UNASSIGNED, label: `and ${entries.length - MOST_ENTRIES + 1} more` };
  const listed = entries.length > MOST_ENTRIES ? [...entries.slice(0, MOST_ENTRIES - 1), more] : entries;
  return { colourOf: (place) => componentColour(rows[place]), legend: { entries: listed } };
}

/** The ramp spans at least `leastSpan` of `measure`, so that noise in a constant does not look like structure. */
function byMeasure(
  cloud: Cloud,
  title: string,
  measure: (place: number) => number,
  label: (value: number) => string,
  leastSpan: (low: number) => number,
): Colouring {
  const values = Float64Array.from(cloud.spread(RAMP_POINTS), measure).filter(Number.isFinite).sort();
  const cut = Math.floor(RAMP_TAIL * values.length);
  const low = values[cut] ?? 0;
  const high = Math.max(values[values.length - 1 - cut] ?? 0, low + leastSpan(low));
  return {
    colourOf: (place) => rampColour((measure(place) - low) / (high - low)),
    legend: { title, low: label(low), high: label(high) },
  };
}

export function byCondition(cloud: Cloud): Colouring {
  const measure = (place: number): number => Math.log2(cloud.condition[place]);
  return byMeasure(
    cloud,
    "condition, log scale",
    measure,
    (value) => decimal(2 ** value, 2),
    () => 1,
  );
}

export function byNorm(cloud: Cloud): Colouring {
  const measure = (place: number): number => Math.sqrt(cloud.point(place).reduce((sum, part) => sum + part * part, 0));
  return byMeasure(
    cloud,
    "distance from the origin",
    measure,
    (value) => decimal(value, 2),
    (low) => low / 10,
  );
}
