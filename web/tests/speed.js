/** `node web/tests/speed.js` prints the best time of a subset convolution of 2^20 on the CPU in Chromium. It is no test. */

import { SITE, launch, serve } from "./harness.js";

const [server, browser] = [await serve(SITE), await launch(false)];
const page = await browser.newPage();
await page.goto(server.address);
const best = await page.evaluate(async () => {
  const [mod, times] = [998244353, []];
  const engine = await (await import("/kronvolve.js")).Engine.open({ device: "cpu" });
  const [a, b] = [1, 2].map(() => Uint32Array.from({ length: 1 << 20 }, () => Math.random() * mod));
  while (times.length < 20) {
    const start = performance.now();
    await engine.convolve("subset", a, b, { mod });
    times.push(performance.now() - start);
  }
  return Math.min(...times);
});
console.log(`${best.toFixed(1)} ms`);
await Promise.all([server.close(), browser.close()]);
