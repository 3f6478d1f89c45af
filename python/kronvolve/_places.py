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


def places_of_keys(
    keys: Iterable[Any],
    name: str,
    form: str | None,
    first: int | None,
    entry_bytes: int,
    memory: int | None,
    semiring: str,
) -> _core.Places:
    """The index that each key gives, by the library's rules for a file. Its notes become warnings."""
    written = [(key, True) if isinstance(key, str) else (_written(key, name), False) for key in keys]

    def with_reminder(message: str) -> str:
        needs_semiring = "from_keys" in message and _core.zero_of(semiring) != 0
        return f"{message}. Give from_keys semiring={semiring!r} too" if needs_semiring else message

    try:
        places = _core.Places.of_keys(name, written, form, first, entry_bytes, memory)
    except (ValueError, MemoryError) as error:
        error.args = (with_reminder(str(error)),)
        raise
    for note in places.notes:
        warn(with_reminder(note), UserWarning)
    return places


def _written(key: Any, name: str) -> str:
    if isinstance(key, tuple | frozenset):
        elements = ", ".join(_number(element, key, name) for element in key)
        return f"({elements}{',' * (len(key) == 1)})" if isinstance(key, tuple) else f"{{{elements}}}"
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


def placed(values: Array, indices: Array, length: int, semiring: str) -> Array:
    """The values of the last axis at these indices. Every other index holds the semiring's zero."""
    shape, zero = (*values.shape[:-1], length), _core.zero_of(semiring)
    if zero == 0:
        array = np.zeros(shape, values.dtype)
    else:
        dtype = _with_infinities(values.dtype)
        array = np.full(shape, infinities(dtype)[zero > 0], dtype)
    array[..., indices] = values
    return array


def _with_infinities(dtype: DType) -> DType:
    """A type that holds every value of this one, and what stands for the infinities."""
    if dtype.kind in "fcO" or native(dtype) in TYPES:
        return dtype
    return INT64 if np.can_cast(dtype, INT64) else OBJECT
