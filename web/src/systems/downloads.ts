/** The buttons that save the points and the picture. */
import { byId } from "../dom.ts";
import { download } from "../export.ts";
import { partOf } from "../picture/cloud.ts";
import type { Fault } from "../solver/protocol.ts";
import { Solver } from "../solver/solver.ts";
import type { Display } from "./display.ts";

export function offerDownloads(display: Display, onFault: (fault: Fault) => void): void {
  for (const format of ["csv", "ply"] as const) {
    const encoder = new Solver();
    byId(`save-${format}`).addEventListener("click", async () => {
      if (!display.current) return;
      const ending = await encoder.run("encode", { points: partOf(display.current), format });
      if ("result" in ending) download(`points.${format}`, ending.result);
      if ("fault" in ending) onFault(ending.fault);
    });
  }
  byId("save-png").addEventListener("click", async () => {
    const image = await display.picture.toPng();
    if (image) download("points.png", image);
  });
}
