"""Times each job that lies one step aside from a fast one, beside that neighbour or a peer.

pip install . python-flint && python python/benchmarks/cliffs.py [WORD]

A word chooses the jobs whose names have it. Both sides run in turns on one thread, and keep their best times.
"""

import math
import random
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import flint
import numpy as np

import kronvolve as kv

PRIME, GOLDILOCKS = 998244353, 2**64 - 2**32 + 1
SECONDS, FEWEST_ROUNDS = 2, 3

ENGINE = kv.Engine(device="cpu", threads=1)
RANDOM = np.random.default_rng(0)


class Pair(NamedTuple):
    job: str
    run: Callable[[], Any]
    neighbour: str
    run_neighbour: Callable[[], Any]


def residues(length: int, modulus: int = PRIME) -> Any:
    return RANDOM.integers(0, modulus, length, np.uint32 if modulus < 2**32 else np.uint64)


def long_integers(count: int, bits: int) -> Any:
    source = random.Random(count)
    return np.array([source.getrandbits(bits) - 2 ** (bits - 1) for _ in range(count)], object)


def fwht_in_numpy(a: Any) -> Any:
    for bit in range(len(a).bit_length() - 1):
        pairs = a.reshape(-1, 2, 1 << bit)
        a = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1).ravel()
    return a


def subset_sums_in_numpy(counts: Any) -> Any:
    sums = np.eye(1, len(counts), dtype=np.int64)[0]
    for item in np.repeat(np.arange(len(counts)), counts):
        sums = (sums + np.roll(sums, item)) % PRIME
    return sums


def on_long_integers() -> Iterator[Pair]:
    a, f, g = long_integers(4096, 10_000), long_integers(1000, 10_000), long_integers(1001, 10_000)[1:]
    yield Pair(
        "fwht, 4096 integers of 10,000 bits", lambda: ENGINE.fwht(a), "NumPy", lambda: fwht_in_numpy(a)
    )
    x, y = flint.fmpz_poly(list(f)), flint.fmpz_poly(list(g))
    yield Pair(
        "poly, 1000 by 1000 such integers", lambda: ENGINE.convolve("poly", f, g), "FLINT", lambda: x * y
    )


def under_modulus(op: str, bits: int, name: str, modulus: int) -> Pair:
    wide, narrow = residues(1 << bits, modulus), residues(1 << bits)
    return Pair(
        f"convolve {op} modulo {name}, 2^{bits}",
        lambda: ENGINE.convolve(op, wide, wide, mod=modulus),
        f"modulo {PRIME}",
        lambda: ENGINE.convolve(op, narrow, narrow, mod=PRIME),
    )


def in_wide_rings() -> Iterator[Pair]:
    yield under_modulus("xor", 20, "2^64", 2**64)
    yield under_modulus("subset", 18, "Goldilocks", GOLDILOCKS)
    yield under_modulus("subset", 18, "2^61 - 1", 2**61 - 1)


def with_a_choice_of_method() -> Iterator[Pair]:
    long, short = (ENGINE.fwht(RANDOM.integers(-(2**bits), 2**bits, 1 << 18)) for bits in (40, 36))
    yield Pair(
        "ifwht, 2^18 answers of 40 bits", lambda: ENGINE.ifwht(long), "36 bits", lambda: ENGINE.ifwht(short)
    )

    a = residues(10**6)
    yield Pair(
        "convolve add:1000000",
        lambda: ENGINE.convolve("add:1000000", a, a, mod=PRIME),
        "poly",
        lambda: ENGINE.convolve("poly", a, a, mod=PRIME),
    )

    counts = np.bincount(RANDOM.integers(0, 509, 13_000), minlength=509)
    yield Pair(
        "subset sums by add:509, 13,000 items",
        lambda: ENGINE.subset_sums("add:509", counts, mod=PRIME),
        "NumPy",
        lambda: subset_sums_in_numpy(counts),
    )

    matrix = residues(1024**2).reshape(1024, 1024)
    peer = flint.nmod_mat(matrix.tolist(), PRIME)

    def invert() -> None:
        # The engine keeps the inverse of a matrix that it has seen.
        matrix[0, 0] += 1
        ENGINE.transform(matrix, matrix[0], inverse=True, mod=PRIME)

    yield Pair(
        "inverse of a 1024 x 1024 matrix",
        invert,
        "FLINT",
        peer.inv,
    )


def with_other_butterflies() -> Iterator[Pair]:
    a = RANDOM.normal(size=1 << 22)
    matrices = [np.array([[1 - p, q], [p, 1 - q]]) for p, q in RANDOM.random((22, 2)) / 10]
    yield Pair(
        "22 matrices of 2 x 2, float64", lambda: ENGINE.transform(matrices, a), "xor", lambda: ENGINE.fwht(a)
    )


def in_place(name: str, narrow: Any, wide: Any) -> Pair:
    # Zeros stay in range, however often they are transformed.
    a, b = np.zeros((4096, 4096), narrow), np.zeros((4096, 4096), wide)
    job = f"fwht in place, 4096 rows of {name}"
    return Pair(job, lambda: ENGINE.fwht(a, out=a), str(b.dtype), lambda: ENGINE.fwht(b, out=b))


def with_conversions() -> Iterator[Pair]:
    a = np.zeros(1 << 24, np.float32)
    yield Pair(
        "fwht in sequency order, 2^24",
        lambda: ENGINE.fwht(a, order="sequency", out=a),
        "natural order",
        lambda: ENGINE.fwht(a, out=a),
    )
    yield in_place("float16", np.float16, np.float32)
    yield in_place("int16", np.int16, np.int32)


def best_times(*runs: Callable[[], Any]) -> list[float]:
    best, rounds, end = [math.inf] * len(runs), 0, time.perf_counter() + SECONDS
    while rounds < FEWEST_ROUNDS or time.perf_counter() < end:
        for number, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[number] = min(best[number], time.perf_counter() - start)
        rounds += 1
    return best


def main(word: str) -> None:
    for kind in (
        on_long_integers,
        in_wide_rings,
        with_a_choice_of_method,
        with_other_butterflies,
        with_conversions,
    ):
        for pair in (pair for pair in kind() if word in pair.job):
            own, other = best_times(pair.run, pair.run_neighbour)
            ratio = f"{own / other:6.2f} times {pair.neighbour}"
            print(f"{pair.job:42} {1e3 * own:8.2f} ms, {ratio}, {1e3 * other:.2f} ms")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "")
