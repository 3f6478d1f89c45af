"""The transform of one digit that has too many values for a round."""

import itertools
from typing import NamedTuple

import numpy as np

from .._core import Digit
from .._task import Task
from .._types import Array, Shape
from .digits import Part, radices, regular_chunks
from .grid import Chunks, Grid, Index, along, replaced
from .order import interleaved, natural_pattern
from .product import BlockProduct
from .regrid import regridded
from .rings import Ring
from .rounds import cycle_rounds, spectrum_place, twisted_transform


def wide_transform(grid: Grid, part: Part, task: Task) -> Grid:
    digit = part.digits[0]
    if part.is_long_cycle:
        return _in_factors(grid, part, task)
    if digit.kind in ("max", "min"):
        return _with_carries(grid, part, task)
    # A matrix is far smaller than any block that is worth a task.
    if digit.kind == "matrix" or digit.size <= grid.block_entries:
        return _gathered(grid, part, task)
    return _by_chirps(grid, part, task)


def _in_factors(grid: Grid, part: Part, task: Task) -> Grid:
    """Cooley and Tukey's method: rounds across blocks, and a last factor within each."""
    dim, digit, stages = part.dim, part.digits[0], radices(len(part.chunks))

    def last_factor(grid: Grid) -> Grid:
        def args_at(index: Index) -> tuple[Task, Digit, int, int]:
            return task, digit, digit.root_power(spectrum_place(index[dim], stages)), dim

        return grid.map_each(twisted_transform, args_at)

    if task.inverse:
        return cycle_rounds(last_factor(interleaved(grid, dim, natural_pattern, True)), dim, digit, task)
    return interleaved(last_factor(cycle_rounds(grid, dim, digit, task)), dim, natural_pattern, False)


def _gathered(grid: Grid, part: Part, task: Task) -> Grid:
    """Trades the other dimensions for this one, by four in each round, until it is whole. Then back."""
    layouts = [grid.chunks]
    while len(layouts[-1][part.dim]) > 1:
        longer = regular_chunks(part.size, 4 * layouts[-1][part.dim][0])
        layouts.append(replaced(_halved(_halved(layouts[-1], part.dim), part.dim), part.dim, longer))
    for chunks in layouts[1:]:
        grid = regridded(grid, chunks)
    grid = grid.map(Ring.transform, task, part.digits, part.dim)
    for chunks in reversed(layouts[:-1]):
        grid = regridded(grid, chunks)
    return grid


def _halved(chunks: Chunks, kept: int) -> Chunks:
    """With the longest chunks but those of one dimension cut in two."""
    dim = max(range(len(chunks)), key=lambda dim: 0 if dim == kept else max(chunks[dim]))
    halves = (half for size in chunks[dim] for half in (size - size // 2, size // 2) if half)
    return chunks if dim == kept else replaced(chunks, dim, halves)


def _with_carries(grid: Grid, part: Part, task: Task) -> Grid:
    """Running sums, or their differences. A block needs only the last sum before it."""
    grid, places = grid.filled(), range(len(part.chunks))
    args, blocks = (task, part.digits[0].kind, part.dim), {}
    scan, last_sum, add = grid.layer(_scan), grid.layer(_last_sum), grid.layer(Ring.add)
    for before, after in grid.lines(part.dim):
        carry = None
        for place in places if part.digits[0].kind == "max" else reversed(places):
            index = (*before, place, *after)
            blocks[index] = scan(args, carry, grid.blocks[index])
            own = last_sum(args, grid.blocks[index])
            carry = own if carry is None or task.inverse else add((), carry, own)
    return grid.with_blocks(blocks)


def _scan(ring: Ring, task: Task, kind: str, dim: int, carry: Array | None, array: Array) -> Array:
    if carry is None:
        return ring.transform(task, (Digit(kind, array.shape[dim]),), dim, array)
    joined = np.concatenate([carry, array] if kind == "max" else [array, carry], axis=dim)
    return _scan(ring, task, kind, dim, None, joined)[
        along(dim, slice(1, None) if kind == "max" else slice(-1))
    ]


def _last_sum(ring: Ring, task: Task, kind: str, dim: int, array: Array) -> Array:
    sums = array if task.inverse else _scan(ring, task, kind, dim, None, array)
    return sums[along(dim, slice(-1, None) if kind == "max" else slice(1))].copy()


class Chirp(NamedTuple):
    """Entry n is a digit's root to the power `curve * n (n - 1) / 2 + slope * n`, over the divisor."""

    digit: Digit
    curve: int
    slope: int
    divisor: int = 1

    def table(self, ring: Ring, start: int, count: int) -> Array:
        root = ring.root(self.digit)

        def exponent(n: int) -> int:
            return self.curve * (n * (n - 1) // 2) + self.slope * n

        table = np.array([ring.power(root, exponent(start))], ring.dtype)
        table = ring.scaled(table, ring.power(self.divisor, -1))
        while (known := len(table)) < count:
            first_step = ring.power(root, exponent(start + known) - exponent(start))
            steps = ring.scaled(ring.powers(ring.power(root, self.curve * known), known), first_step)
            table = np.concatenate([table, ring.times(table, steps, 0)[: count - known]])
        return table


def _by_chirps(grid: Grid, part: Part, task: Task) -> Grid:
    """Bluestein's method. With T(n) = n (n - 1) / 2, j k is T(k) + T(j) + j - T(k - j): a convolution."""
    dim, digit = part.dim, part.digits[0]
    shift, step = digit.root_power(0), digit.root_order // digit.size * (-1 if task.inverse else 1)
    divides = task.norm == ("backward" if task.inverse else "forward")
    before = Chirp(digit, step, step + (0 if task.inverse else shift))
    after = Chirp(digit, step, -shift if task.inverse else 0, digit.size if divides else 1)
    starts = list(itertools.accumulate(part.chunks, initial=0))

    factor = grid.with_blocks({}, replaced(((1,),) * len(grid.chunks), dim, part.chunks))
    add = factor.layer(_chirp)
    for index in factor.indices():
        factor.blocks[index] = add((Chirp(digit, -step, 0), starts[index[dim]], factor.shape_at(index)))

    # The chirp repeats after the digit's size, and changes sign if that is even.
    kind = "add" if digit.size % 2 else "nega"
    cycle = BlockProduct([part._replace(digits=(Digit(kind, digit.size),))])
    grid = grid.map_each(_times_chirp, lambda index: (before, starts[index[dim]], dim))
    return cycle.convolve(grid, factor).map_each(_times_chirp, lambda index: (after, starts[index[dim]], dim))


def _chirp(ring: Ring, chirp: Chirp, start: int, shape: Shape) -> Array:
    return chirp.table(ring, start, max(shape)).reshape(shape)


def _times_chirp(ring: Ring, chirp: Chirp, start: int, dim: int, array: Array) -> Array:
    return ring.times(array, chirp.table(ring, start, array.shape[dim]), dim)
