/** The two ways in for a file: a button, and a drop anywhere on the page. */
import { html } from "./dom.ts";

export function openOnClick(button: HTMLElement, take: (file: File) => void): void {
  button.addEventListener("click", () => {
    const chooser = html("input", { type: "file" });
    chooser.addEventListener("change", () => chooser.files?.[0] && take(chooser.files[0]));
    chooser.click();
  });
}

export function acceptDrops(take: (file: File) => void): void {
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    take(file);
  });
}
