/** A view's settings. They live in its named form controls, and are strings, so a link or an example can hold them. */

export type Settings = Record<string, string>;
type Control = HTMLInputElement | HTMLSelectElement;

const isCheckbox = (control: Control): control is HTMLInputElement => control.type === "checkbox";

export class Fields {
  readonly #controls: Map<string, Control>;
  readonly #defaults: Settings;

  constructor(root: HTMLElement) {
    const controls = [...root.querySelectorAll<Control>("input[name], select[name]")];
    this.#controls = new Map(controls.map((control) => [control.name, control]));
    this.#defaults = this.all();
  }

  control(name: string): Control {
    const control = this.#controls.get(name);
    if (!control) throw new Error(`the page has no field "${name}"`);
    return control;
  }

  /** A checkbox reads "yes" or "no". */
  get(name: string): string {
    const control = this.control(name);
    if (isCheckbox(control)) return control.checked ? "yes" : "no";
    return control.value;
  }

  /** Undefined if the field is empty, and NaN, which the library refuses by name, if it holds no number. */
  number(name: string): number | undefined {
    const text = this.get(name).replace(/[\s_]|,(?=\d{3}\b)/g, "");
    return text === "" ? undefined : Number(text);
  }

  set(name: string, value: string): void {
    const control = this.control(name);
    if (isCheckbox(control)) control.checked = value === "yes";
    else control.value = value;
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = this.#defaults[name];
  }

  all(): Settings {
    return Object.fromEntries([...this.#controls.keys()].map((name) => [name, this.get(name)]));
  }

  /** Sets every field: those that `settings` lacks go back to their defaults. */
  assign(settings: Settings): void {
    for (const name of this.#controls.keys()) this.set(name, settings[name] ?? this.#defaults[name]);
  }
}
