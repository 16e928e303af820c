/** A slider for each named parameter. The values that the visitor has set are kept as `a=1.5;b=2` in a field. */
import type { Complex, System } from "corank";
import { byId, html } from "../dom.ts";
import type { Fields } from "../fields.ts";

/** The value of a parameter that the text leaves open. */
const UNSET = 1;
const SHOWN_DIGITS = 6;
/** Enough for smooth branches, with round steps between round ends. */
const SWEEP_VALUES = 201;

export class Sliders {
  readonly #fields: Fields;
  readonly #onMove: (settled: boolean) => void;
  readonly #onSweep: (sweep: string) => void;
  #declared: System["parameters"] = [];

  /** `settled` is false while a slider is still being dragged. */
  constructor(fields: Fields, onMove: (settled: boolean) => void, onSweep: (sweep: string) => void) {
    this.#onSweep = onSweep;
    this.#fields = fields;
    this.#onMove = onMove;
  }

  /** The values to pass to the solver. A slider moves the real part of a complex value. */
  get values(): Record<string, Complex> {
    const moved = this.#moved();
    const given = this.#declared.filter(({ name, value }) => moved.has(name) || !value);
    return Object.fromEntries(given.map(({ name, value }) => [name, [moved.get(name) ?? UNSET, value?.[1] ?? 0]]));
  }

  /** Forgets the sliders, so that the next `declare` takes its values from the field. */
  clear(): void {
    this.#declared = [];
    byId("sliders").replaceChildren();
  }

  /** Matches the sliders to the text. A value that was edited in the text wins over its slider. */
  declare(parameters: System["parameters"]): void {
    if (JSON.stringify(parameters) === JSON.stringify(this.#declared)) return;
    const edited = (name: string, value?: Complex): boolean =>
      this.#declared.some((earlier) => earlier.name === name && String(earlier.value) !== String(value));
    const kept = parameters.filter(({ name, value }) => !edited(name, value)).map(({ name }) => name);
    const moved = new Map([...this.#moved()].filter(([name]) => kept.includes(name)));
    this.#store(moved);
    this.#declared = parameters;
    const rows = parameters.map(({ name, value }) => this.#row(name, value?.[0] ?? UNSET, moved.get(name)));
    byId("sliders").replaceChildren(...rows);
  }

  #moved(): Map<string, number> {
    const pairs = this.#fields.get("parameters").split(";");
    const entries = pairs.map((pair) => pair.split("=")).map(([name, value]) => [name, Number(value)] as const);
    return new Map(entries.filter(([, value]) => Number.isFinite(value)));
  }

  #store(moved: ReadonlyMap<string, number>): void {
    this.#fields.set("parameters", [...moved].map((pair) => pair.join("=")).join(";"));
  }

  #row(name: string, written: number, moved = written): HTMLElement {
    const slider = html("input", { type: "range", "aria-label": name });
    const box = html("input", { "aria-label": `Value of ${name}`, value: Number(moved.toPrecision(SHOWN_DIGITS)) });
    const reach = (value: number): void => {
      const ends = written === 0 ? [-1, 1, 2 * value] : [0, 2 * written, 2 * value];
      const [low, high] = [Math.min(...ends), Math.max(...ends)];
      const step = 10 ** Math.floor(Math.log10((high - low) / 100));
      Object.assign(slider, { step, min: (Math.floor(low / step) * step).toPrecision(6), max: high, value });
    };
    const take = (value: number, settled: boolean): void => {
      box.value = String(value);
      this.#store(this.#moved().set(name, value));
      this.#onMove(settled);
    };
    slider.addEventListener("input", () => take(slider.valueAsNumber, false));
    slider.addEventListener("change", () => take(slider.valueAsNumber, true));
    box.addEventListener("change", () => {
      const typed = Number(box.value.replace("−", "-"));
      const value = box.value.trim() !== "" && Number.isFinite(typed) ? typed : slider.valueAsNumber;
      reach(value);
      take(value, true);
    });
    const sweep = html("button", { type: "button", "aria-label": `Sweep ${name}` }, "Sweep");
    sweep.addEventListener("click", () => {
      const ends = [slider.min, slider.max].map((end) => Number(Number(end).toPrecision(SHOWN_DIGITS)));
      this.#onSweep(`${name}=${ends.join(":")}:${SWEEP_VALUES}`);
    });
    reach(moved);
    return html("div", { class: "slider parameter" }, html("var", {}, name), slider, box, sweep);
  }
}
