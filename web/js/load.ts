/** Loads the WebAssembly, once. */

import initialise from "./wasm/core.js";

/** The part of Node that reads a file. Reaching it with no import keeps bundlers from looking for it. */
interface NodeProcess {
  getBuiltinModule?(name: "node:fs"): { readFileSync(path: URL): Uint8Array<ArrayBuffer> };
}

let loading: Promise<unknown> | undefined;

export async function load(): Promise<void> {
  loading ??= bytesOfModule().then((bytes) => initialise({ module_or_path: bytes }));
  try {
    await loading;
  } catch (cause) {
    // A later call may find the network working again.
    loading = undefined;
    throw new Error(`kronvolve could not load its WebAssembly: ${String(cause)}`, { cause });
  }
}

async function bytesOfModule(): Promise<BufferSource> {
  // Bundlers recognise this very expression, and copy the file.
  const url = new URL("./wasm/core_bg.wasm", import.meta.url);
  const node = (globalThis as { process?: NodeProcess }).process;
  if (url.protocol === "file:" && node?.getBuiltinModule) {
    return node.getBuiltinModule("node:fs").readFileSync(url);
  }
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`${url.href} gave the status ${String(response.status)}`);
  }
  return response.arrayBuffer();
}
