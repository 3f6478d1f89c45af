"""Turns whatever a caller gives into an array, without losing a digit or using a masked value."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from . import _core
from ._foreign import is_lazy, is_narrow_float, lost_meaning, offered_array, offers_array
from ._messages import warn
from ._numbers import FLOAT32, FLOAT64, INT64, KINDS, OBJECT, UINT64, as_integers, as_scalar
from ._places import placed, written_keys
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


def as_array(values: Any, name: str, reading: Reading) -> Array:
    """As `numpy.asarray`, with a warning where that would lose the input's meaning.

    But a list's integers are never rounded, masked entries are refused, and a dict is read by its keys.
    """
    values = _with_arrays(values, name, reading, 0)
    array = np.asarray(values)
    if array.dtype.kind not in KINDS:
        if not is_narrow_float(array.dtype):
            raise TypeError(f"{name} must hold numbers, not {array.dtype}")
        return array.astype(FLOAT32)
    # NumPy makes uint64 of [2**63], and float64 of [2**63, -1].
    if array.dtype in (UINT64, FLOAT64) and isinstance(values, Sequence | int):
        objects = np.array(values, dtype=object)
        if all(isinstance(as_scalar(value), numbers.Integral) for value in objects.ravel()):
            return as_integers(objects, name)
    return array


def as_keyed_array(
    mapping: Mapping[Any, Any], name: str, reading: Reading, form: str | None = None, first: int | None = None
) -> Array:
    """The array that has each value at the index that its key gives. The library has the rules for keys."""
    values = list(mapping.values())
    if not _are_numbers(values) and any(isinstance(it, Mapping | Sequence) or np.ndim(it) for it in values):
        raise TypeError(
            f"{name} is a dict, so each of its values must be one number; for a batch, give a list of dicts"
        )
    array = as_array(values, name, reading)
    entry_bytes = max(array.itemsize, INT64.itemsize)
    places = _core.Places.of_keys(name, written_keys(mapping, name), form, first, entry_bytes, reading.memory)
    return placed(array, places, reading.semiring)


def is_masked(value: Any) -> TypeGuard["np.ma.MaskedArray[Any, Any]"]:
    return isinstance(value, np.ndarray) and type(value) is not np.ndarray and bool(np.ma.is_masked(value))


def refuse_masked(value: Any, name: str) -> None:
    if is_masked(value):
        raise ValueError(f"{name} has masked entries; say what they stand for with its `filled` method")


def _with_arrays(values: Any, name: str, reading: Reading, depth: int) -> Any:
    """The same values, checked at every depth. A dict, or whatever offers an array, becomes that array."""
    if offers_array(values):
        # Dask's own array gets this far only in a call such as `upload`, which is meant to compute it.
        is_plain = type(values) is np.ndarray or (depth == 0 and is_lazy(values))
        if not is_plain and (warning := lost_meaning(values, name, reading.modulus)):
            warn(warning, UserWarning)
        array = offered_array(values, name)
        refuse_masked(array, name)
        if array.dtype == OBJECT and not _are_numbers(array.ravel()):
            for item in array.ravel():
                refuse_masked(item, name)
        return array
    if isinstance(values, Mapping):
        return as_keyed_array(values, name, reading)
    if (
        not isinstance(values, Sequence)
        or isinstance(values, str | bytes | memoryview)
        or _are_numbers(values)
    ):
        return values
    if depth == DEEPEST:
        raise ValueError(f"{name} has more than {DEEPEST} dimensions")
    return [_with_arrays(item, name, reading, depth + 1) for item in values]


def _are_numbers(items: Any) -> bool:
    return all(issubclass(kind, int | float | complex | np.generic) for kind in set(map(type, items)))
