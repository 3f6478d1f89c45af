"""Turns whatever a caller gives into an array, without losing a digit or using a masked value."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from ._foreign import is_bfloat16, is_lazy, lost_meaning, offered_array, offers_array, widened_bfloat16
from ._messages import warn
from ._numbers import FLOAT64, INT64, KINDS, OBJECT, UINT64, as_integers, as_scalar
from ._places import placed, places_of_keys
from ._types import Array

#: NumPy's arrays have no more dimensions than this.
DEEPEST = 64


class Reading(NamedTuple):
    """What a job's other arguments say about its inputs."""

    #: An array over a finite field keeps its meaning only under that field's prime.
    modulus: int | None = None
    #: The keys that a dict lacks hold its zero.
    semiring: str = "plus-times"
    #: The most bytes that the array of a dict may take.
    memory: int | None = None
    #: The type of the result, as the caller gave it.
    dtype: Any = None

    @property
    def wants_integers(self) -> bool:
        return self.modulus is not None or (self.dtype is not None and np.dtype(self.dtype).kind not in "fc")


def as_array(values: Any, name: str, reading: Reading) -> Array:
    """As `numpy.asarray`, with a warning where that would lose the input's meaning.

    But a list's integers are never rounded, masked entries are refused, and a dict is read by its keys.
    """
    if _is_dict(values):
        row: Array = as_keyed_rows([values], name, reading)[0]
        return row
    if isinstance(values, list | tuple) and values and all(map(_is_dict, values)):
        return as_keyed_rows(values, name, reading)
    values = _with_arrays(values, name, reading, 0)
    array = np.asarray(values)
    if is_bfloat16(array.dtype):
        return widened_bfloat16(array.view(np.uint16), name, reading.wants_integers)
    if array.dtype.kind not in KINDS:
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    # NumPy makes uint64 of [2**63], and float64 of [2**63, -1].
    if array.dtype in (UINT64, FLOAT64) and isinstance(values, Sequence | int):
        objects = np.array(values, dtype=object)
        if all(isinstance(as_scalar(value), numbers.Integral) for value in objects.ravel()):
            return as_integers(objects, name)
    return array


def as_keyed_rows(
    rows: Sequence[Mapping[Any, Any]],
    name: str,
    reading: Reading,
    form: str | None = None,
    first: int | None = None,
) -> Array:
    """A row for each dict, with each value at the index of its key. All are as long as the longest."""
    values = [value for row in rows for value in row.values()]
    if not _are_numbers(values) and any(
        isinstance(it, Mapping | list | tuple) or np.ndim(it) for it in values
    ):
        raise TypeError(
            f"each value in the dict {name} must be one number; for a batch, give a list of dicts"
        )
    # The rows take one type first, since the infinities of an integer type are finite in another.
    array = as_array(values, name, reading)
    column_bytes = len(rows) * max(array.itemsize, INT64.itemsize)
    places = [
        places_of_keys(row, name, form, first, column_bytes, reading.memory, reading.semiring) for row in rows
    ]
    length = max(row.length for row in places)
    indices = np.concatenate([row.indices + number * length for number, row in enumerate(places)])
    return placed(array, indices, len(rows) * length, reading.semiring).reshape(len(rows), length)


def is_masked(value: Any) -> TypeGuard["np.ma.MaskedArray[Any, Any]"]:
    return isinstance(value, np.ndarray) and type(value) is not np.ndarray and bool(np.ma.is_masked(value))


def refuse_masked(value: Any, name: str) -> None:
    if is_masked(value):
        raise ValueError(f"{name} has masked entries; say what they stand for with its `filled` method")


def _with_arrays(values: Any, name: str, reading: Reading, depth: int) -> Any:
    """The same values, checked at every depth. Whatever in them offers an array is replaced by that array."""
    if offers_array(values):
        # Dask's own array gets this far only in a call such as `upload`, which is meant to compute it.
        is_plain = type(values) is np.ndarray or (depth == 0 and is_lazy(values))
        if not is_plain and (warning := lost_meaning(values, name, reading.modulus)):
            warn(warning, UserWarning)
        array = offered_array(values, name, reading.wants_integers)
        refuse_masked(array, name)
        if array.dtype == OBJECT and not _are_numbers(array.ravel()):
            for item in array.ravel():
                refuse_masked(item, name)
        return array
    if isinstance(values, Mapping):
        raise TypeError(
            f"{name} has a dict in a list with other things, or too deep; give one dict, or one list of dicts"
        )
    if (
        not isinstance(values, Sequence)
        or isinstance(values, str | bytes | memoryview)
        or _are_numbers(values)
    ):
        return values
    if depth == DEEPEST:
        raise ValueError(f"{name} has more than {DEEPEST} dimensions")
    return [_with_arrays(item, name, reading, depth + 1) for item in values]


def _is_dict(values: Any) -> bool:
    return isinstance(values, Mapping) and not offers_array(values)


def _are_numbers(items: Any) -> bool:
    return all(issubclass(kind, int | float | complex | np.generic) for kind in set(map(type, items)))
