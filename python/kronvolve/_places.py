"""Puts values in their places in an array: by the keys of a dict, or by the sizes of their sets."""

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _core
from ._messages import shown, warn
from ._numbers import INT64, OBJECT
from ._semirings import TYPES, infinities, native
from ._types import Array, DType


def written_keys(keys: Iterable[Any], name: str) -> list[tuple[str, bool]]:
    """Each key as a file would have it, and whether it would have quotes there."""
    return [(key, True) if isinstance(key, str) else (_written(key, name), False) for key in keys]


def _written(key: Any, name: str) -> str:
    if isinstance(key, tuple | frozenset):
        elements = ", ".join(_number(element, key, name) for element in key)
        return f"({elements})" if isinstance(key, tuple) else f"{{{elements}}}"
    return _number(key, key, name)


def _number(number: Any, key: Any, name: str) -> str:
    if isinstance(number, numbers.Integral | np.bool_):
        # Python refuses to print a very long integer in decimal. Any such key is refused for its size.
        return str(max(-(10**100), min(int(number), 10**100)))
    if isinstance(number, float | np.floating):
        return repr(float(number))
    raise TypeError(
        f"{name} has the key {shown(key)}, which is neither an integer, a string nor a set of integers"
    )


def placed(values: Array, places: _core.Places, semiring: str) -> Array:
    """The values of the last axis at their places. Every other place holds the semiring's zero."""
    for note in places.notes:
        warn(note, UserWarning)
    shape, zero = (*values.shape[:-1], places.length), _core.zero_of(semiring)
    if zero == 0:
        array = np.zeros(shape, values.dtype)
    else:
        dtype = _with_infinities(values.dtype)
        array = np.full(shape, infinities(dtype)[zero > 0], dtype)
    array[..., places.indices] = values
    return array


def _with_infinities(dtype: DType) -> DType:
    """A type that holds every value of this one, and what stands for the infinities."""
    if dtype.kind in "fcO" or native(dtype) in TYPES:
        return dtype
    return INT64 if np.can_cast(dtype, INT64) else OBJECT
