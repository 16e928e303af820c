/** Keeps the settings in the address. They go after the `#`, which a browser never sends to the host. */
import type { Settings } from "./fields.ts";

export function readLink(): Settings {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

export function linkTo(settings: Settings): string {
  const given = Object.entries(settings).filter(([, value]) => value !== "");
  return `${location.href.split("#")[0]}#${new URLSearchParams(given)}`;
}
