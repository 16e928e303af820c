/** What a picture is painted on: a canvas in the app, an SVG document or an array of pixels. Lengths are CSS pixels. */
import type { Area, Spot } from "./camera.ts";
import type { Colour } from "./colouring.ts";
import type { Exposure, Splats } from "./splats.ts";

export interface Theme {
  ink: Colour;
  faintInk: Colour;
  rule: Colour;
  ground: Colour;
}

/** The app's light theme, for pictures that have no page around them. */
export const PAPER: Theme = { ink: 0x1b2028, faintInk: 0x5d6673, rule: 0xe2e5ea, ground: 0xffffff };

/** Names are in full ink; numbers are smaller and fainter. */
export type Role = "name" | "variable" | "number";
export type Align = "left" | "center" | "right";

const SANS = 'Helvetica, Arial, "Liberation Sans", sans-serif';
export const FONTS: Record<Role, { size: number; family: string; italic: boolean; ink: keyof Theme }> = {
  name: { size: 13, family: SANS, italic: false, ink: "ink" },
  variable: { size: 18, family: '"Times New Roman", "Liberation Serif", serif', italic: true, ink: "ink" },
  number: { size: 12, family: SANS, italic: false, ink: "faintInk" },
};

/** The baseline lies this share of the font's size below the middle of a line of digits. */
export const BASELINE = 0.35;
/** The mean width of a letter, as a share of the font's size. */
const LETTER_WIDTH = 0.5;

export const textWidth = (text: string, role: Role): number => text.length * LETTER_WIDTH * FONTS[role].size;

export interface Sheet {
  readonly theme: Theme;
  /** A polyline with round ends. */
  line(spots: readonly Spot[], colour: Colour, width?: number): void;
  box(area: Area, colour: Colour): void;
  /** `spot` is level with the middle of the text. */
  write(text: string, spot: Spot, role: Role, align: Align): void;
  /** Dots and discs that hide each other by depth. */
  splat(sets: readonly Splats[], exposure: Exposure): void;
}
