"""The order of a spectrum across blocks.

In every order but the natural one, the top digit of an index moves to the bottom. So does the first factor of
a long cycle. Each round therefore interleaves a few runs of blocks into one, entry by entry.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._numbers import FLOAT64
from .._task import Task
from .._types import Array
from .digits import radices
from .grid import Grid, Group, along, without_gaps
from .rings import Ring
from .task_engine import ON_THE_CPU


def natural_pattern(radix: int) -> tuple[int, ...]:
    return (*range(radix), *range(radix))


def pattern_of(order: str, radix: int) -> tuple[int, ...]:
    """The run that gives each entry, over two turns. It is the engine's own order on runs of two entries."""
    numbers = np.arange(2 * radix, dtype=FLOAT64)
    signal = ON_THE_CPU.run(Task("transform", "xor", inverse=True), [numbers], None, -1, FLOAT64)
    ordered = ON_THE_CPU.run(Task("transform", "xor", order=order), [signal], None, -1, FLOAT64)
    return tuple(int(number) // 2 for number in ordered)


def interleaved(grid: Grid, dim: int, pattern: Callable[[int], tuple[int, ...]], inverse: bool) -> Grid:
    """Orders a dimension whose blocks are each in order, or with `inverse` undoes that."""
    count, length = len(grid.chunks[dim]), grid.chunks[dim][0]
    stages = radices(count)
    for stage in range(len(stages)) if inverse else reversed(range(len(stages))):
        radix, run = stages[stage], math.prod(stages[stage + 1 :])
        turns, groups = pattern(radix), []
        for start in range(0, count, radix * run):
            for block in range(run):
                apart = range(start + block, start + radix * run, run)
                together = range(start + radix * block, start + radix * (block + 1))
                own = turns[radix:] + turns[:radix] if block * length % 2 else turns
                groups.append(Group(together, apart, (own,)) if inverse else Group(apart, together, (own,)))
        grid = grid.round(dim, groups, _separate if inverse else _interleave, dim)
    return grid


def _interleave(_: Ring, dim: int, pattern: Sequence[int], *arrays: Array | None) -> list[Array]:
    runs = without_gaps(arrays)
    joined = np.concatenate(runs, axis=dim)
    for place, run in enumerate(pattern):
        turn = slice(place // len(runs), None, 2)
        joined[along(dim, slice(place, None, len(pattern)))] = runs[run][along(dim, turn)]
    return [block.copy() for block in np.split(joined, len(runs), axis=dim)]


def _separate(_: Ring, dim: int, pattern: Sequence[int], *arrays: Array | None) -> list[Array]:
    blocks = without_gaps(arrays)
    joined, runs = np.concatenate(blocks, axis=dim), [np.empty_like(block) for block in blocks]
    for place, run in enumerate(pattern):
        turn = slice(place // len(runs), None, 2)
        runs[run][along(dim, turn)] = joined[along(dim, slice(place, None, len(pattern)))]
    return runs
