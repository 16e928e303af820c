/** The benchmark view: the cases of `corank bench` in this browser, and a report to paste elsewhere. */
import type { BenchmarkRow } from "corank";
import { version } from "../../../package.json";
import { benchmarkTable } from "../../../src/bench/table.ts";
import { counted } from "../../../src/picture/numbers.ts";
import { byId, facts, paragraphs, table } from "../dom.ts";
import { describeFault } from "../editor.ts";
import { copyOnClick } from "../export.ts";
import { Fields, type Settings } from "../fields.ts";
import { Solver } from "../solver/solver.ts";
import type { View } from "../view.ts";

export class BenchmarkView implements View {
  readonly #fields = new Fields(byId("benchmark"));
  readonly #solver = new Solver();
  #machine: [string, string][] = [];
  #rows: BenchmarkRow[] = [];
  #warnings: string[] = [];

  /** `onRun` must quieten the other views, which would spoil the timing. */
  constructor(onRun: () => void) {
    byId("benchmark-run").addEventListener("click", () => {
      onRun();
      void this.#run();
    });
    byId("benchmark-stop").addEventListener("click", () => this.stop());
    copyOnClick(byId("benchmark-copy"), () => this.#report());
  }

  open(settings: Settings = {}): void {
    this.#fields.assign(settings);
    void this.#describeMachine();
  }

  settings(): Settings {
    return this.#fields.all();
  }

  stop(): void {
    this.#solver.stop();
  }

  async #describeMachine(): Promise<void> {
    const ending = await this.#solver.run("adapters", undefined);
    if (!("result" in ending)) return;
    const { cpu, gpu, reason } = ending.result;
    this.#machine = [
      ["CPU", cpu.adapter],
      ["GPU", gpu ? `${gpu.adapter}${gpu.software ? " (software on the CPU)" : ""}` : `none: ${reason}`],
      ["Browser", navigator.userAgent],
    ];
    byId("benchmark-devices").replaceChildren(facts(this.#machine));
  }

  async #run(): Promise<void> {
    this.#rows = [];
    this.#warnings = [];
    this.#show("Starting…", true);
    await this.#describeMachine();
    const ending = await this.#solver.run("runBenchmark", this.#fields.get("filter"), {
      stage: ({ label }) => this.#show(`Running ${label}…`, true),
      row: (row) => this.#rows.push(row),
      warning: (message) => this.#warnings.push(message),
    });
    const wrong = this.#rows.filter(({ correct }) => !correct).length;
    const verdict = `${counted(this.#rows.length, "case")}, ${wrong > 0 ? `${wrong} with wrong answers` : "none wrong"}.`;
    if ("fault" in ending) this.#show(describeFault(ending.fault), false);
    else this.#show(`${"result" in ending ? "Done:" : "Stopped after"} ${verdict}`, false);
  }

  #show(status: string, busy: boolean): void {
    Object.assign(byId("benchmark-status"), { textContent: status, ariaBusy: String(busy) });
    byId<HTMLButtonElement>("benchmark-run").disabled = busy;
    byId<HTMLButtonElement>("benchmark-stop").disabled = !busy;
    byId<HTMLButtonElement>("benchmark-copy").disabled = this.#rows.length === 0;
    const [head, ...body] = benchmarkTable(this.#rows);
    const rows = body.length > 0 ? [table(head, body)] : [];
    byId("benchmark-rows").replaceChildren(...paragraphs(this.#warnings, "warning"), ...rows);
  }

  /** Markdown, ready for an issue. */
  #report(): string {
    const [head, ...body] = benchmarkTable(this.#rows);
    const rows = [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`);
    const about = [...this.#machine.map((pair) => pair.join(": ")), ...this.#warnings].map((line) => `- ${line}`);
    return [`corank ${version} in a browser`, "", ...about, "", ...rows, ""].join("\n");
  }
}
