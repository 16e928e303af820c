/** The two ways out of the page: a download and the clipboard. */

/** Browsers read the blob some time after the click. */
const KEEP_BLOB_MILLISECONDS = 60_000;
const CONFIRM_MILLISECONDS = 1500;

export function download(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MILLISECONDS);
}

/** Makes a button copy text and confirm it. Where there is no clipboard, as on plain HTTP, it shows the text. */
export function copyOnClick(button: HTMLElement, text: () => string): void {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = "Copied";
      setTimeout(() => button.replaceChildren(label), CONFIRM_MILLISECONDS);
    } catch {
      prompt("Copy this:", text());
    }
  });
}
