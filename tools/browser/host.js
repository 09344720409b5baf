// What the browser tests share: a browser, and a plain static host.

import { execSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";
import { chromium } from "playwright-core";

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".wasm": "application/wasm" };

/** Starts $CHROMIUM, or `chromium` on the path. @type {(flags?: string[]) => Promise<import("playwright-core").Browser>} */
export function launch(flags = []) {
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...flags] });
}

/**
 * Serves `folder` on loopback, with no special headers, until the process ends. `blank.html` is an empty page.
 * The body of a POST goes to `receive`.
 * @type {(folder: string, receive?: (body: string) => void) => Promise<string>}
 */
export async function serve(folder, receive) {
  const server = createServer(async (request, response) => {
    if (request.method === "POST") return void response.end(receive?.(await text(request)));
    const path = new URL(request.url ?? "/", "http://localhost").pathname.replace(/\/$/, "/index.html");
    const content = path === "/blank.html" ? "<!doctype html>" : await readFile(join(folder, path)).catch(() => undefined);
    response.writeHead(content ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" }).end(content);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)).unref());
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`;
}
