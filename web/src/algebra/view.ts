/** The algebra view: `roots`, `eig`, `factor` and `gcd`. */
import { accuracyOf, offerAccuracies } from "../accuracy.ts";
import { byId } from "../dom.ts";
import { describeFault, Editor } from "../editor.ts";
import { Fields, type Settings } from "../fields.ts";
import { openOnClick } from "../files.ts";
import { Gallery } from "../gallery.ts";
import type { Fault } from "../solver/protocol.ts";
import { Solver } from "../solver/solver.ts";
import type { View } from "../view.ts";
import { present } from "./answer.ts";
import { EXAMPLES } from "./examples.ts";
import type { AlgebraJob } from "./jobs.ts";

export class AlgebraView implements View {
  readonly #fields = new Fields(byId("algebra"));
  readonly #solver = new Solver();
  readonly #gallery = new Gallery("algebra", EXAMPLES, (example) => this.open(example));
  readonly #first = new Editor(byId("algebra-first"), {
    label: "Polynomial or matrix",
    hint: "A polynomial, or a matrix with a row a line",
    onReady: () => void this.#compute(),
  });
  readonly #second = new Editor(byId("algebra-second"), {
    label: "Second polynomial",
    hint: "The second polynomial",
    onReady: () => void this.#compute(),
  });
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    offerAccuracies(this.#fields.control("accuracy"));
    openOnClick(byId("algebra-open"), (file) => void this.load(file));
    byId("compute").addEventListener("click", () => this.#compute());
    byId("algebra-stop").addEventListener("click", () => this.stop());
    for (const name of Object.keys(this.#fields.all())) {
      this.#fields.control(name).addEventListener("change", () => this.#compute());
    }
  }

  open(settings = EXAMPLES[0].settings): void {
    this.#fields.assign(settings);
    this.#first.text = settings.text ?? "";
    this.#second.text = settings.second ?? "";
    void this.#compute();
  }

  settings(): Settings {
    return { ...this.#fields.all(), text: this.#first.text, second: this.#job === "gcd" ? this.#second.text : "" };
  }

  stop(): void {
    this.#solver.stop();
    if (byId("algebra-status").ariaBusy === "true") this.#show("Stopped");
  }

  /** A CSV file is taken for a matrix. For a gcd, the file fills the second editor if that alone is empty. */
  async load(file: File): Promise<void> {
    const ending = await this.#solver.run("readFile", file);
    if ("fault" in ending) this.#fail(ending.fault);
    if (!("result" in ending)) return;
    if (/\.[ct]sv$/i.test(file.name)) this.#fields.set("job", "eig");
    const isSecond = this.#job === "gcd" && this.#first.text !== "" && this.#second.text === "";
    (isSecond ? this.#second : this.#first).text = ending.result;
    await this.#compute();
  }

  get #job(): AlgebraJob {
    return this.#fields.get("job") as AlgebraJob;
  }

  async #compute(): Promise<void> {
    const [job, text, second] = [this.#job, this.#first.take(), this.#second.take()];
    byId("algebra-second").hidden = job !== "gcd";
    byId("near").hidden = job !== "eig";
    for (const editor of [this.#first, this.#second]) editor.mark(undefined);
    this.#gallery.reflect(text);
    this.#onChange();
    this.#solver.stop();
    if (text.trim() === "") return this.#show(job === "eig" ? "Type a matrix" : "Type a polynomial");
    if (job === "gcd" && second.trim() === "") return this.#show("Type the second polynomial");
    this.#show("Computing…", [], true);
    const accuracy = accuracyOf(this.#fields.get("accuracy"));
    const ending = await this.#solver.run("algebra", { job, text, second, near: this.#fields.get("near"), accuracy });
    if ("fault" in ending) this.#fail(ending.fault);
    if (!("result" in ending)) return;
    const { title, parts } = present(ending.result, byId("algebra-status").clientWidth);
    this.#show(title, parts);
  }

  #fail(fault: Fault): void {
    this.#show("Not solved");
    byId("algebra-fault").textContent = describeFault(fault);
    const { line = 1, lineText } = fault.location ?? {};
    [this.#first, this.#second].find(({ text }) => text.split("\n")[line - 1] === lineText)?.mark(fault);
  }

  #show(status: string, parts: readonly Node[] = [], busy = false): void {
    Object.assign(byId("algebra-status"), { textContent: status, ariaBusy: String(busy) });
    byId<HTMLButtonElement>("algebra-stop").disabled = !busy;
    byId("algebra-fault").textContent = "";
    byId("algebra-answer").replaceChildren(...parts);
  }
}
