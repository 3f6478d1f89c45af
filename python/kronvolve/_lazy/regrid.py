"""Other chunks for the same entries, which also pads, crops and shifts.

Dask's `rechunk` would lose track of the blocks that are zero, and needs the number of rings beforehand.
"""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .._types import Array, Shape
from .grid import Chunks, Grid, replaced
from .rings import Ring

#: Where a block starts and ends along one dimension.
Span: TypeAlias = tuple[int, int]


class Overlap(NamedTuple):
    """What a new block takes from an old one, along one dimension."""

    block: int
    source: slice
    target: slice
    takes_all: bool
    fills_all: bool


def regridded(grid: Grid, chunks: Chunks, starts: Sequence[int] | None = None) -> Grid:
    """The entries from `starts` on, and zeros past the end."""
    if chunks == grid.chunks and starts is None:
        return grid
    spans = [_spans(sizes, start) for sizes, start in zip(chunks, starts or [0] * len(chunks), strict=True)]
    return _in_spans(grid, spans)


def window(grid: Grid, dim: int, chunks: Sequence[int], start: int = 0) -> Grid:
    """The same along one dimension."""
    starts = [start if it == dim else 0 for it in range(len(grid.chunks))]
    return regridded(grid, replaced(grid.chunks, dim, chunks), starts if start else None)


def with_halos(grid: Grid, chunks: Chunks, halos: Sequence[int]) -> Grid:
    """Each block also has a few of the entries before it, or zeros."""
    spans = [
        [(low - halo, high) for low, high in _spans(sizes)] for sizes, halo in zip(chunks, halos, strict=True)
    ]
    return _in_spans(grid, spans)


def _spans(sizes: Sequence[int], start: int = 0) -> list[Span]:
    return list(itertools.pairwise(itertools.accumulate(sizes, initial=start)))


def _in_spans(grid: Grid, spans: Sequence[Sequence[Span]]) -> Grid:
    chunks = tuple(tuple(high - low for low, high in along) for along in spans)
    overlaps = [list(_overlaps(*it)) for it in zip(grid.chunks, spans, strict=True)]
    target, cut, assemble = grid.with_blocks({}, chunks), grid.layer(_cut), grid.layer(_assemble)
    for index in target.indices():
        found = []
        for overlap in itertools.product(*(overlaps[dim][place] for dim, place in enumerate(index))):
            block = grid.blocks.get(tuple(it.block for it in overlap))
            if block is not None:
                # It is cut where it lies, so that only what is needed travels.
                is_whole = all(it.takes_all for it in overlap)
                found.append(
                    (overlap, block if is_whole else cut((tuple(it.source for it in overlap),), block))
                )
        if len(found) == 1 and all(it.fills_all for it in found[0][0]):
            target.blocks[index] = found[0][1]
        elif found:
            places = tuple(tuple(it.target for it in overlap) for overlap, _ in found)
            target.blocks[index] = assemble((target.shape_at(index), places), *(block for _, block in found))
    return target


def _overlaps(old: Sequence[int], spans: Sequence[Span]) -> Iterator[list[Overlap]]:
    """For each new block in turn."""
    edges = [0, *itertools.accumulate(old)]
    for low, high in spans:
        overlaps = []
        earliest = max(bisect.bisect_right(edges, low) - 1, 0)
        for block in range(earliest, min(bisect.bisect_left(edges, high), len(old))):
            first, end = max(low, edges[block]), min(high, edges[block + 1])
            if first < end:
                source = slice(first - edges[block], end - edges[block])
                target = slice(first - low, end - low)
                overlaps.append(
                    Overlap(block, source, target, end - first == old[block], end - first == high - low)
                )
        yield overlaps


def _cut(_: Ring, places: tuple[slice, ...], array: Array) -> Array:
    # A view would keep the whole block in memory.
    return array[places].copy()


def _assemble(ring: Ring, shape: Shape, places: Sequence[tuple[slice, ...]], *cuts: Array) -> Array:
    array = np.zeros(shape, ring.dtype)
    for place, cut in zip(places, cuts, strict=True):
        array[place] = cut
    return array
