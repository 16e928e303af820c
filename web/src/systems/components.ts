/** The result of `solve` as tables. A row's box shows or hides its points in the picture. */
import type { Complex, SolveResult } from "corank";
import type { Cloud } from "../../../src/picture/cloud.ts";
import { componentColour, componentName, cssColour } from "../../../src/picture/colouring.ts";
import { counted, whole } from "../../../src/picture/numbers.ts";
import { byId, type Child, html, paragraphs, table } from "../dom.ts";
import { withError } from "../error-bars.ts";
import type { Display } from "./display.ts";

/** More rows than this are for `corank solve --json`. */
const MOST_POINT_ROWS = 200;
const POINT_DIGITS = 6;
/** A sampled point this close to an isolated solution, relative to its size, is that solution. */
const SAME_POINT = 1e-4;

const pointText = (x: readonly Complex[], errors?: readonly number[]): string =>
  `(${x.map((z, j) => withError(z, errors?.[j], POINT_DIGITS)).join(", ")})`;

function findIsolated(cloud: Cloud, x: readonly Complex[]): number | undefined {
  const near = SAME_POINT * Math.max(...x.flat().map(Math.abs), Number.EPSILON);
  for (let place = cloud.dimension.indexOf(0); place >= 0 && place < cloud.count; ) {
    if (cloud.coordinates(place).every((z, j) => Math.hypot(z[0] - x[j][0], z[1] - x[j][1]) <= near)) return place;
    place = cloud.dimension.indexOf(0, place + 1);
  }
  return undefined;
}

export class ComponentTable {
  /** A name for each row: the components, then the isolated points together. */
  readonly names: string[];
  readonly #display: Display;
  readonly #counts: HTMLElement[];

  constructor(result: SolveResult, display: Display, onPick: (place: number) => void) {
    const { components, isolated, undecided, complete, shortfalls } = result;
    this.#display = display;
    this.names = [...components.map((component, k) => `${k + 1}. ${componentName(component)}`), "isolated points"];
    this.#counts = this.names.map(() => html("span", {}, "0"));
    const rows = components.map(({ dimension, degree, multiplicity, complete: passed }, k) =>
      this.#row(k, `${k + 1}`, `${dimension}`, passed ? `${degree}` : `${degree}?`, `${multiplicity}`),
    );
    if (isolated.length > 0) rows.push(this.#row(components.length, "", "0", `${isolated.length}`, ""));
    const title = `${counted(components.length, "component")}, ${counted(isolated.length, "isolated point")}`;
    byId("components").replaceChildren(
      html("h3", {}, complete ? title : `${title} so far`),
      ...paragraphs(shortfalls, "warning"),
      ...(rows.length > 0 ? [scrolling(["Show", "No.", "Dim.", "Degree", "Mult.", "Points"], rows)] : []),
      ...(isolated.length > 0 ? [this.#isolatedTable(result, onPick)] : []),
      ...(undecided.length > 0
        ? [
            scrolling(
              ["Undecided point", "Why"],
              undecided.slice(0, MOST_POINT_ROWS).map(({ x, reason }) => [pointText(x), reason]),
            ),
          ]
        : []),
      ...paragraphs([
        ...(Math.max(isolated.length, undecided.length) > MOST_POINT_ROWS
          ? [`The first ${MOST_POINT_ROWS} points are listed.`]
          : []),
        `Components are over the complex numbers, and the box does not count here.${complete && components.length > 0 ? " Every component passed the trace test." : ""}`,
      ]),
    );
  }

  /** Shows how many points of the picture each row has. */
  count(rows: Int32Array): void {
    const counts = this.names.map(() => 0);
    for (const row of rows) if (row >= 0) counts[row]++;
    for (const [row, cell] of this.#counts.entries()) cell.textContent = whole(counts[row]);
  }

  #row(row: number, ...cells: string[]): Child[] {
    const box = html("input", { type: "checkbox", checked: "", "aria-label": `Show ${this.names[row]}` });
    box.style.accentColor = cssColour(componentColour(row));
    box.addEventListener("change", () => this.#display.setHidden(row, !box.checked));
    return [box, ...cells, this.#counts[row]];
  }

  #isolatedTable({ isolated, variables }: SolveResult, onPick: (place: number) => void): HTMLElement {
    const cloud = this.#display.current;
    const rows = isolated.slice(0, MOST_POINT_ROWS).map(({ x, multiplicity, errorBound, onBoundary }) => {
      const place = cloud && findIsolated(cloud, x);
      const button = html("button", { type: "button" }, "Mark");
      if (place !== undefined) button.addEventListener("click", () => onPick(place));
      const text = pointText(x, errorBound);
      return [onBoundary ? `${text}, on a boundary` : text, `${multiplicity}`, place === undefined ? "" : button];
    });
    return scrolling([variables.length > 4 ? "Isolated point" : `(${variables.join(", ")})`, "Mult.", ""], rows);
  }
}

function scrolling(head: readonly string[], rows: readonly Child[][]): HTMLElement {
  return html("div", { class: "scrolls" }, table(head, rows));
}
