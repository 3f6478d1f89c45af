/** The package as a stranger gets it: packed, and installed outside the checkout. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { build, createServer } from "vite";

import { SITE, launch, serve, visit } from "./harness.js";

const root = mkdtempSync(join(tmpdir(), "kronvolve-"));
const run = (program, ...words) => execFileSync(program, words, { cwd: root, encoding: "utf8" }).trim();
const write = (name, text) => writeFileSync(join(root, name), text);

write("package.json", '{ "type": "module" }');
const archive = run("npm", "pack", "--silent", SITE);
run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${archive}`);

const browser = await launch(true);
after(async () => {
  await browser.close();
  rmSync(root, { recursive: true });
});

write("index.html", '<link rel="icon" href="data:,"><script type="module" src="main.ts"></script>');
write(
  "main.ts",
  `import { Engine } from "kronvolve";
   const engine = await Engine.open({ device: "gpu" });
   const c: Uint32Array = await engine.convolve("xor", Uint32Array.of(1, 2, 3, 4), Uint32Array.of(5, 6, 7, 8), { mod: 97 });
   document.body.textContent = \`\${c.join(" ")} on the \${engine.stats.device}\`;
   // @ts-expect-error The inputs have one type.
   void (() => engine.convolve("xor", new Float32Array(2), new Int32Array(2)));`,
);

test("it packs to at most 1 MB", () => assert(statSync(join(root, archive)).size <= 1_000_000));

test("its README's example runs in Node, and gives what its comments say", () => {
  const example = readFileSync(join(SITE, "README.md"), "utf8").match(/```js\n([^]*?)```/)[1];
  write("example.js", example.replace(/^(await .*); \/\/.*/gm, 'console.log(($1).join(", "));'));
  const expected = [...example.matchAll(/\/\/ (.*)/g)].map((match) => match[1]);
  assert.deepEqual(run(process.execPath, "example.js").split("\n"), expected);
});

test("its types serve a strict TypeScript program", () => {
  const tsc = fileURLToPath(import.meta.resolve("typescript/bin/tsc"));
  assert.equal(run(process.execPath, tsc, "--strict", "--noEmit", "--target", "es2022", "--module", "nodenext", "main.ts"), "");
});

async function assertConvolves(test, address) {
  const page = await visit(test, browser, address);
  const failure = page.waitForEvent("pageerror").then(assert.ifError, () => {});
  await Promise.race([page.getByText("on the").waitFor(), failure]);
  assert.equal(await page.locator("body").textContent(), "70 68 62 60 on the gpu");
}

test("it runs in a build by Vite", async (test) => {
  await build({ root, logLevel: "warn" });
  const server = await serve(join(root, "dist"));
  test.after(server.close);
  await assertConvolves(test, server.address);
});

test("it runs under Vite's server", async (test) => {
  const server = await (await createServer({ root, logLevel: "warn", server: { host: "127.0.0.1" } })).listen();
  // The tab closes first, or it would complain of losing the server.
  await assertConvolves(test, server.resolvedUrls.local[0]).finally(() => test.after(() => server.close()));
});
