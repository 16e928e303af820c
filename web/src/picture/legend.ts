/** Paints the legend into the picture itself, so that a saved image has it too. */
import { cssColour, type Legend } from "./colouring.ts";
import { type Sheet, write } from "./sheet.ts";

const INSET = 16;
const LINE_HEIGHT = 20;
const RAMP_WIDTH = 150;

export function paintLegend(sheet: Sheet, legend: Legend): void {
  const { context } = sheet;
  const [right, top] = [sheet.width - INSET, INSET + 4];
  if ("entries" in legend) {
    legend.entries.forEach(({ colour, label }, row) => {
      const y = top + row * LINE_HEIGHT;
      write(sheet, label, { x: right - 20, y }, { align: "right", role: "name" });
      context.fillStyle = cssColour(colour);
      // A bar, since a dot could be taken for an isolated point.
      context.fillRect(right - 14, y - 4, 14, 7);
    });
    return;
  }
  const left = right - RAMP_WIDTH;
  const gradient = context.createLinearGradient(left, 0, right, 0);
  for (const [k, colour] of legend.ramp.entries())
    gradient.addColorStop(k / (legend.ramp.length - 1), cssColour(colour));
  context.fillStyle = gradient;
  context.fillRect(left, top + 12, RAMP_WIDTH, 8);
  write(sheet, legend.title, { x: right, y: top }, { align: "right", role: "name" });
  write(sheet, legend.low, { x: left, y: top + 31 }, { align: "left" });
  write(sheet, legend.high, { x: right, y: top + 31 }, { align: "right" });
}

/** The legend in words, for those who cannot see it. */
export function describeLegend(legend: Legend): string {
  if ("entries" in legend) return legend.entries.map(({ label }) => label).join("; ");
  return `${legend.title}, from ${legend.low} to ${legend.high}`;
}
