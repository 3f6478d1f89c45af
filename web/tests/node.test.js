/** The package in Node, which has no WebGPU. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { Engine } from "../../target/web/kronvolve.js";
import * as core from "../../target/web/wasm/core.js";
import { checkEveryKind, scenarios } from "./scenarios.js";

for (const [name, scenario] of Object.entries(scenarios)) {
  test(name, () => scenario(Engine, "auto"));
}

test("every kind of job agrees with the reference", async () => {
  await Engine.open();
  await checkEveryKind(core, "cpu", true);
});

test("asking for a GPU is an error that names WebGPU", () => assert.rejects(Engine.open({ device: "gpu" }), /WebGPU/));

test("memory that runs out is an error, and comes back", async () => {
  const engine = await Engine.open({ device: "cpu" });
  // Four copies of 1 GiB cannot all be held, and a later call is refused while the earlier ones wait.
  const large = new Uint32Array(1 << 28);
  const calls = [1, 2, 3, 4].map(() => engine.transform("same:2", large, { mod: 7, len: 3 }));
  const outcomes = await Promise.allSettled(calls);
  assert.match(outcomes.at(-1).reason.message, /could not allocate 1 GiB/);
  await assert.rejects(engine.transform("or", new Uint32Array(2 ** 30), { mod: 7 }), /memory/);
  assert.equal((await engine.transform("or", large.fill(1).subarray(0, 1 << 26), { mod: 998244353 })).at(-1), 1 << 26);
});
