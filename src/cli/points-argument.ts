/** An argument that is either one point or a file of points. */
import type { Complex } from "../core/complex.ts";
import { parsePoint, parsePoints } from "../input/points.ts";
import { readTextOrLiteral } from "../node/read-text.ts";
import { warn } from "./report.ts";

export function readPointsArgument(argument: string, variables: readonly string[]): Complex[][] {
  const { text, file } = readTextOrLiteral(argument);
  return text === argument ? [parsePoint(text, variables)] : parsePoints(text, variables, { file, onWarning: warn });
}
