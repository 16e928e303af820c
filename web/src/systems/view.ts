/** The solution sets view: turns what the visitor types and sets into runs. */
import type { Backend } from "corank";
import { HOME } from "../../../src/picture/camera.ts";
import { accuracyOf, offerAccuracies } from "../accuracy.ts";
import { byId } from "../dom.ts";
import { describeFault, Editor } from "../editor.ts";
import { Fields, type Settings } from "../fields.ts";
import { openOnClick } from "../files.ts";
import { Gallery } from "../gallery.ts";
import type { Fault } from "../solver/protocol.ts";
import { Solver } from "../solver/solver.ts";
import type { View } from "../view.ts";
import { offerDownloads } from "./downloads.ts";
import { EXAMPLES } from "./examples.ts";
import type { RowSource } from "./family-jobs.ts";
import { Runner } from "./runner.ts";
import { Sliders } from "./sliders.ts";

/** The right end of the rounding slider, which leaves the data as it is. */
const UNROUNDED = 16;
/** Points of a run while a slider is being dragged: enough to see the shape, few enough to keep up. */
const PREVIEW_POINTS = 12_000;
const ROW_FILE = /\.(csv|tsv|npy)$/i;
/** These suit one system only, so they go when its text is replaced. */
const TIED_TO_THE_SYSTEM = {
  box: "",
  where: "",
  spread: "random",
  sweep: "",
  dimension: "",
  round: `${UNROUNDED}`,
  accuracy: "",
  parameters: "",
  axes: "",
};

export class SystemsView implements View {
  readonly #fields = new Fields(byId("systems"));
  readonly #runner = new Runner(
    this.#fields,
    (fault) => this.#showFault(fault),
    () => void this.#start(),
  );
  readonly #reader = new Solver();
  readonly #sliders = new Sliders(
    this.#fields,
    (settled) => this.#slide(settled),
    (sweep) => this.#vary(sweep),
  );
  readonly #gallery = new Gallery("systems", EXAMPLES, (example) => {
    this.open({ ...example, backend: this.#fields.get("backend") });
  });
  readonly #editor = new Editor(byId("systems-editor"), {
    label: "Equations",
    hint: "One equation a line, or drop a file",
    onEdit: (replaced) => this.#edited(replaced),
    onReady: () => void this.#start(),
  });
  readonly #onChange: () => void;
  /** A file of rows that stands in for a sweep. A link cannot hold it. */
  #rowFile?: File;
  /** Whether a preview is running, and if so whether a slider has moved since it began. */
  #preview?: "current" | "outdated";

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    const on = (id: string, type: string, act: () => unknown): void => byId(id).addEventListener(type, act);
    offerAccuracies(this.#fields.control("accuracy"));
    offerDownloads(this.#runner, (fault) => this.#showFault(fault));
    openOnClick(byId("systems-open"), (file) => void this.load(file));
    on("sample", "click", () => this.#start());
    on("systems-stop", "click", () => this.stop());
    on("decompose", "click", () => this.#decompose());
    on("nearest", "click", () => this.#nearest());
    on("drop-rows", "click", () => this.#vary(""));
    this.#fields.control("sweep").addEventListener("change", () => this.#takeRows(undefined));
    on("run-options", "change", () => this.#start());
    on("round", "input", () => this.#slide(false));
    on("round", "change", () => this.#slide(true));
    on("real-only", "change", () => this.#decompose());
    on("picture-options", "change", onChange);
    this.#fields.control("colour").addEventListener("change", () => {
      if (this.#fields.get("colour") === "component" && this.#fields.get("components") !== "yes") this.#decompose();
    });
  }

  open(settings = EXAMPLES[0].settings): void {
    const [azimuth, elevation] = (settings.angles ?? "").split(";").map(Number);
    this.#runner.display.picture.viewpoint.reset(Number.isFinite(azimuth + elevation) ? [azimuth, elevation] : HOME);
    this.#runner.clear("");
    this.#runner.display.forgetZoom();
    this.#fields.assign(settings);
    this.#takeRows(undefined);
    this.#sliders.clear();
    this.#editor.text = settings.text ?? "";
    void this.#start();
  }

  settings(): Settings {
    const angles = this.#runner.display.picture.viewpoint.angles?.map(Math.round).join(";") ?? "";
    return { ...this.#fields.all(), angles, text: this.#editor.text };
  }

  async load(file: File): Promise<void> {
    if (ROW_FILE.test(file.name)) return this.#vary(file);
    const ending = await this.#reader.run("readFile", file);
    if ("fault" in ending) this.#showFault(ending.fault);
    if (!("result" in ending)) return;
    this.#editor.text = ending.result;
    this.#edited(true);
    await this.#start();
  }

  stop(): void {
    this.#reader.stop();
    this.#runner.stop();
  }

  repaint(): void {
    this.#runner.display.picture.repaint();
  }

  #edited(replaced: boolean): void {
    this.#fields.set("components", "");
    if (!replaced) return;
    this.#takeRows(undefined);
    this.#runner.display.forgetZoom();
    for (const [name, value] of Object.entries(TIED_TO_THE_SYSTEM)) this.#fields.set(name, value);
    this.#sliders.clear();
  }

  #decompose(): void {
    this.#fields.set("components", "yes");
    this.#fields.set("colour", "component");
    this.#onChange();
    if (this.#rowSource) void this.#vary("");
    else if (this.#editor.pending) void this.#start();
    else void this.#runner.decompose();
  }

  #nearest(): void {
    if (this.#rowSource) void this.#vary("");
    else if (this.#editor.pending) void this.#start();
    void this.#runner.nearest();
  }

  get #rowSource(): RowSource {
    return this.#rowFile ?? this.#fields.get("sweep").trim();
  }

  /** Solves the rows of a sweep or a file. An empty sweep goes back to the one system. */
  #vary(source: RowSource): Promise<void> {
    this.#takeRows(typeof source === "string" ? undefined : source);
    this.#fields.set("sweep", typeof source === "string" ? source : "");
    this.#fields.set("axes", "");
    return this.#start();
  }

  #takeRows(file: File | undefined): void {
    this.#rowFile = file;
    Object.assign(byId("drop-rows"), { hidden: !file, textContent: `Put away the rows of ${file?.name}` });
  }

  /** A preview is never cut short by the next, or a steady drag would show nothing. */
  async #slide(settled: boolean): Promise<void> {
    this.#showRounding();
    if (settled) {
      this.#preview = undefined;
      return this.#start({ keepFrame: true });
    }
    const running = this.#preview !== undefined;
    this.#preview = "outdated";
    if (running) return;
    while (this.#preview === "outdated") {
      this.#preview = "current";
      await this.#start({ keepFrame: true, preview: true });
    }
    this.#preview = undefined;
  }

  async #start({ keepFrame = false, preview = false } = {}): Promise<void> {
    const fields = this.#fields;
    const text = this.#editor.take();
    this.#gallery.reflect(text);
    this.#showRounding();
    this.#showFault(undefined);
    this.#onChange();
    if (text.trim() === "") return this.#runner.clear("Type a system");
    this.#runner.announce(keepFrame);
    const checked = await this.#reader.run("check", text);
    if ("fault" in checked) this.#runner.fail(checked.fault);
    if (!("result" in checked)) return;
    this.#sliders.declare(checked.result);
    const [round, count] = [fields.number("round"), fields.number("count")];
    const problem = {
      text,
      accuracy: accuracyOf(fields.get("accuracy")),
      parameters: this.#sliders.values,
      round: round === UNROUNDED ? undefined : round,
      where: fields.get("where").trim() || undefined,
      backend: fields.get("backend") as Backend,
      seed: fields.number("seed") ?? 1,
    };
    if (this.#rowSource) return this.#runner.runRows(problem, this.#rowSource);
    const sampling = {
      count: preview ? Math.min(count ?? PREVIEW_POINTS, PREVIEW_POINTS) : count,
      real: fields.get("numbers") === "real",
      uniform: fields.get("spread") === "uniform" && fields.get("numbers") === "real" && !preview,
      box: fields.get("box").trim() || undefined,
      dimension: fields.number("dimension"),
    };
    await this.#runner.run(problem, sampling, preview);
  }

  #showRounding(): void {
    const digits = this.#fields.number("round");
    const text = digits === UNROUNDED ? "all digits" : `${digits} digits`;
    byId("round-value").textContent = text;
    byId("round").ariaValueText = text;
  }

  #showFault(fault: Fault | undefined): void {
    this.#editor.mark(fault);
    byId("systems-fault").textContent = fault ? describeFault(fault) : "";
  }
}
