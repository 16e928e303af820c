/** The menus that choose the axes of the picture. */
import type { Cloud } from "../../../src/picture/cloud.ts";
import { axisChoices } from "../../../src/picture/projection.ts";
import { byId, html } from "../dom.ts";

const AXIS_LABELS = ["First axis", "Second axis", "Third axis"];

export function offerAxes(cloud: Cloud, chosen: readonly string[], onChoose: (names: string[]) => void): void {
  const menus = AXIS_LABELS.slice(0, cloud.slots.length).map((label, k) => {
    const options = [...axisChoices(cloud).map((name) => new Option(name)), ...(k > 0 ? [new Option("none", "")] : [])];
    return Object.assign(html("select", { "aria-label": label }, ...options), { value: chosen[k] ?? "" });
  });
  for (const menu of menus) menu.addEventListener("change", () => onChoose(menus.flatMap(({ value }) => value || [])));
  byId("axis-choices").replaceChildren("Axes", ...menus);
}
