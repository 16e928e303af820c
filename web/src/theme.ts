/** Light or dark: as the system has it, until the visitor presses the button. */

export function followTheme(button: HTMLElement, onChange: () => void): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let opposite = false;
  const apply = (): void => {
    const dark = system.matches !== opposite;
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    button.textContent = dark ? "Light" : "Dark";
    onChange();
  };
  button.addEventListener("click", () => {
    opposite = !opposite;
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}
