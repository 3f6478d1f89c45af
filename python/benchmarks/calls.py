"""Times the package beside pyfwht, and beside the time that it spends in Rust. All of it is on one thread.

It needs a release build, and pyfwht:

    pip install . pyfwht && python python/benchmarks/calls.py
"""

import statistics
import time
import timeit
from collections.abc import Callable

import numpy as np
import pyfwht

import kronvolve as kv

P = 998244353
LARGE = 1 << 20
ROUNDS = 41

engine = kv.Engine(device="cpu", threads=1)
random = np.random.default_rng(0)


def compare_large() -> None:
    """In place on a truth table. Each call gets the table afresh, since ours would refuse to wrap."""
    table = random.choice(np.array([-1, 1], np.int32), LARGE)
    a = table.copy()
    calls = [lambda: engine.fwht(a, out=a), lambda: pyfwht.transform(a, pyfwht.Backend.CPU)]
    best, spectra = [float("inf")] * 2, []
    for _ in range(ROUNDS):
        for side, call in enumerate(calls):
            a[...] = table
            best[side] = min(best[side], timeit.timeit(call, number=1))
            spectra.append(hash(a.tobytes()))
    assert len(set(spectra)) == 1, "the answers differ"
    ours, theirs = (1e3 * seconds for seconds in best)
    print(f"2^20 int32 in place: {ours:.2f} ms, pyfwht {theirs:.2f} ms, {theirs / ours:.1f}x as fast")


def compare_small(label: str, our_call: str, their_call: str) -> None:
    names = {"fwht": engine.fwht, "pyfwht": pyfwht, "a": np.zeros(16, np.int32)}
    timers = [timeit.Timer(call, globals=names) for call in (our_call, their_call)]
    microseconds = [[timer.timeit(5000) / 5000 * 1e6 for timer in timers] for _ in range(ROUNDS)]
    ours, theirs = map(min, zip(*microseconds, strict=True))
    print(f"16 int32 {label}: {ours:.2f} us, pyfwht {theirs:.2f} us, {ours / theirs:.2f}x as long")


def compare_packed() -> None:
    """The greatest entry of each spectrum from packed tables, beside the whole spectra in place."""
    words = random.integers(0, 1 << 64, (10**5, 16), np.uint64)
    signs = 1 - 2 * np.unpackbits(words.view(np.uint8), axis=-1, bitorder="little").view(np.int8)
    a = np.empty(signs.shape, np.int32)
    packed = plain = float("inf")
    for _ in range(ROUNDS):
        a[...] = signs
        plain = min(plain, timeit.timeit(lambda: engine.fwht(a, out=a), number=1))
        packed = min(packed, timeit.timeit(lambda: engine.walsh(words, top=1), number=1))
    assert (abs(engine.walsh(words, top=1)[1][:, 0]) == abs(a).max(axis=-1)).all(), "the answers differ"
    print(f"10^5 x 2^10: walsh with top=1 {1e3 * packed:.1f} ms, fwht in place {1e3 * plain:.1f} ms")


def overhead(label: str, call: Callable[[], object]) -> None:
    """The whole call beside what the engine's own clock gave for it."""
    shares = []
    for _ in range(ROUNDS):
        before, start = engine.stats["compute_seconds"], time.perf_counter()
        result = call()
        whole = time.perf_counter() - start
        shares.append(whole / (engine.stats["compute_seconds"] - before) - 1)
        del result
    print(f"2^20 {label}: {statistics.median(shares):.1%} more than in Rust")


def main() -> None:
    compare_large()
    compare_packed()
    compare_small("to a new array", "fwht(a)", "pyfwht.fwht(a)")
    compare_small("in place", "fwht(a, out=a)", "pyfwht.transform(a)")

    residues = random.integers(0, P, LARGE, np.uint32)
    integers, zeros, out = random.integers(-9, 9, LARGE), np.zeros(LARGE, np.int32), residues.copy()
    overhead("fwht in place, int32", lambda: engine.fwht(zeros, out=zeros))
    overhead("fwht, int64", lambda: engine.fwht(integers))
    overhead("fwht into out, uint32", lambda: engine.fwht(residues, mod=P, out=out))
    overhead("convolve xor, uint32", lambda: engine.convolve("xor", residues, residues, mod=P))
    overhead("convolve subset, uint32", lambda: engine.convolve("subset", residues, residues, mod=P))
    overhead("power xor, uint32", lambda: engine.power("xor", residues, 10**18, mod=P))


if __name__ == "__main__":
    main()
