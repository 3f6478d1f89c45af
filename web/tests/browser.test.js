/** The package in Chromium, with WebGPU and without. */

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";

import { SITE, launch, serve, visit } from "./harness.js";
import { scenarios } from "./scenarios.js";

const server = await serve(SITE);
const [withWebGpu, without] = [await launch(true), await launch(false)];
after(() => Promise.all([server.close(), withWebGpu.close(), without.close()]));

for (const [setting, browser, device] of [
  ["on WebGPU", withWebGpu, "gpu"],
  ["with no WebGPU", without, "auto"],
]) {
  describe(setting, () => {
    for (const name of Object.keys(scenarios)) {
      test(name, async (test) => {
        const page = await visit(test, browser, server.address);
        await page.evaluate(
          async ([name, device]) => {
            const [{ Engine }, { scenarios }] = [await import("/kronvolve.js"), await import("/tests/scenarios.js")];
            await scenarios[name](Engine, device);
          },
          [name, device],
        );
      });
    }

    test("every kind of job agrees with the reference", async (test) => {
      const page = await visit(test, browser, server.address);
      await page.evaluate(
        async ([device, runsAll]) => {
          await (await import("/kronvolve.js")).Engine.open();
          await (await import("/tests/scenarios.js")).checkEveryKind(await import("/wasm/core.js"), device, runsAll);
        },
        [device, device !== "gpu" || Boolean(process.env.EVERY_KERNEL)],
      );
    });
  });
}

test("Chromium's compiler, which is stricter than naga, accepts every shader", async (test) => {
  const folder = join(SITE, "../wgsl");
  const shaders = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);
  assert(shaders.length > 100, "the shaders were not written out, as scripts/check-web does");
  const page = await visit(test, withWebGpu, server.address);
  const complaints = await page.evaluate(async (shaders) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const complaintsOf = async ([name, code]) => {
      const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
      return messages.map(({ lineNum, message }) => `${name}:${lineNum}: ${message}`);
    };
    return (await Promise.all(shaders.map(complaintsOf))).flat();
  }, shaders);
  assert.deepEqual(complaints, []);
});

test("with no WebGPU, gpu rejects", async (test) => {
  const page = await visit(test, without, server.address);
  await assert.rejects(page.evaluate(async () => (await import("/kronvolve.js")).Engine.open({ device: "gpu" })), /WebGPU/);
});

/**
 * Runs in the page. It does two long jobs, and destroys the device as the first one submits its work.
 * It gives the last entry of each answer or its error, with the device that finished it, and any warnings.
 */
async function loseDevice({ device, claimsHardware }) {
  const [outcomes, warnings, { requestDevice }, { submit }] = [[], [], GPUAdapter.prototype, GPUQueue.prototype];
  let opened;
  console.warn = (warning) => warnings.push(warning);
  Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { value: !claimsHardware });
  GPUAdapter.prototype.requestDevice = async function (descriptor) {
    opened = await requestDevice.call(this, descriptor);
    return opened;
  };
  const engine = await (await import("/kronvolve.js")).Engine.open({ device });
  GPUQueue.prototype.submit = function (commands) {
    submit.call(this, commands);
    if (outcomes.length === 0) {
      opened.destroy();
    }
  };
  const ones = new Uint32Array(1 << 18).fill(1);
  while (outcomes.length < 2) {
    const call = engine.convolve("subset", ones, ones, { mod: 998244353 });
    outcomes.push(await call.then((sums) => `${sums.at(-1)} on the ${engine.stats.device}`, String));
  }
  return { outcomes, warnings, wasOpened: opened !== undefined };
}

test("under gpu, a lost device is an error and never an answer", async (test) => {
  const page = await visit(test, withWebGpu, server.address);
  const { outcomes } = await page.evaluate(loseDevice, { device: "gpu", claimsHardware: false });
  outcomes.forEach((outcome) => assert.match(outcome, /^Error: the GPU failed: .*lost/));
});

test("under auto, the CPU finishes the job of a lost device, with one warning", async (test) => {
  const page = await visit(test, withWebGpu, server.address);
  const { outcomes, warnings } = await page.evaluate(loseDevice, { device: "auto", claimsHardware: true });
  assert.deepEqual(outcomes, ["262144 on the cpu", "262144 on the cpu"]);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /lost.*the CPU is finishing/);
});

test("calls that start together open one device", async (test) => {
  const page = await visit(test, withWebGpu, server.address);
  const opened = await page.evaluate(async () => {
    const [{ requestDevice }, devices] = [GPUAdapter.prototype, []];
    Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { value: false });
    GPUAdapter.prototype.requestDevice = function (descriptor) {
      devices.push(requestDevice.call(this, descriptor));
      return devices.at(-1);
    };
    const engine = await (await import("/kronvolve.js")).Engine.open();
    await Promise.all([1, 2, 3].map((value) => engine.transform("xor", Int32Array.of(value))));
    return devices.length;
  });
  assert.equal(opened, 1);
});

test("auto never opens a fallback adapter", async (test) => {
  const page = await visit(test, withWebGpu, server.address);
  const found = await page.evaluate(loseDevice, { device: "auto", claimsHardware: false });
  assert.deepEqual(found, { outcomes: ["262144 on the cpu", "262144 on the cpu"], warnings: [], wasOpened: false });
});
