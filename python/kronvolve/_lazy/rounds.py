"""Transforms across blocks, by rounds of tasks that each take a few blocks and give as many."""

import math
from collections.abc import Sequence

import numpy as np

from .._core import Digit
from .._task import Task
from .._types import Array
from .digits import Part, radices
from .grid import Grid, Group, without_gaps
from .rings import Ring


def narrow_transform(grid: Grid, part: Part, task: Task) -> Grid:
    places = range(part.size)
    return grid.round(part.dim, [Group(places, places)], _butterfly, task, part.digits)


def cycle_rounds(grid: Grid, dim: int, digit: Digit, task: Task) -> Grid:
    """The top stages of a digit that wraps, by decimation in frequency.

    A line is a polynomial, and a block is then its remainder by x^B - c. Here B is the digit's size over the
    number of blocks, and c is the B-th power of the digit's root at the block's `spectrum_place`.
    """
    count = len(grid.chunks[dim])
    stages = radices(count)
    for stage in reversed(range(len(stages))) if task.inverse else range(len(stages)):
        radix, runs = stages[stage], math.prod(stages[:stage])
        stride, groups = count // (runs * radix), []
        for run in range(runs):
            twist = digit.root_power(spectrum_place(run, stages[:stage])) * (digit.size // (runs * radix))
            for first in range(run * radix * stride, (run * radix + 1) * stride):
                places = range(first, first + radix * stride, stride)
                groups.append(Group(places, places, (twist,)))
        grid = grid.round(dim, groups, _twisted_butterfly, task, digit)
    return grid


def spectrum_place(block: int, stages: Sequence[int]) -> int:
    """Where a block belongs after these stages: its number, with the digits in reverse."""
    place = 0
    for radix in reversed(stages):
        block, digit = divmod(block, radix)
        place = place * radix + digit
    return place


def twisted_transform(ring: Ring, task: Task, digit: Digit, twist: int, dim: int, array: Array) -> Array:
    """A factor of a digit's transform: entry i takes the root's power `twist * i`, and then comes a DFT."""
    size, root = array.shape[dim], ring.root(digit)
    is_chosen = digit.root is not None and size > 2
    factor = (Digit("add", size, root=ring.power(root, digit.root_order // size) if is_chosen else None),)
    if twist == 0:
        return ring.transform(task, factor, dim, array)
    twiddles = ring.powers(ring.power(root, -twist if task.inverse else twist), size)
    if task.inverse:
        return ring.times(ring.transform(task, factor, dim, array), twiddles, dim)
    return ring.transform(task, factor, dim, ring.times(array, twiddles, dim), in_place=True)


def _butterfly(ring: Ring, task: Task, digits: tuple[Digit, ...], *arrays: Array | None) -> list[Array]:
    return _apart(ring.transform(task, digits, 0, np.stack(without_gaps(arrays)), in_place=True))


def _twisted_butterfly(
    ring: Ring, task: Task, digit: Digit, twist: int, *arrays: Array | None
) -> list[Array]:
    return _apart(twisted_transform(ring, task, digit, twist, 0, np.stack(without_gaps(arrays))))


def _apart(stack: Array) -> list[Array]:
    # Dask can free or spill a copy, and a view would keep the whole stack.
    return [array.copy() for array in stack]
