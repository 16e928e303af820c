/** Vite plugins that the sources need, shared by the build and the tests. */
import type { PluginOption } from "vite";

export function sourcePlugins(): PluginOption[] {
  return [];
}
