/** A view's menu of examples. */
import { byId } from "./dom.ts";
import type { Settings } from "./fields.ts";

export interface Example {
  title: string;
  about: string;
  settings: Settings;
}

export class Gallery {
  readonly #menu: HTMLSelectElement;
  readonly #about: HTMLElement;
  readonly #examples: readonly Example[];

  /** Fills the elements `<view>-gallery` and `<view>-about`. */
  constructor(view: string, examples: readonly Example[], open: (settings: Settings) => void) {
    this.#menu = byId(`${view}-gallery`);
    this.#about = byId(`${view}-about`);
    this.#examples = examples;
    const own = Object.assign(new Option("Your own", ""), { hidden: true });
    this.#menu.append(...examples.map(({ title }) => new Option(title)), own);
    this.#menu.addEventListener("change", () => open(examples[this.#menu.selectedIndex].settings));
  }

  /** Shows which example has this text, if any. */
  reflect(text: string): void {
    const example = this.#examples.find(({ settings }) => settings.text === text);
    this.#menu.value = example?.title ?? "";
    this.#about.textContent = example?.about ?? "";
  }
}
