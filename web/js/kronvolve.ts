/** Exact transforms and convolutions over bitmasks and digit vectors, on WebGPU and the CPU. */

import { arrayOf, bytesOf, checkedOptions, kindOf, text, wholeNumber } from "./arguments.js";
import type { JobRequest } from "./arguments.js";
import { load } from "./load.js";
import { Core } from "./wasm/core.js";

/** Unsigned arrays hold residues and need `mod`. Signed ones hold exact integers, and the rest floats. */
export type Values = Uint32Array | BigUint64Array | Int32Array | BigInt64Array | Float32Array | Float64Array;

/** A new array of the same type as `T`. */
export type Result<T extends Values> = ReturnType<T["slice"]>;

/** A string may be an expression, such as `"1e9+7"` or `"2^64"`. */
export type WholeNumber = number | bigint | string;

export type Semiring = "plus-times" | "min-plus" | "max-plus" | "min-max" | "max-min" | "logsumexp";

export interface EngineOptions {
  /**
   * `"auto"`, the default, takes the faster device for each job, but never a software adapter.
   * `"gpu"` takes any adapter, and rejects where `"auto"` would fall back to the CPU.
   */
  device?: "auto" | "cpu" | "gpu";
}

export interface JobOptions {
  /** The modulus, from 1 to 2^64. One past 2^32 needs a `BigUint64Array`. */
  mod?: WholeNumber;
  /** Another sum and product than plus and times. */
  semiring?: Semiring;
  /**
   * A batch: `a` holds rows of this length, and `b` as many rows or one row for all. For `"poly"`, that one
   * row may have any length.
   */
  len?: WholeNumber;
}

export interface TransformOptions extends JobOptions {
  inverse?: boolean;
  /** The order of the spectrum. */
  order?: "natural" | "reversed" | "sequency";
  /** Which direction divides by the length. With `"ortho"`, both divide by its square root. */
  norm?: "backward" | "forward" | "ortho";
  /** The root of unity for `add:K` or `nega:K`. */
  root?: WholeNumber;
}

/** The device of the last job, and counts and times over all of an engine's jobs. */
export interface Stats {
  device: "cpu" | "gpu";
  dispatches: number;
  gpu_traffic_bytes: number;
  bytes_uploaded: number;
  bytes_downloaded: number;
  peak_gpu_bytes: number;
  setup_seconds: number;
  compute_seconds: number;
}

const JOB_OPTIONS = ["mod", "semiring", "len"];
const TRANSFORM_OPTIONS = [...JOB_OPTIONS, "inverse", "order", "norm", "root"];

/**
 * Runs jobs, and keeps their plans and shaders for the next. Calls may overlap, and never change their inputs.
 * A job on the CPU holds its thread until it is done, so run a long one in a worker.
 *
 * An op says how two indices combine: `"xor"`, `"or"`, `"and"`, `"subset"`, `"poly"`, `"add:K"`, `"nega:K"`,
 * `"trunc:K"`, `"max:K"`, `"min:K"`, or a list of those for each digit.
 */
export class Engine {
  #core: Core | undefined;

  private constructor(core: Core) {
    if (!(core instanceof Core)) {
      throw new TypeError("an engine comes from `await Engine.open()`");
    }
    this.#core = core;
  }

  /** Loads the WebAssembly, if that has not been done, and makes an engine. */
  static async open(options: EngineOptions = {}): Promise<Engine> {
    const { device = "auto" } = checkedOptions("open", options, ["device"]);
    await load();
    return new Engine(await Core.open(String(device)));
  }

  /** The transform that turns a convolution by `op` into a product entry by entry, such as Walsh-Hadamard's for `"xor"`. */
  async transform<T extends Values>(op: string, a: T, options: TransformOptions = {}): Promise<Result<T>> {
    const request = checkedOptions("transform", options, TRANSFORM_OPTIONS);
    return this.#run("transform", op, [a], request);
  }

  /** Entry t of the result is the sum of `a[i] * b[j]` over all i and j that `op` combines into t. */
  async convolve<T extends Values>(op: string, a: T, b: NoInfer<T>, options: JobOptions = {}): Promise<Result<T>> {
    return this.#run("convolve", op, [a, b], checkedOptions("convolve", options, JOB_OPTIONS));
  }

  /** `a` convolved with itself, to `exponent` factors. */
  async power<T extends Values>(op: string, a: T, exponent: WholeNumber, options: JobOptions = {}): Promise<Result<T>> {
    const request = checkedOptions("power", options, JOB_OPTIONS);
    return this.#run("power", op, [a], { ...request, exponent: wholeNumber("the exponent", exponent) });
  }

  /**
   * A set power series, whose product is the subset convolution. `"exp"` sums over the partitions of each set, and
   * `"log"` undoes that. `"tree"` sums over binary trees, and needs a semiring.
   */
  async series<T extends Values>(
    name: "exp" | "log" | "inverse" | "tree",
    a: T,
    options: JobOptions = {},
  ): Promise<Result<T>> {
    return this.#run("series", name, [a], checkedOptions("series", options, JOB_OPTIONS));
  }

  get stats(): Stats {
    return this.#open().stats() as Stats;
  }

  /** Frees the engine's memory once its calls have finished, without waiting for the garbage collector. */
  close(): void {
    this.#core?.free();
    this.#core = undefined;
  }

  #open(): Core {
    if (this.#core === undefined) {
      throw new Error("this engine has been closed; open another");
    }
    return this.#core;
  }

  async #run<T extends Values>(task: string, op: string, inputs: T[], options: JobRequest): Promise<Result<T>> {
    const request = { ...options, task, op: text("the first argument", op) };
    const kind = kindOf(inputs, "mod" in options);
    return arrayOf(kind, await this.#open().run(request, kind, inputs.map(bytesOf))) as Result<T>;
  }
}
