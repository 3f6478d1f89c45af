"""Searches for cliffs: times each kind of job over a grid of lengths and numbers, and divides by its work.

pip install . && python python/benchmarks/sweep.py [WORD]

A word chooses the jobs whose names have it. Each cell is a batch of about 2^18 entries on one thread, in
nanoseconds for each step of the textbook's method. A star marks a cell that takes over four times as long as
a neighbour: the next length on either side, or the same length in the first numbers of as many bytes.
"""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import kronvolve as kv

ENTRIES, ROUNDS, CLIFF = 1 << 18, 3, 4
# What it costs to read and write an entry at all.
COPY_STEPS = 4
BITS = (3, 6, 10, 14, 18)

ENGINE = kv.Engine(device="cpu", threads=1)
RANDOM = np.random.default_rng(0)


class Numbers(NamedTuple):
    name: str
    dtype: Any
    modulus: int | None = None

    def array(self, length: int) -> Any:
        shape = (max(ENTRIES // length, 1), length)
        if self.modulus:
            return RANDOM.integers(0, self.modulus, shape, self.dtype)
        return RANDOM.integers(-1, 2, shape).astype(self.dtype)


NUMBERS = (
    Numbers("998244353", np.uint32, 998244353),
    Numbers("10^9 + 7", np.uint32, 10**9 + 7),
    Numbers("2^32 - 5", np.uint32, 2**32 - 5),
    Numbers("10^9", np.uint32, 10**9),
    Numbers("2^32", np.uint32, 2**32),
    Numbers("2", np.uint32, 2),
    Numbers("int32", np.int32),
    Numbers("float32", np.float32),
    Numbers("Goldilocks", np.uint64, 2**64 - 2**32 + 1),
    Numbers("2^61 - 1", np.uint64, 2**61 - 1),
    Numbers("10^18", np.uint64, 10**18),
    Numbers("2^64", np.uint64, 2**64),
    Numbers("int64", np.int64),
    Numbers("float64", np.float64),
)
RESIDUES = tuple(numbers for numbers in NUMBERS if numbers.modulus)
PLAIN = tuple(numbers for numbers in NUMBERS if not numbers.modulus)
PACKED = (Numbers("words of 32 bits", np.uint32, 2**32), Numbers("words of 64 bits", np.uint64, 2**64))


def linear(bits: int) -> float:
    return bits + COPY_STEPS


def squared(bits: int) -> float:
    return (bits + COPY_STEPS) ** 2


def direct(bits: int) -> float:
    """A sum over the subsets of each set."""
    return float(1.5**bits + squared(0))


class Job(NamedTuple):
    name: str
    run: Callable[[Any, int | None], Any]
    # The steps for each entry, from the bits of the length.
    steps: Callable[[int], float] = linear
    # The length is the greatest power of this that has no more bits.
    radix: int = 2
    numbers: tuple[Numbers, ...] = NUMBERS


def named(op: str, a: Any) -> str:
    return op.replace("N", str(a.shape[-1]))


def transform(op: str, radix: int = 2) -> Job:
    return Job(f"transform {op}", lambda a, mod: ENGINE.transform(named(op, a), a, mod=mod), radix=radix)


def convolve(op: str, radix: int = 2, steps: Callable[[int], float] = linear) -> Job:
    def run(a: Any, mod: int | None) -> Any:
        return ENGINE.convolve(named(op, a), a, a[::-1], mod=mod)

    return Job(f"convolve {op}", run, steps, radix)


def in_semiring(semiring: Any) -> tuple[Job, ...]:
    def zeta(a: Any, _: int | None) -> Any:
        return ENGINE.transform("or", a, semiring=semiring)

    def product(a: Any, _: int | None) -> Any:
        return ENGINE.convolve("subset", a, a[::-1], semiring=semiring)

    return (
        Job(f"transform or, {semiring}", zeta, numbers=PLAIN),
        Job(f"convolve subset, {semiring}", product, direct, numbers=PLAIN),
    )


def subset_sums(op: str, radix: int = 2) -> Job:
    def run(a: Any, mod: int | None) -> Any:
        return ENGINE.subset_sums(named(op, a), (a & 1).astype(np.uint64), mod=mod)

    return Job(f"subset-sums {op}", run, radix=radix, numbers=RESIDUES)


def with_empty_set(a: Any, value: int) -> Any:
    a[:, 0] = value
    return a


JOBS = (
    *(transform(op) for op in ("xor", "or", "add:N")),
    *(transform(f"{op}:{radix}", radix) for op, radix in (("max", 3), ("add", 4), ("add", 7))),
    *(convolve(op) for op in ("xor", "or", "add:N", "nega:N", "trunc:N", "poly")),
    *(convolve(f"{op}:{radix}", radix) for op, radix in (("max", 3), ("add", 3), ("add", 7))),
    convolve("add:N", 3)._replace(name="convolve add:N, a power of 3"),
    convolve("trunc:3", 3, squared),
    convolve("subset", steps=squared),
    Job("power xor", lambda a, mod: ENGINE.power("xor", a, 3, mod=mod)),
    Job("power subset", lambda a, mod: ENGINE.power("subset", a, 3, mod=mod), squared),
    Job("series exp", lambda a, mod: ENGINE.series.exp(with_empty_set(a, 0), mod=mod), squared),
    Job("series log", lambda a, mod: ENGINE.series.log(with_empty_set(a, 1), mod=mod), squared),
    *(job for semiring in ("min-plus", "min-max", "logsumexp") for job in in_semiring(semiring)),
    subset_sums("xor"),
    subset_sums("add:3", 3),
    Job("anf", lambda a, _: ENGINE.anf(a), numbers=PACKED),
    Job("walsh", lambda a, _: ENGINE.walsh(a), numbers=PACKED),
)


def nanoseconds(job: Job, numbers: Numbers, bits: int) -> float:
    """The best time for each step, or NaN if the job has no answer in these numbers."""
    a = numbers.array(job.radix ** int(bits / math.log2(job.radix)))
    best = math.inf
    for _ in range(ROUNDS):
        start = time.perf_counter()
        try:
            job.run(a, numbers.modulus)
        except (ValueError, OverflowError):
            return math.nan
        best = min(best, time.perf_counter() - start)
    return float(1e9 * best / a.size / job.steps(bits))


def sweep(job: Job) -> None:
    print(f"\n{job.name:30}" + "".join(f"{f'2^{bits}':>9} " for bits in BITS))
    first_of_width: dict[int, list[float]] = {}
    for numbers in job.numbers:
        row = [nanoseconds(job, numbers, bits) for bits in BITS]
        if all(map(math.isnan, row)):
            continue
        first = first_of_width.setdefault(np.dtype(numbers.dtype).itemsize, row)
        line = f"  {numbers.name:28}"
        for column, own in enumerate(row):
            neighbours = [first[column], *row[max(column - 1, 0) : column + 2]]
            line += f"{own:9.3f}" + ("*" if any(own > CLIFF * other for other in neighbours) else " ")
        print(line, flush=True)


if __name__ == "__main__":
    for job in JOBS:
        if len(sys.argv) < 2 or sys.argv[1] in job.name:
            sweep(job)
