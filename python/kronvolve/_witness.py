"""The sets that attain an entry of a result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _host
from ._numbers import as_scalar
from ._request import Request
from ._task import word
from ._types import Array, Shape, Witness
from ._watch import Native


def is_wanted(witness: Witness) -> bool:
    """The index 0 is a set, though it equals False."""
    return witness is not None and as_scalar(witness) is not False


def wanted_set(request: Request, witness: Witness) -> int | None:
    """The set's index, or None for the last. It refuses a job that has no such witness."""
    index = None if as_scalar(witness) is True else word(witness, "witness")
    request.job.check_witness(index)
    return index


def kept_inputs(request: Request, arrays: Sequence[Any], has_out: bool) -> list[Array]:
    """The inputs as the engine takes them. They are copies if the job may write over them."""
    names = request.task.input_names
    kept = [
        _host.converted(request, np.asarray(array), name) for array, name in zip(arrays, names, strict=False)
    ]
    return [array.copy() for array in kept] if has_out else kept


def search(
    native: Native, request: Request, inputs: list[Array], values: Any, index: int | None
) -> list[Any]:
    """A list of sets, or for a batch nested lists of those."""
    batch = tuple(length for place, length in enumerate(request.shape) if place not in request.axes)
    if 0 in batch:
        return list(np.empty(batch).tolist())
    result = _host.converted(request, np.asarray(values), "the result")
    a, b = inputs[0], inputs[1] if len(inputs) > 1 else None
    return _nested(native.call(lambda engine: engine.witnesses(request.job, a, b, result, index)), batch)


def _nested(lines: list[list[int]], batch: Shape) -> list[Any]:
    if not batch:
        return lines[0]
    step = math.prod(batch[1:])
    return [_nested(lines[first : first + step], batch[1:]) for first in range(0, len(lines), step)]
