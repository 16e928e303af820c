import { defineConfig } from "vitest/config";
import { sourcePlugins } from "./scripts/plugins.ts";

export default defineConfig({
  plugins: sourcePlugins(),
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/setup-build.ts", "test/support/setup-adapter.ts"],
    // Dawn has crashed in worker threads (node-webgpu issue 13).
    pool: "forks",
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
