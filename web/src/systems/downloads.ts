/** The buttons that save the points and the picture. */

import { partOf } from "../../../src/picture/cloud.ts";
import { byId } from "../dom.ts";
import { download } from "../export.ts";
import type { Fault } from "../solver/protocol.ts";
import { Solver } from "../solver/solver.ts";
import { rowsCsv } from "./family.ts";
import type { Runner } from "./runner.ts";

export function offerDownloads(runner: Runner, onFault: (fault: Fault) => void): void {
  const { display } = runner;
  for (const format of ["csv", "ply"] as const) {
    const encoder = new Solver();
    byId(`save-${format}`).addEventListener("click", async () => {
      if (runner.rows) return download("solutions.csv", rowsCsv(runner.rows));
      if (!display.current) return;
      const ending = await encoder.run("encode", { points: partOf(display.current), format, problem: runner.problem });
      if ("result" in ending) download(`points.${format}`, ending.result);
      if ("fault" in ending) onFault(ending.fault);
    });
  }
  for (const format of ["png", "svg"] as const) {
    byId(`save-${format}`).addEventListener("click", async () => {
      const image = await display.picture.toImage(format);
      if (image) download(`points.${format}`, image);
    });
  }
}
