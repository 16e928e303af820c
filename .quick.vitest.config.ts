import { defineConfig, type TestProjectInlineConfiguration, type TestUserConfig } from "vitest/config";
import { sourcePlugins } from "./scripts/plugins.ts";

/** These need more than `npm install`: the npm registry, git and `redis-server`. */
const SYSTEM_TESTS = "test/system/**/*.test.ts";

const project = (name: string, test: TestUserConfig): TestProjectInlineConfiguration => ({
  plugins: sourcePlugins(),
  test: { testTimeout: 180_000, hookTimeout: 300_000, name, ...test },
});

const IN_NODE = [
  project("core", { include: ["test/**/*.test.ts"], exclude: [SYSTEM_TESTS] }),
  project("system", { include: [SYSTEM_TESTS] }),
];

/** Deno has another WGSL compiler. It gets the engine's suite, and then the kernels that hardware is given. */
const IN_DENO = [
  project("deno", { include: ["test/{engine,kernels}/**/*.{test,deno}.ts"] }),
  project("as-hardware", {
    include: [
      "test/engine/{newton,track,bulk}.test.ts",
      "test/engine/gpu/{newton,track}.test.ts",
      "test/kernels/{svd,matmul}.test.ts",
    ],
    setupFiles: ["test/support/setup-as-hardware.ts"],
  }),
];

export default defineConfig({
  plugins: sourcePlugins(),
  test: {
    globalSetup: ["test/support/setup-adapter.ts"],
    // Dawn has crashed in worker threads (node-webgpu issue 13).
    pool: "forks",
    maxWorkers: 1,
    projects: "deno" in process.versions ? IN_DENO : IN_NODE,
  },
});
