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
import type { Problem, Sampling } from "./jobs.ts";
import { showNoPoint, showPoint } from "./point.ts";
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

  /** Ends the last run at once, since a new one is on its way. */
  announce(keepFrame: boolean): void {
    this.#solver.stop();
    this.#reset(keepFrame);
    this.#enter("sampling", "Sampling…");
  }

  /** Follows `announce`. Samples, and goes on to the components if they are wanted and this is no preview. */
  async run(problem: Problem, sampling: Sampling, preview: boolean): Promise<void> {
    this.#problem = problem;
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
    this.display.end(preview ? undefined : problem);
    showNoPoint(this.display.current !== undefined);
    this.#enter("idle", this.#found());
    if (!preview && this.#fields.get("components") === "yes") await this.decompose();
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
  }

  /** Keeps the points that have arrived. */
  stop(): void {
    if (this.#state === "idle") return;
    this.#solver.stop();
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
    this.display.begin(keepFrame);
    this.#pick(undefined);
    byId("components").replaceChildren();
    byId("real-only").hidden = true;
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
  }
}
