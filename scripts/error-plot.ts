/** Draws docs/images/error-growth.svg. Run it with `npx tsx scripts/error-plot.ts`. */
import { writeFileSync } from "node:fs";
import { DATA_ERRORS, EXPERIMENTS, medianError } from "./error-growth.ts";

const [WIDTH, HEIGHT] = [640, 420];
const FRAME = { left: 70, right: 620, top: 20, bottom: 370 };

/** Powers of ten on each axis. */
const ACROSS = { from: -14, to: -4 };
const UP = { from: -16, to: 0 };

/** Told apart also by colour-blind readers. */
const COLOURS = ["#0072b2", "#009e73", "#d55e00"];

const place = (power: number, { from, to }: typeof UP, first: number, last: number): string =>
  (first + ((power - from) / (to - from)) * (last - first)).toFixed(1);
const x = (power: number): string => place(power, ACROSS, FRAME.left, FRAME.right);
const y = (power: number): string => place(power, UP, FRAME.bottom, FRAME.top);
const ticks = ({ from, to }: typeof UP): number[] =>
  Array.from({ length: (to - from) / 2 + 1 }, (_, k) => from + 2 * k);

const grid = [
  ...ticks(ACROSS).map(
    (power) =>
      `<path d="M${x(power)} ${FRAME.top}V${FRAME.bottom}" stroke="#ddd"/><text x="${x(power)}" y="${FRAME.bottom + 18}" text-anchor="middle">1e${power}</text>`,
  ),
  ...ticks(UP).map(
    (power) =>
      `<path d="M${FRAME.left} ${y(power)}H${FRAME.right}" stroke="#ddd"/><text x="${FRAME.left - 6}" y="${y(power)}" dy="4" text-anchor="end">1e${power}</text>`,
  ),
];

function legend(row: number, name: string, style: string): string {
  const top = FRAME.bottom - 76 + 19 * row;
  return `<path d="M390 ${top}h24" ${style}/><text x="422" y="${top}" dy="4">${name}</text>`;
}

const curves = EXPERIMENTS.map((experiment, k) => {
  const points = DATA_ERRORS.map((error) => [x(Math.log10(error)), y(Math.log10(medianError(experiment, error)))]);
  const style = `stroke="${COLOURS[k]}" stroke-width="2"`;
  const dots = points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${COLOURS[k]}"/>`).join("");
  return `<polyline points="${points.join(" ")}" fill="none" ${style}/>${dots}${legend(k, experiment.name, style)}`;
});

const DASHED = 'stroke="#666" stroke-dasharray="5 4"';
const lines = [
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
  "<title>Error of the solution against error of the data</title>",
  `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
  ...grid,
  `<path d="M${x(ACROSS.from)} ${y(ACROSS.from)}L${x(ACROSS.to)} ${y(ACROSS.to)}" ${DASHED}/>`,
  legend(EXPERIMENTS.length, "error = data error", DASHED),
  ...curves,
  `<text x="${(FRAME.left + FRAME.right) / 2}" y="${HEIGHT - 10}" text-anchor="middle">relative error of the coefficients</text>`,
  `<text transform="translate(16 ${(FRAME.top + FRAME.bottom) / 2}) rotate(-90)" text-anchor="middle">distance from the exact solution</text>`,
  "</svg>",
];
writeFileSync(new URL("../docs/images/error-growth.svg", import.meta.url), `${lines.join("\n")}\n`);
