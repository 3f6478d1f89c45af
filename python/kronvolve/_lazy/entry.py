"""From Dask's arrays to a lazy result."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef

from .._numbers import as_array, as_result
from .._request import Request
from .._task import Task
from .._types import Array, DType
from . import jobs, poly
from .digits import op_of, regular_chunks
from .grid import Graph, Grid, Index
from .layout import Layout
from .regrid import regridded
from .rings import IntegerQuestion, Ring, Rings, word_type
from .site import Site
from .survey import chosen_rings

JOBS_ACROSS_BLOCKS = ("transform", "convolve", "power")


def run(site: Site, request: Request, arrays: Sequence[Any]) -> Any:
    request.job.check("u" if request.modulus is not None else "f" if request.work.kind in "fc" else "i")
    arrays = [array[(None,) * (len(request.shape) - array.ndim)] for array in arrays]
    lazy = [array for array in arrays if isinstance(array, da.Array)]
    if any(array.size == 0 for array in arrays):
        return da.empty(request.shape, dtype=request.dtype, chunks=-1)
    cut = [axis for axis in request.axes if any(array.numblocks[axis] > 1 for array in lazy)]
    if not cut:
        return _block_by_block(site, request, arrays)
    if request.task.name not in JOBS_ACROSS_BLOCKS:
        whole = dict.fromkeys(cut, -1)
        raise ValueError(
            f"{request.task.name} needs its axis in one chunk, and axis {cut[0]} is in several; "
            f"give it array.rechunk({whole})"
        )
    return _across_blocks(site, request, arrays, Layout(request, [array.chunks for array in lazy]))


def _meta(request: Request) -> Array:
    return np.empty((0,) * len(request.shape), request.dtype)


def _block_by_block(site: Site, request: Request, arrays: Sequence[Any]) -> Any:
    dims, arguments = range(len(request.shape)), []
    for number, array in enumerate(arrays, start=1):
        # Along the job's axes each array has a length of its own, and so a label of its own.
        labels = tuple(dim + number * len(dims) if dim in request.axes else dim for dim in dims)
        arguments += [array if isinstance(array, da.Array) else da.from_array(array, chunks=-1), labels]
    return da.blockwise(
        functools.partial(_run_on_blocks, site, request.task, request.modulus, request.axes, request.dtype),
        tuple(dims),
        *arguments,
        new_axes={axis: request.shape[axis] for axis in request.axes},
        meta=_meta(request),
        token=f"kv-{request.task.name}",
    )


def _run_on_blocks(
    site: Site, task: Task, modulus: int | None, axes: tuple[int, ...], dtype: DType, *blocks: Any
) -> Array:
    arrays = []
    for block, name in zip(blocks, task.input_names, strict=False):
        # Dask puts it in a list for each axis.
        for _ in axes:
            (block,) = block
        arrays.append(as_array(block, name))
    return site.run(task, arrays, modulus, axes, dtype)


def _across_blocks(site: Site, request: Request, arrays: Sequence[Any], layout: Layout) -> Any:
    arrays = [array if isinstance(array, da.Array) else _in_chunks(array, layout) for array in arrays]
    token = tokenize(site, request.task, request.modulus, request.axes, request.dtype, *arrays)
    graph, sources = Graph(token), [_blocks_of(array) for array in arrays]

    rings: Rings | TaskRef
    if request.modulus is not None:
        rings = Rings(site, request.modulus, word_type(request.modulus))
    elif request.work.kind in "fc":
        rings = Rings(site, None, request.work)
    else:
        across = op_of(tuple(jobs.rooted_digits(request, layout)))
        question = IntegerQuestion(poly.whole_job(request), across)
        rings = chosen_rings(graph, Ring(site, None, request.dtype), request, question, sources)

    enter, inputs = graph.layer(_enter), []
    for array, blocks, name in zip(arrays, sources, request.task.input_names, strict=False):
        entered = {index: enter(rings, block, name) for index, block in blocks.items()}
        inputs.append(Grid(graph, rings, _without_empty(array.chunks), entered))
    if request.task.name == "transform":
        result = jobs.transform(request, layout, inputs[0])
    elif (short := poly.short_factor(request, layout)) is not None:
        result = poly.by_short_factor(request, layout, inputs[1 - short], inputs[short])
    else:
        result = jobs.product(request, layout, inputs)

    name = f"kv-{request.task.name}-result-{token}"
    for index, block in regridded(result, layout.result).filled().blocks.items():
        graph.tasks[(name, *index)] = DaskTask((name, *index), _leave, rings, block, request.dtype)
    layers = HighLevelGraph.from_collections(name, graph.tasks, dependencies=arrays)
    return da.Array(layers, name, layout.result, meta=_meta(request))


def _in_chunks(array: Array, layout: Layout) -> Any:
    longest = map(max, layout.padded(array.shape))
    return da.from_array(array, chunks=tuple(map(regular_chunks, array.shape, longest)))


def _without_empty(chunks: Sequence[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(size for size in sizes if size) for sizes in chunks)


def _blocks_of(array: Any) -> dict[Index, TaskRef]:
    """Those that are not empty, numbered afresh."""
    kept = [[place for place, size in enumerate(sizes) if size] for sizes in array.chunks]
    indices = itertools.product(*(range(len(places)) for places in kept))
    return {
        index: TaskRef((array.name, *own))
        for index, own in zip(indices, itertools.product(*kept), strict=True)
    }


def _enter(rings: Rings, values: Array, name: str) -> list[Array]:
    return rings.enter(values, name)


def _leave(rings: Rings, block: list[Array], dtype: DType) -> Array:
    return as_result(rings.leave(block), dtype)
