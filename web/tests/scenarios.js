/**
 * What must hold of an engine wherever it runs, so this imports nothing from Node. Each scenario gets the class and a
 * device, and throws if anything is wrong. Expected values come from the definitions here, or were worked by hand.
 */

function expectEqual(found, expected, what) {
  const [ours, theirs] = [found, expected].map((value) => `${value?.constructor.name} ${value}`);
  if (ours !== theirs) {
    throw new Error(`${what}: ${ours.slice(0, 200)} instead of ${theirs.slice(0, 200)}`);
  }
}

async function expectRejection(promise, words) {
  const error = await promise.then(
    () => "no error",
    (reason) => reason,
  );
  if (!(error instanceof Error && error.message.includes(words))) {
    throw new Error(`expected an error with "${words}", and got: ${error}`);
  }
}

function convolutionByDefinition(combine, a, b, modulus) {
  const sums = [];
  a.forEach((x, i) =>
    b.forEach((y, j) => {
      const t = combine(i, j);
      if (t !== undefined) {
        sums[t] = ((sums[t] ?? 0n) + BigInt(x) * BigInt(y)) % modulus;
      }
    }),
  );
  return a.constructor.from(sums, (sum) => (typeof a[0] === "bigint" ? sum : Number(sum)));
}

function residues(Type, length, modulus, seed) {
  let state = BigInt(seed);
  return Type.from({ length }, () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1n);
    const residue = (state * modulus) >> 64n;
    return Type === BigUint64Array ? residue : Number(residue);
  });
}

/** Each has an op, how it combines two indices, a type, a modulus, and one way to write that. */
const CONVOLUTIONS = [
  ["xor", (i, j) => i ^ j, Uint32Array, 998244353n, 998244353],
  ["or", (i, j) => i | j, BigUint64Array, 2n ** 64n, 2n ** 64n],
  ["subset", (i, j) => (i & j ? undefined : i | j), Uint32Array, 4294967291n, "2^32-5"],
  ["poly", (i, j) => i + j, Uint32Array, 1000000007n, "1e9+7"],
];

export const scenarios = {
  async "convolutions agree with their definitions, and leave their inputs"(Engine, device) {
    const engine = await Engine.open({ device });
    for (const [op, combine, Type, modulus, mod] of CONVOLUTIONS) {
      const [a, b] = [1, 2].map((seed) => residues(Type, 256, modulus, seed));
      const before = engine.stats.dispatches;
      expectEqual(await engine.convolve(op, a, b, { mod }), convolutionByDefinition(combine, a, b, modulus), op);
      expectEqual(a, residues(Type, 256, modulus, 1), "the input");
      expectEqual(engine.stats.device, device === "gpu" ? "gpu" : "cpu", "the device");
      expectEqual(engine.stats.dispatches > before, device === "gpu", "whether it dispatched");
    }
  },

  async "each call takes its options"(Engine, device) {
    const engine = await Engine.open({ device });
    const [u32, i32, f32] = [Uint32Array, Int32Array, Float32Array].map((Type) => Type.of.bind(Type));
    const cases = [
      [engine.transform("xor", i32(1, 2, 3, 4)), i32(10, -2, -4, 0)],
      [engine.transform("xor", i32(9, 1, 2, 3, 4).subarray(1), { order: "sequency" }), i32(10, -4, 0, -2)],
      [engine.transform("xor", f32(1, 2, 3, 4), { norm: "ortho" }), f32(5, -1, -2, 0)],
      [engine.transform("or", BigInt64Array.of(1n, 0n), { inverse: true }), BigInt64Array.of(1n, -1n)],
      [engine.transform("add:4", u32(1, 1, 1, 0), { mod: 5, root: -2 }), u32(3, 3, 1, 2)],
      [engine.convolve("subset", f32(0, 5, 1, 1), f32(0, 2), { semiring: "min-plus", len: 2 }), f32(0, 2, 1, 1)],
      [engine.convolve("poly", u32(1, 2, 3, 4), u32(1, 0, 1), { mod: 7, len: 2 }), u32(1, 2, 1, 2, 3, 4, 3, 4)],
      // The square of (1, 1) is twice itself, and 2 has the order 3 modulo 7.
      [engine.power("xor", u32(1, 1), 10n ** 18n + 1n, { mod: 7 }), u32(2, 2)],
      [engine.power("poly", i32(1, 1), "3"), i32(1, 3, 3, 1)],
      // These are Bell's numbers, by the size of the set.
      [engine.series("exp", u32(0, 1, 1, 1, 1, 1, 1, 1), { mod: 97 }), u32(1, 1, 1, 2, 1, 2, 2, 5)],
      [engine.series("log", i32(1, 1, 1, 2)), i32(0, 1, 1, 1)],
      [engine.series("inverse", u32(1, 1, 1, 0), { mod: 97 }), u32(1, 96, 96, 2)],
      [engine.series("tree", f32(0, 1, 2, 4), { semiring: "min-plus" }), f32(Infinity, 1, 2, 7)],
    ];
    for (const [number, [found, expected]] of cases.entries()) {
      expectEqual(await found, expected, `case ${number}`);
    }
    const fields = "device,dispatches,gpu_traffic_bytes,bytes_uploaded,bytes_downloaded,peak_gpu_bytes,setup_seconds,compute_seconds";
    expectEqual(Object.keys(engine.stats).join(), fields, "stats");
  },

  async "calls overlap, each with its inputs as they were when it was made"(Engine, device) {
    const engine = await Engine.open({ device });
    const a = new Uint32Array(1 << 14);
    const calls = [1, 2, 3, 4, 5, 6].map((value) => engine.transform("or", a.fill(value), { mod: 998244353 }));
    engine.close();
    for (const [number, sums] of (await Promise.all(calls)).entries()) {
      expectEqual(sums.at(-1), (number + 1) << 14, `call ${number}`);
    }
    await expectRejection(engine.transform("or", a, { mod: 7 }), "closed");
  },

  async "a refusal names its cause, and the engine goes on"(Engine, device) {
    const engine = await Engine.open({ device });
    const [a, signed, mod] = [Uint32Array.of(1, 2), Int32Array.of(1, 2), 97];
    const cases = [
      [() => Engine.open({ device: "tpu" }), "auto, cpu, gpu"],
      [() => engine.transform("xro", a, { mod }), "xor"],
      [() => engine.transform("matrix:m.txt", a, { mod }), "names a file"],
      [() => engine.transform("xor", [1, 2]), "of the type Array"],
      [() => engine.transform("xor", a), "needs mod"],
      [() => engine.transform("xor", signed, { mod }), "mod needs Uint32Array"],
      [() => engine.transform("xor", a, { mod: 0 }), "modulus"],
      [() => engine.transform("xor", a, { mod: "2^40" }), "BigUint64Array"],
      [() => engine.transform("xor", a, { mod: 1e18 + 9 }), "BigInt"],
      [() => engine.transform("xor", a, { modulus: 7 }), "no option `modulus`"],
      [() => engine.transform("xor", a, { mod, inverse: "false" }), "true or false"],
      [() => engine.transform("xor", a, { mod, order: "gray" }), "sequency"],
      [() => engine.transform("xor", a, { mod, len: 3 }), "3"],
      [() => engine.transform("xor", a, { mod, len: 2 ** 32 + 2 }), "4294967298"],
      [() => engine.transform("xor", new Float32Array()), "empty"],
      [() => engine.convolve("xor", a, signed, { mod }), "one type"],
      [() => engine.power("xor", a, -1, { mod }), "the exponent"],
      [() => engine.power("xor", a, 2n ** 64n, { mod }), "the exponent"],
      [() => engine.power("poly", Int32Array.of(2), 31), "does not fit Int32Array"],
      [() => engine.series("exp", a, { mod }), "a[0] = 0"],
      [() => engine.series("sin", a, { mod }), "exp, log"],
      // These results would take 4 GiB or more, which an index of 32 bits would wrap.
      [() => engine.convolve("add:4294967298", a, a, { mod }), "memory"],
      [() => engine.convolve("trunc:2@32", signed, signed, { semiring: "min-plus" }), "memory"],
      [() => engine.power("poly", a, 2 ** 30 - 1, { mod: 998244353 }), "memory"],
    ];
    for (const [call, words] of cases) {
      await expectRejection(call(), words);
      expectEqual(await engine.transform("xor", a, { mod }), Uint32Array.of(3, 96), `after "${words}"`);
    }
  },
};

/** Runs some or all of the cases of `kronvolve check`. `core` is the package's own module of WebAssembly. */
export async function checkEveryKind(core, device, runsAll) {
  const lines = await core.check(device, runsAll);
  expectEqual(lines.length > (runsAll ? 200 : 30), true, "whether the cases ran");
  const failures = lines.filter((line) => !line.startsWith("ok "));
  if (failures.length > 0) {
    throw new Error(failures.join("\n"));
  }
}
