"""Packed truth tables and the greatest entries, on Dask's arrays."""

import functools
import itertools
from typing import Any

import numpy as np

from .._inputs import Reading, as_array
from .._numbers import INT64
from .._row_jobs import Anf, RowJob, Top, Walsh
from .._types import Array, DType
from .task_engine import TaskEngine

#: The most blocks whose greatest entries one task merges.
MERGED_BLOCKS = 16


def run_on_rows(engine: TaskEngine, job: RowJob, array: Any) -> Any:
    if isinstance(job, Top):
        return _top(engine, job, array)
    if array.numblocks[-1] > 1:
        name = "anf" if isinstance(job, Anf) else "walsh"
        raise ValueError(f"{name} needs its last axis in one chunk; give it array.rechunk({{-1: -1}})")
    if isinstance(job, Anf):
        return _mapped(
            functools.partial(_run, engine, job), array, array.chunks[-1], array.dtype.newbyteorder("=")
        )
    length, dtype = job.length(array), job.dtype(array)
    if job.kept is None:
        return _mapped(functools.partial(_run, engine, job), array, (length,), dtype)
    pairs = _mapped(functools.partial(_greatest, engine, job), array, (min(job.kept, length),), _pair(dtype))
    return pairs["index"], pairs["value"]


def _top(engine: TaskEngine, job: Top, array: Any) -> tuple[Any, Any]:
    """Each block gives its own greatest. Neighbours are then merged, until one block is left."""
    if job.kept == 0 or array.size == 0:
        # Dask does not rechunk an empty array, so its blocks could not be merged.
        values = array[..., : job.kept]
        return np.zeros_like(values, dtype=INT64), values
    starts = tuple(itertools.accumulate(array.chunks[-1], initial=0))
    first = functools.partial(_greatest_from, engine, job, starts)
    pairs = _mapped(first, array, _kept(job, array.chunks[-1]), _pair(array.dtype))
    while len(sizes := pairs.chunks[-1]) > 1:
        joined = tuple(sum(sizes[at : at + MERGED_BLOCKS]) for at in range(0, len(sizes), MERGED_BLOCKS))
        merge = functools.partial(_merged, engine, job)
        pairs = _mapped(merge, pairs.rechunk({array.ndim - 1: joined}), _kept(job, joined), pairs.dtype)
    return pairs["index"], pairs["value"]


def _kept(job: Top, sizes: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(min(job.kept, size) for size in sizes)


def _pair(dtype: DType) -> DType:
    return np.dtype([("index", INT64), ("value", dtype)])


def _mapped(function: Any, array: Any, last_chunks: tuple[int, ...], dtype: DType) -> Any:
    meta = np.empty((0,) * array.ndim, dtype)
    return array.map_blocks(function, chunks=(*array.chunks[:-1], last_chunks), meta=meta)


def _run(engine: TaskEngine, job: RowJob, block: Any) -> Any:
    return engine.run_on_rows(job, as_array(block, "a block", Reading()))


def _greatest(engine: TaskEngine, job: Top | Walsh, block: Any) -> Array:
    indices, values = _run(engine, job, block)
    pairs = np.empty(indices.shape, _pair(values.dtype))
    pairs["index"], pairs["value"] = indices, values
    return pairs


def _greatest_from(
    engine: TaskEngine, job: Top, starts: tuple[int, ...], block: Any, block_id: tuple[int, ...]
) -> Array:
    pairs = _greatest(engine, job, block)
    pairs["index"] += starts[block_id[-1]]
    return pairs


def _merged(engine: TaskEngine, job: Top, pairs: Array) -> Array:
    """Among equals, an earlier pair has the lower index."""
    places, _ = engine.run_on_rows(job, pairs["value"])
    return np.take_along_axis(pairs, places, axis=-1)
