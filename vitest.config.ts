import { defineConfig } from "vitest/config";
import { sourcePlugins } from "./scripts/plugins.ts";

/** These need more than `npm install`: the npm registry, git and `redis-server`. */
const SYSTEM_TESTS = "test/system/**/*.test.ts";

const each = { testTimeout: 180_000, hookTimeout: 300_000 };

export default defineConfig({
  plugins: sourcePlugins(),
  test: {
    globalSetup: ["test/support/setup-build.ts", "test/support/setup-adapter.ts"],
    // Dawn has crashed in worker threads (node-webgpu issue 13).
    pool: "forks",
    maxWorkers: 2,
    projects: [
      {
        plugins: sourcePlugins(),
        test: { ...each, name: "core", include: ["test/**/*.test.ts"], exclude: [SYSTEM_TESTS] },
      },
      { plugins: sourcePlugins(), test: { ...each, name: "system", include: [SYSTEM_TESTS] } },
    ],
  },
});
