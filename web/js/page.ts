/** The benchmark's page. Rust makes all of the report's HTML, and escapes whatever a file or a driver says. */

import { load } from "./load.js";
import { browserName, findGpu } from "./machine.js";
import { Report } from "./wasm/core.js";
import type { News, Order } from "./worker.js";

/** A report takes about 50 kB a device. */
const LONGEST_REPORT = 16 << 20;

function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${id}`);
  }
  return found;
}

const part = (id: string): HTMLElement => element(id, HTMLElement);
const button = element("run", HTMLButtonElement);
const progress = element("progress", HTMLProgressElement);
const chooser = element("file", HTMLInputElement);

let worker: Worker | undefined;
let latest: { json: string; report: Report } | undefined;

function say(id: string, message: string, isFailure = false): void {
  part(id).textContent = message;
  part(id).classList.toggle("failed", isFailure);
}

function sayFailure(id: string, error: unknown): void {
  say(id, error instanceof Error ? error.message : String(error), true);
}

function secondsInAddress(): number | undefined {
  const seconds = Number(new URLSearchParams(location.search).get("seconds"));
  return seconds > 0 && Number.isFinite(seconds) ? seconds : undefined;
}

function start(order: Order): void {
  const own = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker = own;
  own.addEventListener("message", (event: MessageEvent<News>) => {
    if (worker === own) {
      hear(event.data);
    }
  });
  own.addEventListener("error", (event) => {
    hear({ kind: "failed", cause: event.message || "its script could not be loaded" });
  });
  own.postMessage(order);
  button.textContent = "Stop";
  progress.value = 0;
  part("running").hidden = false;
  part("results").hidden = true;
  say("doing", "");
  say("status", "Running. Keep this tab in front.");
}

function end(message: string, isFailure = false): void {
  worker?.terminate();
  worker = undefined;
  button.textContent = "Run again";
  part("running").hidden = true;
  say("status", message, isFailure);
}

function hear(news: News): void {
  switch (news.kind) {
    case "progress":
      progress.value = news.spent;
      say("doing", news.doing);
      break;
    case "failed":
      end(`The run failed, so there is no score: ${news.cause}`, true);
      break;
    case "finished":
      end("Finished.");
      latest = { json: news.json, report: new Report(news.json, "the new report") };
      part("cards").innerHTML = latest.report.cards();
      part("details").innerHTML = news.details;
      part("other").replaceChildren();
      part("markdown").hidden = true;
      say("outcome", "");
      part("results").hidden = false;
  }
}

async function copyMarkdown(): Promise<void> {
  const markdown = latest?.report.markdown() ?? "";
  try {
    await navigator.clipboard.writeText(markdown);
    say("outcome", "Copied.");
  } catch {
    const box = element("markdown", HTMLTextAreaElement);
    box.value = markdown;
    box.hidden = false;
    box.select();
    say("outcome", "This browser keeps the page from the clipboard. Copy the text below.");
  }
}

function saveJson(): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([latest?.json ?? ""], { type: "application/json" }));
  link.download = "kronvolve-bench.json";
  link.click();
}

async function openOther(): Promise<void> {
  const file = chooser.files?.[0];
  if (file === undefined || latest === undefined) {
    return;
  }
  try {
    const other = new Report(await file.slice(0, LONGEST_REPORT).text(), file.name);
    part("other").innerHTML = latest.report.beside(other);
    say("outcome", `Opened ${file.name}.`);
  } catch (error) {
    sayFailure("outcome", error);
  }
  // So that choosing the same file again counts as a change.
  chooser.value = "";
}

async function setUp(): Promise<void> {
  const [gpu] = await Promise.all([findGpu(), load()]);
  say("adapter", gpu?.name ?? "None");
  part("no-webgpu").hidden = gpu !== undefined;
  part("software").hidden = gpu?.isSoftware !== true;
  button.addEventListener("click", () => {
    if (worker === undefined) {
      start({ browser: browserName(), gpuName: gpu?.name, seconds: secondsInAddress() });
    } else {
      end("Stopped.");
    }
  });
  part("copy").addEventListener("click", () => void copyMarkdown());
  part("save").addEventListener("click", saveJson);
  part("open").addEventListener("click", () => {
    chooser.click();
  });
  chooser.addEventListener("change", () => void openOther());
  button.disabled = false;
}

setUp().catch((error: unknown) => {
  sayFailure("status", error);
});
