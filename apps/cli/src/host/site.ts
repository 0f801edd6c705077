import { readdirSync, readFileSync } from "node:fs";
import { createServer, type OutgoingHttpHeaders, type Server } from "node:http";
import { extname, join } from "node:path";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".md": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** The page carries its own policy. This one binds its workers too, and forbids framing, which a page cannot do. */
const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
};

/** The name of an asset changes with its content. */
const cachingOf = (path: string) => (path.startsWith("/assets/") ? "max-age=31536000, immutable" : "no-cache");

/** Every plain file under a folder, by its path in an address. Links are not followed. */
function* filesUnder(folder: string, prefix = "/"): Generator<[string, Buffer]> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* filesUnder(path, `${prefix}${entry.name}/`);
    else if (entry.isFile()) yield [prefix + entry.name, readFileSync(path)];
  }
}

/** Serves a static site. Its files are read at the start, so no request ever names a path on the disk. */
export function siteServer(folder: string): Server {
  const files = new Map(filesUnder(folder));
  return createServer(({ method, url = "" }, response) => {
    const reply = (status: number, body: Buffer | string, headers: OutgoingHttpHeaders = {}) => {
      const about = { "Content-Type": "text/plain; charset=utf-8", "Content-Length": body.length, ...headers };
      response.writeHead(status, { ...HEADERS, ...about }).end(body);
    };
    const path = url.replace(/\?.*/s, "").replace(/^\/$/, "/index.html");
    const file = files.get(path);
    if (method !== "GET" && method !== "HEAD") reply(405, "Only GET and HEAD are served.\n", { Allow: "GET, HEAD" });
    else if (!file) reply(404, "There is no such file.\n");
    else
      reply(200, file, {
        "Content-Type": TYPES[extname(path)] ?? "application/octet-stream",
        "Cache-Control": cachingOf(path),
      });
  });
}
