/** Paints the legend above the picture, flush right, so that it covers nothing and a saved image has it too. */
import type { Area } from "./camera.ts";
import { type Entry, type Legend, rampColour } from "./colouring.ts";
import { type Sheet, textWidth } from "./sheet.ts";

const LINE_HEIGHT = 20;
const RAMP_WIDTH = 150;
const RAMP_STEPS = 50;
/** The room for an entry's colour, and between entries. */
const KEY_WIDTH = 20;
const GAP = 12;

const widthOf = ({ label }: Entry): number => KEY_WIDTH + textWidth(label, "name") + GAP;

/** The entries in rows of at most `width`. */
function rowsOf(entries: readonly Entry[], width: number): Entry[][] {
  const rows: Entry[][] = [];
  let used = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    used += widthOf(entry);
    if (used - GAP > width) {
      rows.push([]);
      used = widthOf(entry);
    }
    rows[rows.length - 1].push(entry);
  }
  return rows;
}

export const legendHeight = (legend: Legend, width: number): number =>
  LINE_HEIGHT * ("entries" in legend ? rowsOf(legend.entries, width).length : 2);

export function paintLegend(sheet: Sheet, legend: Legend, area: Area): void {
  const [right, top] = [area.x + area.width, area.y + LINE_HEIGHT / 2];
  if ("entries" in legend) {
    rowsOf(legend.entries, area.width).forEach((entries, row) => {
      const y = top + row * LINE_HEIGHT;
      let x = right + GAP - entries.reduce((sum, entry) => sum + widthOf(entry), 0);
      for (const entry of entries) {
        // A bar, since a dot could be taken for an isolated point.
        sheet.box({ x, y: y - 4, width: KEY_WIDTH - 6, height: 8 }, entry.colour);
        sheet.write(entry.label, { x: x + KEY_WIDTH, y }, "name", "left");
        x += widthOf(entry);
      }
    });
    return;
  }
  const left = right - RAMP_WIDTH;
  for (let step = 0; step < RAMP_STEPS; step++) {
    // Each box runs to the end, under the later ones, so that no seam shows.
    const x = left + (RAMP_WIDTH * step) / RAMP_STEPS;
    sheet.box({ x, y: top - 4, width: right - x, height: 8 }, rampColour(step / (RAMP_STEPS - 1)));
  }
  sheet.write(legend.title, { x: left - GAP, y: top }, "name", "right");
  sheet.write(legend.low, { x: left, y: top + 15 }, "number", "left");
  sheet.write(legend.high, { x: right, y: top + 15 }, "number", "right");
}
