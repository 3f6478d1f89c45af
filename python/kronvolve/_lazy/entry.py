"""From Dask's arrays to a lazy result."""

import functools
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef

from .._core import op_of
from .._numbers import as_result
from .._request import Request, sums_directly
from .._task import Task
from .._types import Array, DType
from . import jobs, poly
from .blocks import blocks_of, checked, naming_block
from .digits import regular_chunks
from .grid import Graph, Grid, Index
from .layout import Layout
from .regrid import regridded
from .rings import IntegerQuestion, Ring, Rings, word_type
from .survey import chosen_rings
from .task_engine import ON_THE_CPU, TaskEngine

JOBS_ACROSS_BLOCKS = ("transform", "convolve", "power")


def run(engine: TaskEngine, request: Request, arrays: Sequence[Any]) -> Any:
    ON_THE_CPU.check(request)
    arrays = [array[(None,) * (len(request.shape) - array.ndim)] for array in arrays]
    if any(array.size == 0 for array in arrays):
        return da.empty(request.shape, dtype=request.dtype, chunks=-1)
    arrays = [
        checked(array, name, request) if isinstance(array, da.Array) else array
        for array, name in zip(arrays, request.task.input_names, strict=False)
    ]
    lazy = [array for array in arrays if isinstance(array, da.Array)]
    cut = [axis for axis in request.axes if any(array.numblocks[axis] > 1 for array in lazy)]
    if not cut:
        return _block_by_block(engine, request, arrays)
    task = request.task
    if task.name not in JOBS_ACROSS_BLOCKS or task.is_in_semiring or sums_directly(task, request.work):
        whole = dict.fromkeys(cut, -1)
        how = (
            f" in {task.semiring}"
            if task.is_in_semiring
            else " on floats"
            if request.work.kind == "f"
            else ""
        )
        raise ValueError(
            f"{task.name}{how} needs its axis in one chunk, and axis {cut[0]} is in several; "
            f"give it array.rechunk({whole})"
        )
    return _across_blocks(engine, request, arrays, Layout(request, [array.chunks for array in lazy]))


def _meta(request: Request) -> Array:
    return np.empty((0,) * len(request.shape), request.dtype)


def _block_by_block(engine: TaskEngine, request: Request, arrays: Sequence[Any]) -> Any:
    dims, arguments = range(len(request.shape)), []
    for number, array in enumerate(arrays, start=1):
        # Along the job's axes each array has a length of its own, and so a label of its own.
        labels = tuple(dim + number * len(dims) if dim in request.axes else dim for dim in dims)
        arguments += [array if isinstance(array, da.Array) else da.from_array(array, chunks=-1), labels]
    by_label, aligned = da.unify_chunks(*arguments)
    common = engine, request.task, request.modulus, request.axes, request.dtype
    return da.map_blocks(
        functools.partial(_run_on_blocks, *common),
        *aligned,
        chunks=[(request.shape[dim],) if dim in request.axes else by_label[dim] for dim in dims],
        meta=_meta(request),
        name=f"kv-{request.task.name}-{tokenize(*common, *aligned)}",
    )


def _run_on_blocks(
    engine: TaskEngine,
    task: Task,
    modulus: int | None,
    axes: tuple[int, ...],
    dtype: DType,
    *blocks: Array,
    block_id: Index,
) -> Array:
    with naming_block(block_id):
        return engine.run(task, blocks, modulus, axes, dtype)


def _across_blocks(engine: TaskEngine, request: Request, arrays: Sequence[Any], layout: Layout) -> Any:
    arrays = [array if isinstance(array, da.Array) else _in_chunks(array, layout) for array in arrays]
    token = tokenize(engine, request.task, request.modulus, request.axes, request.dtype, *arrays)
    graph, sources = Graph(token), [blocks_of(array) for array in arrays]

    rings: Rings | TaskRef
    if request.modulus is not None:
        rings = Rings(engine, request.modulus, word_type(request.modulus))
    elif request.work.kind in "fc":
        rings = Rings(engine, None, request.work)
    else:
        across = op_of(jobs.rooted_digits(request, layout))
        question = IntegerQuestion(poly.whole_job(request), across)
        rings = chosen_rings(graph, Ring(engine, None, request.dtype), request, question, sources)

    enter, inputs = graph.layer(_enter), []
    for array, blocks, name in zip(arrays, sources, request.task.input_names, strict=False):
        entered = {index: enter(rings, block, name) for index, block in blocks.items()}
        inputs.append(Grid(graph, rings, array.chunks, entered))
    if request.task.name == "transform":
        result = jobs.transform(request, layout, inputs[0])
    elif (short := poly.short_factor(request, layout)) is not None:
        result = poly.by_short_factor(request, layout, inputs[1 - short], inputs[short])
    else:
        result = jobs.product(request, layout, inputs)

    name = f"kv-{request.task.name}-result-{token}"
    for index, block in regridded(result, layout.result).filled().blocks.items():
        graph.tasks[(name, *index)] = DaskTask((name, *index), _leave, rings, block, request.dtype, index)
    layers = HighLevelGraph.from_collections(name, graph.tasks, dependencies=arrays)
    return da.Array(layers, name, layout.result, meta=_meta(request))


def _in_chunks(array: Array, layout: Layout) -> Any:
    longest = map(max, layout.padded(array.shape))
    return da.from_array(array, chunks=tuple(map(regular_chunks, array.shape, longest)))


def _enter(rings: Rings, values: Array, name: str) -> list[Array]:
    return rings.enter(values, name)


def _leave(rings: Rings, block: list[Array], dtype: DType, index: Index) -> Array:
    with naming_block(index):
        return as_result(rings.leave(block), dtype)
