/** Keeps features that solve equations alone from passing over inequalities in silence. */
import { InputError } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { quote } from "./source.ts";

export function refuseConditions({ conditions }: System, feature: string): void {
  if (conditions.length === 0) return;
  throw new InputError(
    `${feature} cannot take the inequality ${quote(conditions[0].text)}: leave it out, or use \`solve\` or \`sample\``,
  );
}
