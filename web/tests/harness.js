/** Serves a folder on this machine, and opens it in Chromium. */

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const SITE = fileURLToPath(new URL("../../target/web/", import.meta.url));
const TESTS = fileURLToPath(new URL(".", import.meta.url));

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** It sends no header but the type, and none of its own for WebAssembly. The tests' own modules are under /tests/. */
export async function serve(folder) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
    const file = path.startsWith("/tests/") ? join(TESTS, path.slice("/tests/".length)) : join(folder, path);
    const body = await readFile(file).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { address: `http://127.0.0.1:${server.address().port}/`, close: () => server.close() };
}

/** With `hasWebGpu`, Chromium offers SwiftShader's adapter if the machine has no other. */
export async function launch(hasWebGpu) {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "install Chromium (Debian: apt install chromium), or set CHROMIUM to its path");
  const webGpu = hasWebGpu ? ["--enable-unsafe-webgpu"] : ["--disable-features=WebGPUService", "--disable-gpu"];
  return chromium.launch({ executablePath, args: ["--disable-quic", ...webGpu] });
}

/** Opens an address in a new tab. When the test ends, it fails if there was an error or a request to another host. */
export async function visit(test, browser, address, options = {}) {
  const context = await browser.newContext(options);
  const complaints = [];
  context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  context.on("weberror", (error) => complaints.push(String(error.error())));
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(address).origin) {
      complaints.push(`a request to ${request.url()}`);
    }
  });
  test.after(async () => {
    await context.close();
    assert.deepEqual(complaints, []);
  });
  const page = await context.newPage();
  page.setDefaultTimeout(120_000);
  await page.goto(address);
  return page;
}
