"""The caller's blocks on their way in, and the errors of the result's on their way out."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from dask.task_spec import TaskRef

from .._numbers import as_array, result_type
from .._request import Request
from .._types import Array, DType
from .grid import Index, along


def checked(array: Any, name: str, request: Request) -> Any:
    """With no empty chunk, which Dask's broadcasting would repeat a row for. Each block is NumPy's."""
    for dim, sizes in enumerate(array.chunks):
        if 0 in sizes:
            array = array.blocks[along(dim, [place for place, size in enumerate(sizes) if size])]
    arguments = name, array.ndim, request.modulus, request.dtype
    meta = np.empty((0,) * array.ndim, array.dtype)
    return array.map_blocks(_checked_block, *arguments, meta=meta, token="kv-checked")


def _checked_block(block: Any, name: str, ndim: int, modulus: int | None, dtype: DType) -> Array:
    """Dask doesn't hold a block to the type that its array claims."""
    array = as_array(block, name)
    if array.ndim != ndim:
        raise TypeError(f"a block of {name} is a {type(block).__name__}, and no array of {ndim} dimension(s)")
    result_type([array.dtype], modulus, dtype)
    return array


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
