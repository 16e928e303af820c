/** Unpacks parts of the npm package `@sparticuz/chromium`, which holds a Chromium for Linux on x64. */
import { chmodSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";

const TAR_BLOCK = 512;

function* tarEntries(archive: Buffer): Generator<[name: string, content: Buffer]> {
  for (let at = 0; at + TAR_BLOCK <= archive.length && archive[at] !== 0; ) {
    const name = archive.toString("latin1", at, archive.indexOf(0, at));
    const size = Number.parseInt(archive.toString("latin1", at + 124, at + 136), 8);
    yield [name, archive.subarray(at + TAR_BLOCK, at + TAR_BLOCK + size)];
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
}

/**
 * The folder of this name inside the package, with the files of the archives side by side; undefined on other platforms.
 * It is filled on first use, and appears whole or not at all, since several processes may unpack at once.
 */
export function unpackChromium(name: string, archives: readonly string[]): string | undefined {
  if (process.platform !== "linux" || process.arch !== "x64") return undefined;
  const binaries = join(createRequire(import.meta.url).resolve("@sparticuz/chromium"), "../../../bin");
  const folder = join(binaries, name);
  if (existsSync(folder)) return folder;
  const draft = mkdtempSync(`${folder}-`);
  try {
    for (const archive of archives) {
      const bytes = brotliDecompressSync(readFileSync(join(binaries, archive)));
      const files = archive.endsWith(".tar.br") ? tarEntries(bytes) : [[basename(archive, ".br"), bytes] as const];
      for (const [path, content] of files) {
        if (!path.endsWith("/")) writeFileSync(join(draft, basename(path)), content, { mode: 0o755 });
      }
    }
    chmodSync(draft, 0o755);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
