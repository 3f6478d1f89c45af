"""The caller's blocks on their way in, and the errors of the result's on their way out."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from dask.base import tokenize
from dask.task_spec import TaskRef

from .._inputs import Reading, as_array
from .._numbers import result_type
from .._request import Request
from .._types import Array, DType
from .grid import Index, along


def checked(array: Any, name: str, request: Request) -> Any:
    """With no empty chunk, which Dask's broadcasting would repeat a row for. Each block is NumPy's."""
    arguments = name, request.modulus, request.dtype
    meta = np.empty((0,) * array.ndim, array.dtype)
    array = array.map_blocks(
        _checked_block, *arguments, meta=meta, name=f"kv-checked-{tokenize(array, arguments)}"
    )
    for dim, sizes in enumerate(array.chunks):
        if 0 in sizes:
            empty = array.blocks[along(dim, [place for place, size in enumerate(sizes) if not size])]
            kept = array.blocks[along(dim, [place for place, size in enumerate(sizes) if size])]
            # The blocks that are dropped are still computed, to check that they are empty indeed.
            array = kept.map_blocks(_after, empty.any(), meta=meta)
    return array


def _checked_block(block: Any, name: str, modulus: int | None, dtype: DType, block_info: Any) -> Array:
    """Dask doesn't hold a block to the type or the shape that its array claims."""
    array, claimed = as_array(block, name, Reading(modulus)), block_info[None]
    index, shape = list(claimed["chunk-location"]), tuple(claimed["chunk-shape"])
    if array.ndim != len(shape):
        raise TypeError(
            f"a block of {name} is a {type(block).__name__}, and no array of {len(shape)} dimension(s)"
        )
    if array.shape != shape and (array.size > 0 or 0 not in shape):
        raise ValueError(
            f"block {index} of {name} has the shape {array.shape}, and its chunks say {shape}; "
            "give the right chunks where the array is made, or call its compute_chunk_sizes method"
        )
    result_type([array.dtype], modulus, dtype)
    return array


def _after(block: Array, _: Any) -> Array:
    return block


def blocks_of(array: Any) -> dict[Index, TaskRef]:
    indices = itertools.product(*map(range, array.numblocks))
    return {index: TaskRef((array.name, *index)) for index in indices}


@contextlib.contextmanager
def naming_block(index: Index) -> Iterator[None]:
    """An error counts entries and rows from the start of its block."""
    try:
        yield
    except (OverflowError, ValueError) as error:
        error.args = (f"in block {list(index)}: {error}",)
        raise
