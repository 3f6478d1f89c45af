/** The benchmark's page, as a visitor uses it. No time is compared with anything. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { SITE, launch, serve, visit } from "./harness.js";

const server = await serve(SITE);
const [withWebGpu, without] = [await launch(true), await launch(false)];
const folder = mkdtempSync(join(tmpdir(), "kronvolve-"));
after(async () => {
  await Promise.all([server.close(), withWebGpu.close(), without.close()]);
  rmSync(folder, { recursive: true });
});

const SHORT_RUN = `${server.address}?seconds=4`;

function nativeReport() {
  assert(process.env.KRONVOLVE, "set KRONVOLVE to the program's path, as scripts/check-web does");
  const path = join(folder, "native.json");
  execFileSync(process.env.KRONVOLVE, ["bench", "--device", "cpu", "--seconds", "2", "-o", path], { stdio: "pipe" });
  return path;
}

async function runToTheEnd(page) {
  await page.getByRole("button", { name: /^Run/ }).click();
  await page.getByText("Finished.").waitFor();
}

async function openOther(page, file) {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Open another report" }).press("Enter");
  await (await chooser).setFiles(file);
}

test("a visitor stops a run, finishes one, saves it and opens a native report beside it", async (test) => {
  const page = await visit(test, withWebGpu, SHORT_RUN, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.locator("#run:enabled").waitFor();
  assert.equal(await page.getByRole("button").count(), 1);

  await page.keyboard.press("Tab");
  const started = page.waitForEvent("worker");
  await page.keyboard.press("Enter");
  const ended = (await started).waitForEvent("close");
  await page.getByText(/ of 2\^\d+ on /).waitFor();
  await page.getByRole("button", { name: "Stop" }).press("Enter");
  await Promise.all([ended, page.getByText("Stopped.").waitFor()]);

  await runToTheEnd(page);
  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save as JSON" }).click();
  const report = JSON.parse(readFileSync(await (await saved).path(), "utf8"));
  const [cpu, gpu] = report.devices;
  assert.deepEqual([report.score_version, cpu.device, gpu.device, gpu.failures], [1, "cpu", "gpu", []]);
  assert.match(report.date, /^\d{4}-\d\d-\d\d$/);
  assert(gpu.score_results[0].bytes_per_second > 0, "the adapter ran no kernel");
  assert.equal(gpu.name, await page.locator("#adapter").textContent());
  if (gpu.software) {
    assert.equal(gpu.score, null);
    assert.match(await page.locator("#cards .card").nth(1).textContent(), /software adapter[^]*No score[^]*CPU [\d.]+ .?s, so/);
  }

  await page.getByRole("button", { name: "Copy as Markdown" }).click();
  await page.getByText("Copied.").waitFor();
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^\| transform xor \| 2\^\d+ \|/m);

  await openOther(page, { name: "notes.json", mimeType: "application/json", buffer: Buffer.from("[1, 2]") });
  await page.getByText("notes.json is not the JSON of a kronvolve benchmark").waitFor();
  await openOther(page, nativeReport());
  await page.getByText("Opened native.json.").waitFor();
  assert.match(await page.locator("#other table").first().textContent(), /transform xor2\^\d+.*x/);

  for (const width of [360, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `it overflows ${width} pixels`);
  }
});

test("with no WebGPU it says which browsers have it, and measures the CPU", async (test) => {
  const page = await visit(test, without, SHORT_RUN);
  await page.getByText(/offers no WebGPU[^]*Firefox/).waitFor();
  await runToTheEnd(page);
  assert.match(await page.locator("#cards").textContent(), /\[CPU\][^]*Walsh-Hadamard/);
  assert.equal(await page.locator("#cards .card").count(), 1);
});

/** Each is put at the top of the worker's script. */
const FAULTS = {
  "could not be opened": `GPUAdapter.prototype.requestDevice = () => Promise.reject(new Error("no room"));`,
  lost: `
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (descriptor) {
      const device = await requestDevice.call(this, descriptor);
      device.queue.submit = () => device.destroy();
      return device;
    };`,
  // Probes are smaller than this, so they pass, and the benchmark's own check must find the fault.
  "wrong answer": `
    const { getMappedRange } = GPUBuffer.prototype;
    GPUBuffer.prototype.getMappedRange = function (...range) {
      const bytes = getMappedRange.apply(this, range);
      if (this.usage & GPUBufferUsage.MAP_READ && bytes.byteLength > 1 << 20) new Uint8Array(bytes)[1 << 19] ^= 1;
      return bytes;
    };`,
};

for (const [words, fault] of Object.entries(FAULTS)) {
  test(`a fault is shown as "${words}", with no score`, async (test) => {
    const page = await visit(test, withWebGpu, SHORT_RUN);
    const body = fault + readFileSync(join(SITE, "worker.js"), "utf8");
    await page.context().route("**/worker.js", (route) => route.fulfill({ body, contentType: "text/javascript" }));
    await runToTheEnd(page);
    assert.match(await page.locator("#cards .card").nth(1).textContent(), new RegExp(`Failed No score: .*${words}`));
  });
}
