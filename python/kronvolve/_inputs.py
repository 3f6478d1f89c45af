"""Turns whatever a caller gives into an array, without losing a digit or using a masked value."""

import numbers
from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np

from ._numbers import FLOAT64, KINDS, OBJECT, UINT64, as_integers, as_scalar
from ._types import Array

#: NumPy's arrays have no more dimensions than this.
DEEPEST = 64


def as_array(values: Any, name: str) -> Array:
    """As `numpy.asarray`, except that a list's integers are never rounded, and masked entries are refused."""
    values = _unmasked(values, name, 0)
    array = np.asarray(values)
    if array.dtype.kind not in KINDS:
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    # NumPy makes uint64 of [2**63], and float64 of [2**63, -1].
    if array.dtype in (UINT64, FLOAT64) and isinstance(values, Sequence | int):
        objects = np.array(values, dtype=object)
        if all(isinstance(as_scalar(value), numbers.Integral) for value in objects.ravel()):
            return as_integers(objects, name)
    return array


def is_masked(value: Any) -> TypeGuard["np.ma.MaskedArray[Any, Any]"]:
    return isinstance(value, np.ndarray) and type(value) is not np.ndarray and bool(np.ma.is_masked(value))


def refuse_masked(value: Any, name: str) -> None:
    if is_masked(value):
        raise ValueError(f"{name} has masked entries; say what they stand for with its `filled` method")


def _unmasked(values: Any, name: str, depth: int) -> Any:
    """The same values, checked at every depth. Whatever in them offers an array is replaced by that array."""
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        array = np.asanyarray(values)
        refuse_masked(array, name)
        if array.dtype == OBJECT and not _are_numbers(array.ravel()):
            for item in array.ravel():
                refuse_masked(item, name)
        return array
    if (
        not isinstance(values, Sequence)
        or isinstance(values, str | bytes | memoryview)
        or _are_numbers(values)
    ):
        return values
    if depth == DEEPEST:
        raise ValueError(f"{name} has more than {DEEPEST} dimensions")
    return [_unmasked(item, name, depth + 1) for item in values]


def _are_numbers(items: Any) -> bool:
    return all(issubclass(kind, int | float | complex | np.generic) for kind in set(map(type, items)))
