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
import plain_loops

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


def on_long_integers() -> Iterator[Pair]:
    a, f, g = long_integers(4096, 10_000), long_integers(1000, 10_000), long_integers(1001, 10_000)[1:]
    yield Pair(
        "fwht, 4096 integers of 10,000 bits", lambda: ENGINE.fwht(a), "NumPy", lambda: plain_loops.fwht(a)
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
        lambda: plain_loops.subset_sums(counts, PRIME),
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


def beside_plain_loops() -> Iterator[Pair]:
    a, b = residues(1 << 20), residues(1 << 20)
    short, scores = residues(1 << 16), RANDOM.normal(size=1 << 14)
    x, y = (flint.nmod_poly(it.tolist(), PRIME) for it in (a, b))
    splits = plain_loops.splits(14)
    pairs = (
        Pair(
            "power xor by 10^18, 2^20",
            lambda: ENGINE.power("xor", a, 10**18, mod=PRIME),
            "NumPy",
            lambda: plain_loops.power_by_xor(a, 10**18, PRIME),
        ),
        Pair(
            "convolve max:1024, 2^20",
            lambda: ENGINE.convolve("max:1024", a, b, mod=PRIME),
            "NumPy",
            lambda: plain_loops.convolve_by_max(a, b, 1024, PRIME),
        ),
        Pair(
            "convolve trunc:1048576",
            lambda: ENGINE.convolve("trunc:1048576", a, b, mod=PRIME),
            "FLINT",
            lambda: x.mul_low(y, 1 << 20),
        ),
        Pair(
            "series inverse, 2^16",
            lambda: ENGINE.series.inverse(short, mod=PRIME),
            "NumPy",
            lambda: plain_loops.series_inverse(short, PRIME),
        ),
        Pair(
            "convolve subset, logsumexp, 2^14",
            lambda: ENGINE.convolve("subset", scores, scores, semiring="logsumexp"),
            "NumPy",
            lambda: plain_loops.convolve_logarithms(scores, scores, splits),
        ),
    )
    for pair in pairs:
        theirs = pair.run_neighbour()
        values = [int(value) for value in theirs] if pair.neighbour == "FLINT" else theirs
        np.testing.assert_allclose(pair.run(), values, rtol=1e-12, atol=1e-12)
        yield pair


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
        beside_plain_loops,
    ):
        for pair in (pair for pair in kind() if word in pair.job):
            own, other = best_times(pair.run, pair.run_neighbour)
            ratio = f"{own / other:6.2f} times {pair.neighbour}"
            print(f"{pair.job:42} {1e3 * own:8.2f} ms, {ratio}, {1e3 * other:.2f} ms")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "")
