"""A task with the shapes and types of its arrays, checked. It is all that can be known without the values."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._messages import shown
from ._numbers import OBJECT, UINT32, UINT64, result_type, work_type
from ._semirings import native, result_type_in
from ._task import Task, as_modulus, integer, parsed
from ._types import DType, Shape

#: The most entries of a brief job, for those that may have more than the others.
BRIEF_ENTRIES = {"transform": 2**22, "convolve": 2**20}

#: The most for a subset convolution that adds up all of its products.
BRIEF_DIRECT_SUM = 2**14

#: As many as NumPy can broadcast.
MAX_DIMENSIONS = 32


@dataclass(frozen=True, slots=True)
class Request:
    task: Task
    modulus: int | None
    #: They count from 0.
    axes: tuple[int, ...]
    #: Those of the inputs, with ones in front to make them all as long.
    shapes: tuple[Shape, ...]
    #: That of the result.
    shape: Shape
    dtype: DType
    #: The type in which the engine takes the inputs and gives its answer.
    work: DType
    #: On complex numbers, it has one more dimension for their two parts.
    job: _core.Job
    is_brief: bool
    #: Whether the engine's answer can replace the first input.
    fits_in_place: bool


def request_for(task: Task, shapes: tuple[Shape, ...], dtypes: tuple[DType, ...], *common: Any) -> Request:
    """`common` is `mod`, `axis` and `dtype` as the caller gave them, and perhaps `in_blocks`."""
    try:
        return _remembered(task, shapes, dtypes, *common)
    except TypeError:
        # An argument such as a list cannot be remembered. Any other error will be raised again.
        pass
    return _checked(task, shapes, dtypes, *common)


def _checked(
    task: Task,
    shapes: tuple[Shape, ...],
    dtypes: tuple[DType, ...],
    mod: Any,
    axis: Any,
    asked: Any,
    in_blocks: bool = False,
) -> Request:
    for name in "order", "norm", "semiring":
        if not isinstance(getattr(task, name), str):
            raise TypeError(f"{name} must be a string, not {shown(getattr(task, name))}")
    modulus, shapes = as_modulus(mod), _aligned(shapes)
    ndim = len(shapes[0])
    axes = as_axes(axis, ndim)

    asked = None if asked is None else np.dtype(asked)
    if task.is_in_semiring and modulus is None:
        dtype = result_type_in(task.semiring, dtypes, asked)
        work = native(dtype)
    else:
        dtype = result_type(dtypes, modulus, asked)
        work = work_type(dtypes, modulus, dtype)
    if task.name == "subset_sums" and modulus is not None and not np.can_cast(dtypes[0], UINT32):
        work = UINT64
    if work.kind == "c" and task.name != "transform":
        raise TypeError(f"{task.name} takes no complex numbers; only transform does")

    batch = _broadcast_batch(shapes, axes)
    # The engine takes no empty batch. One row in its place gets the same checks.
    seen = [[n if place in axes else n or 1 for place, n in enumerate(shape)] for shape in shapes]
    parts = [2] if work.kind == "c" else []
    job = _core.Job(
        task, parsed(task.op, modulus), modulus, [shape + parts for shape in seen], axes, in_blocks
    )
    shape = tuple(job.shape[place] if place in axes else batch[place] for place in range(ndim))

    return Request(
        task=task,
        modulus=modulus,
        axes=axes,
        shapes=shapes,
        shape=shape,
        dtype=dtype,
        work=work,
        job=job,
        is_brief=_is_brief(task, modulus, work, max(map(math.prod, (shape, *shapes)))),
        fits_in_place=shape == shapes[0] and work != OBJECT,
    )


_remembered = functools.lru_cache(maxsize=256, typed=True)(_checked)


def _aligned(shapes: tuple[Shape, ...]) -> tuple[Shape, ...]:
    """With ones in front, to make them all as long."""
    ndim = max(map(len, shapes))
    if ndim > MAX_DIMENSIONS:
        raise ValueError(
            f"an input has {ndim} dimensions, and the most is {MAX_DIMENSIONS}; merge some with reshape"
        )
    return tuple((1,) * (ndim - len(shape)) + shape for shape in shapes)


def as_axes(axis: Any, ndim: int) -> tuple[int, ...]:
    given = [integer(one, "axis") for one in (axis if np.ndim(axis) == 1 else [axis])]
    for one in given:
        if not -ndim <= one < ndim:
            raise np.exceptions.AxisError(one, ndim)
    axes = tuple(one % ndim for one in given)
    if not axes or len(set(axes)) < len(axes):
        raise ValueError(f"axis must name one dimension or more, each once, and it is {shown(axis)}")
    return axes


def _broadcast_batch(shapes: tuple[Shape, ...], axes: tuple[int, ...]) -> Shape:
    batches = [tuple(1 if place in axes else n for place, n in enumerate(shape)) for shape in shapes]
    try:
        return np.broadcast_shapes(*batches)
    except ValueError:
        raise ValueError(
            f"the shapes {shapes[0]} and {shapes[1]} don't broadcast in the dimensions outside axis"
        ) from None


def sums_directly(task: Task, work: DType) -> bool:
    """Whether it is a product over subsets that cannot go by transforms."""
    is_inexact = task.is_in_semiring or work.kind == "f"
    return is_inexact and task.name != "transform" and parsed(task.op, None).is_subset


def _is_brief(task: Task, modulus: int | None, work: DType, entries: int) -> bool:
    """Whether the job surely ends long before anyone would interrupt it."""
    if work == OBJECT or task.name == "subset_sums" or not isinstance(task.op, str):
        return False
    if sums_directly(task, work) and entries > BRIEF_DIRECT_SUM:
        return False
    # Each term of a polynomial or a projection is more work. Without a modulus, integers also grow.
    terms = max(task.terms, len(task.polynomial), len(task.fractions))
    factors = max(task.exponent, task.terms, sum(term.bit_length() + 1 for term in task.polynomial))
    is_small = entries <= BRIEF_ENTRIES.get(task.name, 2**10) and terms <= 2**10
    return is_small and (modulus is not None or factors <= 64)
