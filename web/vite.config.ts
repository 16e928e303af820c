/** Builds the web app into `dist/web`. Every address in it is relative, so it runs from any folder of any host. */
import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { sourcePlugins } from "../scripts/plugins.ts";
import { manual } from "./manual.ts";

const fromHere = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  root: fromHere("."),
  base: "./",
  plugins: [...sourcePlugins(), manual(fromHere(".."))],
  resolve: { alias: { corank: fromHere("../src/index.ts") } },
  worker: { format: "es", plugins: sourcePlugins },
  build: {
    target: "es2022",
    outDir: fromHere("../dist/web"),
    emptyOutDir: true,
    chunkSizeWarningLimit: 1200,
    rolldownOptions: { checks: { pluginTimings: false } },
  },
});
