"""The tasks that measure integers, so that the library can choose their primes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from dask.task_spec import TaskRef

from .._numbers import OBJECT, as_integers
from .._request import Request
from .._types import Array
from .grid import Graph, Index
from .rings import Bounds, ChosenRings, IntegerQuestion, Ring


def chosen_rings(
    graph: Graph,
    own: Ring,
    request: Request,
    question: IntegerQuestion,
    inputs: Sequence[dict[Index, TaskRef]],
) -> TaskRef:
    survey, combine, bounds = graph.layer(_survey), graph.layer(_combine), []
    for blocks, name in zip(inputs, request.task.input_names, strict=False):
        by_lines = defaultdict(list)
        for index, block in blocks.items():
            is_first = not any(index[axis] for axis in request.axes)
            batch = tuple(place for axis, place in enumerate(index) if axis not in request.axes)
            by_lines[batch].append(survey(block, name, request.axes, is_first))
        bounds.append(combine(max, *(combine(sum, *surveys) for surveys in by_lines.values())))
    return graph.layer(_choose)(own, question, *bounds)


def _survey(values: Array, name: str, axes: tuple[int, ...], is_first: bool) -> Bounds:
    integers = as_integers(values, name)
    # The library's margin covers the rounding.
    sizes = np.abs(integers) if integers.dtype == OBJECT else np.abs(integers, dtype=float)
    firsts = sizes[tuple(slice(1 if axis in axes else None) for axis in range(sizes.ndim))]
    line_sums = sizes.sum(axis=axes, keepdims=True)
    return Bounds(*(math.ceil(it) for it in (line_sums.max(), sizes.max(), firsts.max() if is_first else 0)))


def _combine(of_sums: Any, *surveys: Bounds) -> Bounds:
    sums, largest, constants = zip(*surveys, strict=True)
    return Bounds(of_sums(sums), max(largest), max(constants))


def _choose(own: Ring, question: IntegerQuestion, *bounds: Bounds) -> ChosenRings:
    return ChosenRings(own, question._replace(bounds=bounds))
