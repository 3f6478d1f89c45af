"""The chunks of a job's result, whose longest set those of the work too."""

import math
from collections.abc import Sequence

from .._request import Request
from .digits import regular_chunks
from .grid import Chunks

#: A result may have this many times the blocks of an input. Past that, blocks grow instead.
MORE_BLOCKS = 16

#: They grow no further than this many entries.
GROWN_BLOCK = 2**22


def result_chunks(request: Request, given: Sequence[Chunks]) -> Chunks:
    """Along each dimension, those of an input of the same length if there is one.

    `given` has the chunks of each input that Dask holds.
    """
    largest = max(given, key=lambda chunks: math.prod(map(sum, chunks)))
    kept: dict[int, tuple[int, ...]] = {}
    longest = []
    for dim, length in enumerate(request.shape):
        if fitting := [chunks[dim] for chunks in given if sum(chunks[dim]) == length]:
            kept[dim] = max(fitting, key=len)
            longest.append(max(kept[dim]))
        else:
            is_cut = dim in request.axes and any(len(chunks[dim]) > 1 for chunks in given)
            longest.append(min(length, max(largest[dim])) if is_cut else length)

    room = _room(request, given)
    for dim in set(request.axes) - set(kept):
        while longest[dim] < request.shape[dim] and 2 * math.prod(longest) <= room:
            longest[dim] *= 2
    while math.prod(longest) > 2 * room:
        # A batch is cut first, since that takes no round.
        dim = max(
            range(len(longest)), key=lambda it: (it not in request.axes and longest[it] > 1, longest[it])
        )
        longest[dim] = -(-longest[dim] // 2)

    return tuple(
        tuple(chunk for size in kept.get(dim, [length]) for chunk in regular_chunks(size, longest[dim]))
        for dim, length in enumerate(request.shape)
    )


def _room(request: Request, given: Sequence[Chunks]) -> int:
    """The entries that a block should have, whatever broadcasting and padding do."""
    entries = max(math.prod(map(max, chunks)) for chunks in given)
    blocks = max(math.prod(map(len, chunks)) for chunks in given)
    return max(entries, min(math.prod(request.shape) // (MORE_BLOCKS * blocks), GROWN_BLOCK))
