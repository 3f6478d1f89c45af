"""The types of a job in a semiring, and conversions between them that keep the infinities."""

from collections.abc import Sequence

import numpy as np

from ._numbers import FLOAT32, FLOAT64, INT32, INT64, OBJECT, as_integers, as_work, result_type, slabs
from ._types import Array, DType

#: The types that have both infinities. In the integers those are the two extremes.
TYPES = (INT32, INT64, FLOAT32, FLOAT64)


def native(dtype: DType) -> DType:
    return dtype.newbyteorder("=")


def result_type_in(semiring: str, inputs: Sequence[DType], asked: DType | None) -> DType:
    """The type that was asked for, if it can be, or else the one that follows from the inputs'."""
    if any(dtype.kind == "c" for dtype in inputs):
        raise TypeError(f"the {semiring} semiring takes no complex numbers")
    if asked is not None:
        if native(asked) not in TYPES:
            raise TypeError(
                f"a result in {semiring} cannot be {asked}; take int32, int64, float32 or float64"
            )
        return asked
    usual = result_type(inputs, None, None)
    if usual.kind == "f":
        return usual
    return FLOAT64 if semiring.lower() == "logsumexp" else INT64


def infinities(dtype: DType) -> tuple[float, float]:
    """The values that stand for minus infinity and for infinity."""
    if native(dtype) in (INT32, INT64):
        return np.iinfo(dtype).min, np.iinfo(dtype).max
    return -np.inf, np.inf


def as_work_in_semiring(array: Array, work: DType, name: str) -> Array:
    """The same values in one of the `TYPES`, in C order. It is the array's own memory if that will do."""
    if native(array.dtype) == work:
        return as_work(array, work, None, name)
    result = np.empty(array.shape, work)
    for index in slabs(array.shape):
        part = array[index]
        is_low, is_high = (np.asarray(part == infinity) for infinity in infinities(array.dtype))
        converted = _finite(np.where(is_low | is_high, np.zeros((), part.dtype), part), work, name)
        converted[is_low], converted[is_high] = infinities(work)
        result[index] = converted
    return result


def _finite(values: Array, work: DType, name: str) -> Array:
    """Converts values that stand for no infinity, and refuses one that would become one."""
    if work.kind == "f":
        with np.errstate(over="ignore"):
            converted = as_work(values, work, None, name)
        misfits = values[np.isinf(converted)]
    else:
        converted, (low, high) = as_integers(values, name), infinities(work)
        misfits = converted[(converted <= low) | (converted >= high)]
    if misfits.size > 0:
        wider = "int64" if work == INT32 and converted.dtype != OBJECT else "float64"
        raise OverflowError(f"{name} holds {misfits[0]}, which does not fit {work}; give dtype={wider}")
    return converted.astype(work, copy=False)
