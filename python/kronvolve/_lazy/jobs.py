"""Transforms, convolutions and powers on grids."""

import functools
from collections.abc import Sequence

from .._core import Digit
from .._request import Request
from .._task import Task
from .digits import Part, only, regular_chunks
from .grid import Grid
from .layout import Layout
from .order import interleaved, pattern_of
from .product import BlockProduct
from .regrid import window
from .rings import Ring, Rings
from .rounds import narrow_transform
from .wide import wide_transform


def transform(request: Request, layout: Layout, grid: Grid) -> Grid:
    task = request.task
    if task.inverse:
        grid = _ordered(request, layout, grid)
    grid = layout.merged(_by_parts(layout.split(grid), layout.parts, task))
    if all(part.is_left_alone for part in layout.parts):
        grid = grid.map(Ring.reduced)
    return grid if task.inverse else _ordered(request, layout, grid)


def product(request: Request, layout: Layout, inputs: Sequence[Grid]) -> Grid:
    """A convolution or a power. As on one machine, digits that don't add are transformed first."""
    rings, exponent = inputs[0].rings, request.task.exponent

    def is_transformed(digit: Digit) -> bool:
        # A whole transform moves more than a round trip does, and saves a power all of its squarings.
        if digit.wraps and digit.root_order > 2 and exponent > 2 and isinstance(rings, Rings):
            return rings.for_product([digit], []) is rings
        return not digit.adds

    plain = only(layout.parts, is_transformed)
    rest = BlockProduct(only(layout.parts, lambda it: not is_transformed(it)))
    spectra = [_by_parts(layout.split(grid), plain, Task("transform")) for grid in inputs]
    result = rest.convolve(*spectra) if request.task.name == "convolve" else rest.power(spectra[0], exponent)
    return layout.merged(_by_parts(result, plain, Task("transform", inverse=True)))


def rooted_digits(request: Request, layout: Layout) -> list[Digit]:
    """Those whose transform across blocks a job on integers needs."""
    adding = only(layout.parts, lambda it: it.adds)
    return [] if request.task.name == "transform" else BlockProduct(adding).across


def _by_parts(grid: Grid, parts: Sequence[Part], task: Task) -> Grid:
    """In natural order, except that the sequency order within blocks comes with their butterflies."""
    natural = task._replace(order="natural")
    for part in reversed(parts):
        if part.is_left_alone:
            continue
        if part.is_whole:
            grid = grid.map(
                Ring.transform, task if task.order == "sequency" else natural, part.digits, part.dim
            )
        else:
            grid = (narrow_transform if part.is_narrow else wide_transform)(grid, part, natural)
    return grid


def _ordered(request: Request, layout: Layout, grid: Grid) -> Grid:
    """From the order that `_by_parts` leaves to the job's, or for an inverse transform the other way."""
    order, inverse = request.task.order, request.task.inverse
    if order == "natural":
        return grid
    for axis in request.axes:
        # The length is a power of two, and so is any block of `xor` digits.
        length, longest = request.shape[axis], max(layout.padded(request.shape)[axis])
        chunk = min(length, 1 << longest.bit_length() - 1)
        grid = window(grid, axis, regular_chunks(length, chunk))
        if inverse:
            grid = interleaved(grid, axis, functools.partial(pattern_of, order), True)
        if order == "reversed":
            grid = grid.map(Ring.transform, Task("transform", order=order), (Digit("same", chunk),), axis)
        if not inverse:
            grid = interleaved(grid, axis, functools.partial(pattern_of, order), False)
    return grid
