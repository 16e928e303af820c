/** Says how a run is going: its state, the adapter and why, the rate, and how the starts ended. */
import type { Backend, BackendInfo, Devices, SampleProgress, SampleResult } from "corank";
import { counted, decimal, whole } from "../../../src/picture/numbers.ts";
import { byId, html, paragraphs } from "../dom.ts";

/** The outcomes whose own names are not plain enough. */
const OUTCOMES: Record<string, string> = {
  unconverged: "did not settle",
  stationary: "solved nothing",
  rankDeficient: "with too low a rank",
  rankExceeded: "with too high a rank",
  outsideBox: "outside the box",
  passedOver: "passed over",
  surplus: "not needed",
};

function reasonFor({ kind }: BackendInfo, asked: Backend, { gpu, reason }: Devices): string {
  if (kind === "gpu") return gpu?.software ? "As you chose. This adapter is software on the CPU." : "Through WebGPU.";
  if (asked === "cpu") return "As you chose.";
  if (!gpu) return `No GPU can be used, so the CPU carries on: ${reason}.`;
  if (asked === "gpu") return "The GPU could not do this run, so the CPU carried on.";
  if (gpu.software) return "The only WebGPU adapter is software, which is slower.";
  return `This run is too small to gain from the GPU (${gpu.adapter}), or too large for it.`;
}

function volumeLine({ volume, dimensions }: SampleResult): string[] {
  if (!volume || dimensions.length === 0) return [];
  const measure = ["Length", "Area"][dimensions[0].dimension - 1] ?? "Volume";
  return [`${measure} ${decimal(volume.estimate, 4)}, with a standard error of ${decimal(volume.standardError, 2)}.`];
}

export class RunReport {
  readonly #asked: Backend;
  readonly #adapters: Devices;
  readonly #began = performance.now();
  readonly #warnings = new Set<string>();
  #progress?: Pick<SampleProgress, "starts" | "outcomes" | "backend">;
  #seconds = 0;
  /** What is known once the run is over. */
  #findings: string[] = [];

  constructor(asked: Backend, adapters: Devices) {
    this.#asked = asked;
    this.#adapters = adapters;
  }

  progress(progress: SampleProgress | SampleResult): void {
    this.#progress = progress;
    this.#seconds = (performance.now() - this.#began) / 1000;
    this.#render();
  }

  warn(message: string): void {
    this.#warnings.add(message);
    this.#render();
  }

  finish(result: SampleResult): void {
    for (const note of result.notes) this.#warnings.add(note);
    this.#findings = [...volumeLine(result), result.dataError.reason];
    this.progress(result);
  }

  #render(): void {
    if (!this.#progress) return;
    const { starts, outcomes, backend } = this.#progress;
    const why = html("p", { class: "note" }, reasonFor(backend, this.#asked, this.#adapters));
    const counts = Object.entries(outcomes).map(([name, count]) => `${whole(count)}\u00a0${OUTCOMES[name] ?? name}`);
    const ends = html("p", { class: "note" }, `${counted(starts, "start")}: ${counts.join(", ")}.`);
    byId("run-facts").replaceChildren(
      ...paragraphs([...this.#warnings], "warning"),
      html("div", { id: "adapter" }, `${backend.kind.toUpperCase()}: ${backend.adapter}`, why),
      html("div", {}, `${whole(outcomes.accepted / this.#seconds)} points/s for ${decimal(this.#seconds, 2)} s`, ends),
      ...paragraphs(this.#findings),
    );
  }
}
