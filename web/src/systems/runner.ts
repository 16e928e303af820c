/** Takes a system through its stages, sampling and then decomposition, and shows what each gives. */
import type { Devices, SolveResult } from "corank";
import { partOf } from "../../../src/picture/cloud.ts";
import { counted } from "../../../src/picture/numbers.ts";
import { byId, paragraphs } from "../dom.ts";
import { describeFault } from "../editor.ts";
import type { Fields } from "../fields.ts";
import type { Fault } from "../solver/protocol.ts";
import { Solver } from "../solver/solver.ts";
import { ComponentTable } from "./components.ts";
import { Display } from "./display.ts";
import { diagramOf, rowsStatus, showRows } from "./family.ts";
import type { RowSource, SolvedRows } from "./family-jobs.ts";
import type { Sampling } from "./jobs.ts";
import { showNearest } from "./nearest.ts";
import { showNoPoint, showPoint, showSolution } from "./point.ts";
import type { Problem } from "./problem.ts";
import { RunReport } from "./run-report.ts";

export class Runner {
  readonly display: Display;
  readonly #fields: Fields;
  readonly #onFault: (fault: Fault) => void;
  readonly #solver = new Solver();
  /** A worker of its own, so that a click is answered during a run. */
  readonly #inspector = new Solver();
  #adapters?: Devices;
  #problem?: Problem;
  #rows?: SolvedRows;
  /** Whether the last full run found nothing but isolated points. */
  #onlyIsolated = false;
  /** Whether the nearest system was asked for while sampling went on. */
  #wantsNearest = false;
  #state: "idle" | "sampling" | "decomposing" = "idle";

  /** `onNewBox` is told when zooming has changed the box. */
  constructor(fields: Fields, onFault: (fault: Fault) => void, onNewBox: () => void) {
    this.#fields = fields;
    this.#onFault = onFault;
    this.display = new Display(fields, (place) => this.#pick(place), onNewBox);
  }

  /** That of the points in the picture. */
  get problem(): Problem | undefined {
    return this.#problem;
  }

  /** The rows in the picture, if it is a family's. */
  get rows(): SolvedRows | undefined {
    return this.#rows;
  }

  /** Ends the last run at once, since a new one is on its way. */
  announce(keepFrame: boolean): void {
    this.#solver.stop();
    this.#reset(keepFrame);
    this.#enter("sampling", "Sampling…");
  }

  /** Follows `announce`. Samples, and goes on to the components if they are wanted and this is no preview. */
  async run(problem: Problem, sampling: Sampling, preview: boolean): Promise<void> {
    this.#problem = problem;
    if (preview && this.#onlyIsolated && (await this.#move(problem, sampling))) return;
    if (!this.#adapters) {
      const ending = await this.#solver.run("adapters", undefined);
      if ("fault" in ending) this.fail(ending.fault);
      if (!("result" in ending)) return;
      this.#adapters = ending.result;
    }
    const report = new RunReport(problem.backend, this.#adapters);
    const ending = await this.#solver.run(
      "samplePoints",
      { ...problem, ...sampling },
      {
        points: (points) => this.display.add(points),
        warning: (message) => report.warn(message),
        sampled: (progress) => {
          report.progress(progress);
          this.#enter("sampling", `${this.#found()}…`, progress.fraction);
        },
      },
    );
    if ("fault" in ending) this.fail(ending.fault);
    if (!("result" in ending)) return;
    report.finish(ending.result);
    if (!preview) this.#onlyIsolated = ending.result.dimensions.every(({ dimension }) => dimension === 0);
    this.display.end(preview ? undefined : problem);
    showNoPoint(this.display.current !== undefined);
    this.#enter("idle", this.#found());
    if (!preview && this.#fields.get("components") === "yes") await this.decompose();
    else if (!preview && this.#wantsNearest) await this.nearest();
  }

  /** Follows `announce`, in place of `run`. Solves each row, and draws the real solutions against what varies. */
  async runRows(problem: Problem, source: RowSource): Promise<void> {
    const warnings: string[] = [];
    this.#enter("sampling", "Solving the family…");
    const ending = await this.#solver.run(
      "solveRows",
      { ...problem, source },
      {
        stage: ({ label, fraction }) => this.#enter("sampling", `${label}…`, fraction),
        warning: (message) => warnings.push(message),
      },
    );
    if ("fault" in ending) this.fail(ending.fault);
    if (!("result" in ending)) return;
    this.#rows = ending.result;
    this.display.showDiagram(diagramOf(ending.result));
    showRows(ending.result, warnings);
    showNoPoint(true);
    this.#enter("idle", rowsStatus(ending.result));
  }

  /** Finds the nearest system to the last one. While that is still being sampled, `run` does so afterwards. */
  async nearest(): Promise<void> {
    this.#wantsNearest = this.#state !== "idle";
    if (!this.#problem || this.#wantsNearest) return;
    this.#enter("decomposing", "Finding the nearest system…");
    const ending = await this.#solver.run("nearestSystem", this.#problem, {
      stage: ({ label, fraction }) => this.#enter("decomposing", `${label}…`, fraction),
    });
    if ("stopped" in ending) return;
    if ("fault" in ending)
      byId("nearest-system").replaceChildren(...paragraphs([describeFault(ending.fault)], "warning"));
    else showNearest(ending.result);
    this.#wantsNearest = false;
    this.#enter("idle", this.#found());
  }

  /** Finds the components of the last system. While that is still being sampled, `run` does so afterwards. */
  async decompose(): Promise<void> {
    if (!this.#problem || this.#state === "sampling") return;
    this.#enter("decomposing", "Finding components…");
    const ending = await this.#solver.run(
      "decompose",
      { ...this.#problem, real: this.#fields.get("realOnly") === "yes" },
      {
        stage: ({ label, fraction }) => this.#enter("decomposing", `${label}…`, fraction),
      },
    );
    if ("fault" in ending) this.#abandonComponents(ending.fault);
    if ("result" in ending) await this.#colour(ending.result);
    if (this.#wantsNearest) await this.nearest();
  }

  /** Keeps the points that have arrived. */
  stop(): void {
    if (this.#state === "idle") return;
    this.#solver.stop();
    this.#wantsNearest = false;
    this.#fields.set("components", "");
    this.display.end();
    this.#enter("idle", `Stopped at ${this.#found()}`);
  }

  /** Takes away all results, which no longer belong to what the editor shows. */
  clear(status: string): void {
    this.#solver.stop();
    this.#reset(false);
    this.display.clear();
    byId("run-facts").replaceChildren();
    this.#enter("idle", status);
  }

  fail(fault: Fault): void {
    this.clear("Not solved");
    this.#onFault(fault);
  }

  #reset(keepFrame: boolean): void {
    this.#problem = undefined;
    this.#rows = undefined;
    this.#wantsNearest = false;
    this.#onlyIsolated &&= keepFrame;
    byId("nearest-system").replaceChildren();
    this.display.begin(keepFrame);
    this.#pick(undefined);
    byId("components").replaceChildren();
    byId("real-only").hidden = true;
  }

  /** Shows the isolated solutions at the sliders' values, by their family. False if they must be sampled after all. */
  async #move(problem: Problem, { real, box, dimension }: Sampling): Promise<boolean> {
    if (problem.round !== undefined || dimension) return false;
    const ending = await this.#solver.run("moveSolutions", { ...problem, real, box });
    if ("stopped" in ending) return true;
    if ("fault" in ending) this.#onlyIsolated = false;
    if ("fault" in ending || !ending.result) return false;
    this.display.add(ending.result);
    this.display.end();
    this.#enter("idle", this.#found());
    return true;
  }

  async #colour(result: SolveResult): Promise<void> {
    byId("real-only").hidden = false;
    const table = new ComponentTable(result, this.display, (place) => this.#pick(place));
    const cloud = this.display.current;
    if (cloud) {
      const component = new Int32Array(cloud.count).fill(-1);
      const ending = await this.#solver.run(
        "label",
        { result, points: partOf(cloud) },
        {
          labels: ({ first, rows }) => {
            component.set(rows, first);
            table.count(component);
            if (this.display.picture.rested) this.display.showComponents(component, table.names);
            this.#enter("decomposing", "Sorting the points…", (first + rows.length) / cloud.count);
          },
        },
      );
      if (cloud === this.display.current) this.display.showComponents(component, table.names);
      if ("fault" in ending) this.#abandonComponents(ending.fault);
      if (!("result" in ending)) return;
    }
    this.#enter("idle", this.#found());
  }

  #abandonComponents(fault: Fault): void {
    byId("components").append(...paragraphs([describeFault(fault)], "warning"));
    this.#fields.set("components", "");
    this.#enter("idle", this.#found());
  }

  #pick(place: number | undefined): void {
    const cloud = this.display.current;
    this.display.picture.choose(cloud && place);
    if (cloud && this.#problem && place !== undefined) void showPoint(cloud, place, this.#problem, this.#inspector);
    else if (cloud && this.#rows && place !== undefined) showSolution(cloud, place);
    else showNoPoint(cloud !== undefined);
  }

  #found(): string {
    const cloud = this.display.current;
    return cloud ? counted(cloud.count, `${cloud.real ? "real" : "complex"} point`) : "0 points";
  }

  #enter(state: "idle" | "sampling" | "decomposing", status: string, fraction = 0): void {
    const busy = state !== "idle";
    this.#state = state;
    Object.assign(byId("systems-status"), { textContent: status, ariaBusy: String(busy) });
    byId<HTMLProgressElement>("systems-progress").value = fraction || 0;
    byId<HTMLButtonElement>("systems-stop").disabled = !busy;
    byId<HTMLFieldSetElement>("downloads").disabled = this.display.current === undefined;
    byId<HTMLButtonElement>("save-ply").disabled = this.#rows !== undefined;
  }
}
