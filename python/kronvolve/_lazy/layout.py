"""The chunks of a job's work, and the way to and from them."""

import itertools
import math
from collections.abc import Sequence

from .._request import Request
from .chunks import result_chunks
from .digits import Part, parts_of
from .grid import Chunks, Grid
from .regrid import regridded


class Layout:
    """In the work, each dimension that the job runs along is split into its parts."""

    def __init__(self, request: Request, given: Sequence[Chunks]) -> None:
        """`given` has the chunks of each input that Dask holds."""
        self.result = result_chunks(request, given)
        self.parts: list[Part] = []
        self._parts_along: dict[int, list[Part]] = {}
        dims = 0
        for axis, chunks in enumerate(self.result):
            if axis not in request.axes:
                dims += 1
                continue
            digits = request.job.digits(request.shape[axis])
            longest = max(chunks) if len(chunks) > 1 else math.prod(digit.size for digit in digits)
            parts = self._parts_along[axis] = parts_of(digits, longest, dims)
            self.parts += parts
            dims += len(parts)

    def padded(self, shape: Sequence[int]) -> Chunks:
        """Those of an input in the work, before its dimensions are split."""
        chunks = []
        for axis, length in enumerate(shape):
            if axis in self._parts_along:
                sizes = itertools.product(*(part.chunks for part in self._parts_along[axis]))
                chunks.append(tuple(map(math.prod, sizes)))
            else:
                chunks.append(self.result[axis] if length > 1 else (1,))
        return tuple(chunks)

    def split(self, grid: Grid) -> Grid:
        padded = self.padded([sum(chunks) for chunks in grid.chunks])
        split: list[tuple[int, ...]] = []
        for axis, chunks in enumerate(padded):
            split += (
                [part.chunks for part in self._parts_along[axis]] if axis in self._parts_along else [chunks]
            )
        return regridded(grid, padded).reshaped(tuple(split))

    def merged(self, grid: Grid) -> Grid:
        """A result in the job's own dimensions, still padded."""
        return grid.reshaped(self.padded([sum(chunks) for chunks in self.result]))
