"""What sets `poly` apart from a cycle: its bounds on integers, and the product by a short polynomial."""

import math
from collections.abc import Sequence

from .._request import Request
from .._task import Task, parsed
from .._types import Array
from .digits import cycle_for
from .grid import Grid
from .layout import Layout
from .regrid import regridded, with_halos
from .rings import Ring, WholeJob


def whole_job(request: Request) -> WholeJob:
    """For `poly` it is one on a cycle that doesn't wrap, whose answer has the same entries."""
    if not request.task.is_poly:
        return WholeJob(request.task, request.shapes, request.axes)
    *lines, terms = (math.prod(it[dim] for dim in request.axes) for it in (*request.shapes, request.shape))
    op = parsed(f"add:{cycle_for(max(2, terms, *lines))}", None)
    return WholeJob(request.task._replace(op=op), tuple((line,) for line in lines), (0,))


def short_factor(request: Request, layout: Layout) -> int | None:
    """The input of a `poly` convolution whose lines are no longer than a block's, if there is one."""
    if request.task.is_poly and request.task.name == "convolve":
        for number in (1, 0):
            if all(request.shapes[number][dim] <= max(layout.result[dim]) for dim in request.axes):
                return number
    return None


def by_short_factor(request: Request, layout: Layout, long: Grid, short: Grid) -> Grid:
    """Overlap-save: a block of the product needs only the same block, and the last few entries before it."""
    axes, halos = request.axes, []
    long_chunks: list[tuple[int, ...]] = []
    short_chunks: list[tuple[int, ...]] = []
    for dim, chunks in enumerate(layout.result):
        long_length, short_length = sum(long.chunks[dim]), sum(short.chunks[dim])
        if dim in axes:
            halos.append(short_length - 1)
            long_chunks.append(chunks)
            short_chunks.append((short_length,))
        else:
            # A batch of one row is broadcast.
            halos.append(0)
            long_chunks.append(chunks if long_length > 1 else (1,))
            short_chunks.append(chunks if short_length > 1 else (1,))

    long, short = with_halos(long, tuple(long_chunks), halos), regridded(short, tuple(short_chunks))
    result, add = long.with_blocks({}, layout.result), long.layer(_filter)
    for index in result.indices():
        result.blocks[index] = add((axes, halos), long.broadcast(index), short.broadcast(index))
    return result


def _filter(ring: Ring, axes: tuple[int, ...], halos: Sequence[int], long: Array, short: Array) -> Array:
    product = ring.run(Task("convolve", "poly"), long, short, axis=axes)
    return product[tuple(slice(halo, -halo or None) for halo in halos)].copy()
