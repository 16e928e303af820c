/** Finds SwiftShader, the software Vulkan driver that comes with Chromium, and makes it loadable by Dawn. */
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { unpackChromium } from "./packaged-chromium.ts";

const MANIFEST = "vk_swiftshader_icd.json";
const LOADER = "libvulkan.so.1";
const FILES = [MANIFEST, LOADER, "libvk_swiftshader.so"];

const BROWSER_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
  "/opt/microsoft/msedge",
];

/** From glibc's dlfcn.h; Node does not name it. */
const RTLD_NODELETE = 0x1000;

const holdsDriver = (folder: string): boolean => FILES.every((file) => existsSync(join(folder, file)));

function packagedFolder(): string | undefined {
  try {
    return unpackChromium("swiftshader", ["swiftshader.tar.br"]);
  } catch {
    // Not installed, or installed read-only.
    return undefined;
  }
}

/** The path of a SwiftShader driver manifest, if this machine has one. A project's own copy comes first. */
export function findSwiftShader(): string | undefined {
  if (process.platform !== "linux") return undefined;
  const folder = packagedFolder() ?? BROWSER_FOLDERS.find(holdsDriver);
  return folder && join(folder, MANIFEST);
}

/**
 * Dawn asks for the Vulkan loader by name, and most machines without a GPU have none on the library path.
 * A library that is already in the process answers to its name, so this loads the one beside the manifest.
 */
export function preloadVulkanLoader(manifest: string): void {
  try {
    process.dlopen({ exports: {} }, join(dirname(manifest), LOADER), constants.dlopen.RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Node objects that the library is no addon, but it stays loaded.
  }
}
