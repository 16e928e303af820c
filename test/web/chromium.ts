/** Starts a real Chromium for the tests. Having none is a failure, never a skip. */
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { unpackChromium } from "../../src/node/packaged-chromium.ts";

const ADVICE = "Install Chrome or Chromium, and if it is not found or not used, set CORANK_CHROMIUM to its path.";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

/** Where installers put a browser without adding it to PATH. */
const USUAL_PLACES = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  ...["PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"].flatMap((variable) =>
    ["Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"].map((path) =>
      join(process.env[variable] ?? "", path),
    ),
  ),
];

/** A file that names the package's fonts and no others, so that pages are laid out alike on every machine. */
function fontSettings() {
  const folder = unpackChromium("fonts", ["fonts.tar.br"]);
  const [path, name] = [`${folder}.conf`, folder.replaceAll("&", "&amp;").replaceAll("<", "&lt;")];
  const settings = `<fontconfig><dir>${name}</dir><cachedir>${name}-cache</cachedir></fontconfig>\n`;
  if (existsSync(path) && readFileSync(path, "utf8") === settings) return path;
  writeFileSync(`${path}.${process.pid}`, settings);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}

/** The browser in `@sparticuz/chromium`, with the libraries, the fonts and the SwiftShader that come with it. */
function packagedChromium() {
  const folder = unpackChromium("browser", ["chromium.br", "al2023.tar.br", "swiftshader.tar.br"]);
  if (!folder) return undefined;
  const env = {
    ...process.env,
    LD_LIBRARY_PATH: folder,
    FONTCONFIG_FILE: fontSettings(),
    VK_DRIVER_FILES: join(folder, "vk_swiftshader_icd.json"),
    VK_LOADER_LAYERS_DISABLE: "~implicit~",
  };
  return { executablePath: join(folder, "chromium"), env };
}

function installedChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = [...onPath, ...USUAL_PLACES].find(existsSync);
  if (executablePath) return { executablePath };
  throw new Error(`The tests bring a browser only for Linux on x64. ${ADVICE}`);
}

/** With `webgpu` there is an adapter even without a GPU; without it there is none even with one. */
export async function launch({ webgpu }) {
  const adapter = webgpu ? "--enable-unsafe-webgpu" : "--disable-gpu";
  const executablePath = process.env.CORANK_CHROMIUM;
  const browser = executablePath ? { executablePath } : (packagedChromium() ?? installedChromium());
  return chromium.launch({ ...browser, args: [...QUIET, "--enable-unsafe-swiftshader", adapter] }).catch((cause) => {
    throw new Error(`${browser.executablePath} did not start. ${ADVICE}`, { cause });
  });
}
