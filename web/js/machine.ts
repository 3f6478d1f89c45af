/** What the page can learn of the browser and its GPU. */

export interface Gpu {
  name: string;
  isSoftware: boolean;
}

/** The adapter that the benchmark will get, if there is any. */
export async function findGpu(): Promise<Gpu | undefined> {
  if (!("gpu" in navigator)) {
    return undefined;
  }
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" }).catch(() => null);
  if (adapter === null) {
    return undefined;
  }
  // Most browsers hide the model, and give only its maker and its generation.
  const { description, vendor, architecture, isFallbackAdapter } = adapter.info;
  const name = description || `${vendor} ${architecture}`.trim() || "An unnamed adapter";
  return { name, isSoftware: isFallbackAdapter };
}

/** Each browser also claims to be those that come after it here. */
const BROWSERS: [string, RegExp][] = [
  ["Edge", /Edg\/(\d+)/],
  ["Firefox", /Firefox\/(\d+)/],
  ["Chrome", /Chrome\/(\d+)/],
  ["Safari", /Version\/(\d+)/],
];

export function browserName(): string {
  for (const [name, pattern] of BROWSERS) {
    const version = pattern.exec(navigator.userAgent)?.[1];
    if (version !== undefined) {
      return `${name} ${version}`;
    }
  }
  return "a browser";
}
