/**
 * Finds a WebGPU adapter in Node, through the optional package `webgpu` (Dawn): hardware first, then llvmpipe, then
 * SwiftShader. Deno has WebGPU of its own. The environment variable CORANK_ADAPTER forces a choice.
 */
import { existsSync, readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { isMainThread } from "node:worker_threads";
import { InputError } from "../core/errors.ts";
import { quietly } from "./quiet-stderr.ts";
import { findSwiftShader, preloadVulkanLoader } from "./swiftshader.ts";

/** One way to ask Dawn for an adapter. */
interface Route {
  flags: string[];
  environment: Record<string, string>;
  request: GPURequestAdapterOptions;
  prepare?: () => void;
}

/** Linux reaches a GPU only through one of these, or a render node in /dev/dri. */
const DEVICE_FILES = ["/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvhost-ctrl"];

function mayHaveHardware(): boolean {
  if (process.platform !== "linux") return true;
  return DEVICE_FILES.some(existsSync) || (existsSync("/dev/dri") && readdirSync("/dev/dri").length > 0);
}

/** In order of preference. Each gives nothing if it is plain, without loading a driver, that it cannot work. */
const ROUTES: Record<string, () => Route | undefined> = {
  hardware() {
    if (!mayHaveHardware()) return undefined;
    return { flags: [], environment: {}, request: { powerPreference: "high-performance" } };
  },
  llvmpipe() {
    if (process.platform !== "linux" || !existsSync("/usr/share/glvnd/egl_vendor.d/50_mesa.json")) return undefined;
    return {
      flags: ["backend=opengles"],
      environment: { EGL_PLATFORM: "surfaceless", EGL_LOG_LEVEL: "fatal", LIBGL_ALWAYS_SOFTWARE: "1" },
      request: { featureLevel: "compatibility" },
    };
  },
  swiftshader() {
    const manifest = findSwiftShader();
    if (!manifest) return undefined;
    return {
      flags: ["backend=vulkan"],
      environment: {
        VK_DRIVER_FILES: manifest,
        VK_ICD_FILENAMES: manifest,
        // Some builds look for Wayland, and complain if this is not set.
        XDG_RUNTIME_DIR: process.env.XDG_RUNTIME_DIR ?? tmpdir(),
      },
      request: {},
      prepare: () => preloadVulkanLoader(manifest),
    };
  },
};

/** Held for good: an instance collected before its devices hangs or crashes Node (node-webgpu issues 17 and 18). */
const instances = new Map<string, GPU>();

/** Drivers read their settings as they load. Child processes should not inherit them. */
async function withEnvironment<T>(environment: Record<string, string>, action: () => Promise<T>): Promise<T> {
  const before = Object.keys(environment).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, environment);
  try {
    return await action();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

async function follow(name: string, route: Route): Promise<GPUAdapter | null> {
  const { create } = await import("webgpu");
  route.prepare?.();
  return withEnvironment(route.environment, () => {
    const instance = instances.get(name) ?? create(route.flags);
    instances.set(name, instance);
    return quietly(() => instance.requestAdapter(route.request));
  });
}

/** Deno picks its own driver, so a forced choice can only be between hardware and software. */
async function denoAdapter(choice: string | undefined): Promise<GPUAdapter | string> {
  if (!navigator.gpu) return "this Deno offers WebGPU only with --unstable-webgpu";
  const forceFallbackAdapter = choice !== undefined && choice !== "hardware";
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance", forceFallbackAdapter });
  if (adapter && !(choice === "hardware" && adapter.info.isFallbackAdapter)) return adapter;
  return choice ? `CORANK_ADAPTER is ${choice}, which was not found` : "Deno found no GPU and no software driver";
}

function forcedChoice(): string | undefined {
  const choice = process.env.CORANK_ADAPTER || undefined;
  const choices = [...Object.keys(ROUTES), "none"];
  if (choice === undefined || choices.includes(choice)) return choice;
  throw new InputError(`CORANK_ADAPTER must be one of ${choices.join(", ")}, not ${JSON.stringify(choice)}`);
}

/** The adapter, or the reason why there is none. Without `allowSoftware`, no software driver is looked for. */
export async function findAdapter(allowSoftware: boolean): Promise<GPUAdapter | string> {
  const choice = forcedChoice();
  if (choice === "none") return "CORANK_ADAPTER is none";
  if ("deno" in process.versions) return denoAdapter(choice);
  // Dawn has crashed in worker threads (node-webgpu issue 13), and drivers do not see a thread's environment.
  if (!isMainThread) return "in Node, WebGPU runs only on the main thread of a process";
  const names = (choice ? [choice] : Object.keys(ROUTES)).filter((name) => allowSoftware || name === "hardware");
  let trouble = "";
  for (const name of names) {
    const route = ROUTES[name]();
    try {
      const adapter = route && (await follow(name, route));
      if (adapter) return adapter;
    } catch (error) {
      trouble = `the optional package "webgpu" is missing or failed: ${(error as Error).message}`;
    }
  }
  if (trouble) return trouble;
  if (choice) return `CORANK_ADAPTER is ${choice}, which was not found`;
  return "found no GPU, no llvmpipe (Mesa's EGL and OpenGL ES libraries) and no SwiftShader (Chromium)";
}
