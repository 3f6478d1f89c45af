/** Runs one benchmark, off the page's thread. The page stops a run by ending the worker. */

import { load } from "./load.js";
import { run_bench } from "./wasm/core.js";

export interface Order {
  browser: string;
  /** Without it, only the CPU is timed. */
  gpuName: string | undefined;
  seconds: number | undefined;
}

export type News =
  | { kind: "progress"; spent: number; doing: string }
  | { kind: "finished"; json: string; details: string }
  | { kind: "failed"; cause: string };

function tell(news: News): void {
  postMessage(news);
}

async function run({ browser, gpuName, seconds }: Order): Promise<void> {
  try {
    await load();
    const { json, details } = await run_bench(browser, gpuName, seconds, (spent, doing) => {
      tell({ kind: "progress", spent, doing });
    });
    tell({ kind: "finished", json, details });
  } catch (error) {
    tell({ kind: "failed", cause: error instanceof Error ? error.message : String(error) });
  }
}

addEventListener("message", (event: MessageEvent<Order>) => void run(event.data));
