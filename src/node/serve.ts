/** Serves a folder of static files on the loopback interface. */
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import { dirname, extname, join } from "node:path";
import { ComputationError } from "../core/errors.ts";

export const LOOPBACK = "127.0.0.1";

const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** The built web app of the package that this code belongs to. */
export function appFolder(): string {
  return join(dirname(createRequire(import.meta.url).resolve("corank/package.json")), "dist", "web");
}

/** The regular files under a folder, by their address. Links are left out, since they may lead elsewhere. */
function readFiles(folder: string, address = "/"): [string, Buffer][] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, Buffer][] => {
    const [path, own] = [join(folder, entry.name), address + encodeURIComponent(entry.name)];
    if (entry.isDirectory()) return readFiles(path, `${own}/`);
    return entry.isFile() ? [[own, readFileSync(path)]] : [];
  });
}

function answer(files: ReadonlyMap<string, Buffer>, request: IncomingMessage, response: ServerResponse): void {
  const asked = (request.url ?? "/").split("?")[0];
  const address = asked.endsWith("/") ? `${asked}index.html` : asked;
  const body = files.get(address);
  if (request.method !== "GET" && request.method !== "HEAD") {
    response.writeHead(405, { Allow: "GET, HEAD" }).end();
  } else if (!body) {
    response.writeHead(404, { "Content-Type": "text/plain" }).end("Not found\n");
  } else {
    response.writeHead(200, {
      "Content-Type": MEDIA_TYPES[extname(address)] ?? "application/octet-stream",
      "Content-Length": body.length,
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
    });
    response.end(body);
  }
}

/**
 * Listens on the first of `ports` that is free; 0 is any free port. The files are read once, at the start, so no
 * request ever becomes a path.
 */
export async function serveFolder(folder: string, ports: readonly number[]): Promise<Server> {
  if (!existsSync(join(folder, "index.html"))) {
    throw new ComputationError(`the web app is missing from ${folder}: build it with "npm run build"`);
  }
  const files = new Map(readFiles(folder));
  let cause = "";
  for (const port of ports) {
    const server = createServer((request, response) => answer(files, request, response));
    try {
      await once(server.listen(port, LOOPBACK), "listening");
      return server;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      cause = `port ${port} ${code === "EADDRINUSE" ? "is in use" : `cannot be opened (${message})`}`;
    }
  }
  throw new ComputationError(`${cause}: choose another with --port, or any free one with --port 0`);
}
