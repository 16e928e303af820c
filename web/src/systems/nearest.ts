/** The nearest system that has exactly the structure found: its distance, the numbers that moved most, its equations. */
import type { NearestResult } from "corank";
import { componentName } from "../../../src/picture/colouring.ts";
import { complex, counted, decimal } from "../../../src/picture/numbers.ts";
import { byId, html, paragraphs, table } from "../dom.ts";
import { copyOnClick } from "../export.ts";

const LISTED_NUMBERS = 5;

function structureOf({ components, isolated }: NearestResult): string {
  const times = (multiplicity: number): string => (multiplicity > 1 ? ` of multiplicity ${multiplicity}` : "");
  const multiplicities = [...new Set(isolated.map(({ multiplicity }) => multiplicity))];
  const parts = [
    ...components.map((component) => `a ${componentName(component)}${times(component.multiplicity)}`),
    ...multiplicities.map((own) => {
      const count = isolated.filter(({ multiplicity }) => multiplicity === own).length;
      return `${counted(count, "isolated point")}${times(own)}`;
    }),
  ];
  return parts.join(", ") || "no solution";
}

function verdictOf({ distance, moved }: NearestResult): HTMLElement[] {
  if (moved.length === 0) return paragraphs(["No number has to move."]);
  const side = distance <= 1 ? "inside" : "outside";
  return paragraphs(
    [`Its distance is ${decimal(distance, 2)}, which is ${side} the data error.`],
    distance <= 1 ? "note" : "warning",
  );
}

export function showNearest(result: NearestResult): void {
  const { variables, equations, moved, further, shortfalls } = result;
  const text = [`# variables: ${variables.join(", ")}`, ...equations.map((equation) => `${equation} = 0`)].join("\n");
  const rows = moved.slice(0, LISTED_NUMBERS).map(({ parameter, equation = 0, from, to, error, distance }) => {
    // Two digits of the change show, however small the error is.
    const digits = Math.min(17, 2 + Math.max(1, Math.ceil(Math.log10(Math.hypot(...from) / (error * distance)))));
    return [
      parameter ?? `eq. ${equation + 1}`,
      `${complex(from, digits)} → ${complex(to, digits)}`,
      decimal(distance, 2),
    ];
  });
  const copy = html("button", { type: "button", id: "copy-nearest" }, "Copy the equations");
  copyOnClick(copy, () => text);
  byId("nearest-system").replaceChildren(
    html("h3", {}, "The nearest system"),
    ...paragraphs(shortfalls, "warning"),
    ...verdictOf(result),
    ...paragraphs([
      `It has ${structureOf(result)}.`,
      ...(further.length > 0
        ? [`It also has ${counted(further.length, "point")} that the given data puts on a component or at infinity.`]
        : []),
    ]),
    ...(rows.length > 0 ? [table(["In", `Moved most, of ${moved.length}`, "Distance"], rows)] : []),
    html("pre", { class: "scrolls", tabindex: 0 }, text),
    copy,
  );
}
