"""The arrays of other libraries: how NumPy gets at their values, and what it would lose of their meaning.

None of those libraries is imported. Their arrays are known by the attributes that they have.
"""

import ctypes
import sys
from typing import Any

import numpy as np

from ._numbers import FLOAT32
from ._types import Array, DType

#: DLPack's codes for the CPU's memory, and for two kinds of number.
DLPACK_CPU, DLPACK_UNSIGNED, DLPACK_BFLOAT = 1, 1, 4

#: A larger bfloat16 may be another integer, rounded.
LARGEST_WHOLE_BFLOAT16 = 255


def is_lazy(values: Any) -> bool:
    # Nobody has one of Dask's arrays without having imported it.
    return isinstance(values, getattr(sys.modules.get("dask.array"), "Array", ()))


def offers_array(values: Any) -> bool:
    return (hasattr(values, "__array__") or hasattr(values, "__dlpack__")) and not isinstance(
        values, np.generic
    )


def offered_array(values: Any, name: str, wants_integers: bool) -> Array:
    """The array that an object offers, without a copy if NumPy has its type."""
    if hasattr(values, "__array__"):
        try:
            array: Array = np.asanyarray(values)
            return array
        except TypeError:
            # So PyTorch refuses a tensor of bfloat16, or one on a GPU.
            if not hasattr(values, "__dlpack__"):
                raise
    if hasattr(values, "__dlpack_device__") and values.__dlpack_device__()[0] != DLPACK_CPU:
        raise TypeError(f"{name} is in the memory of another library's device; copy it to the CPU first")
    try:
        return np.from_dlpack(values)
    except (BufferError, RuntimeError, TypeError) as error:
        bits = _Bfloat16Bits.of(values)
        if bits is None:
            raise TypeError(
                f"NumPy cannot take {name} through DLPack ({error}); convert it to float32"
            ) from None
    return widened_bfloat16(np.from_dlpack(bits), name, wants_integers)


def is_bfloat16(dtype: DType) -> bool:
    """NumPy has that type only from another package, such as ml_dtypes."""
    return dtype.kind == "V" and dtype.name == "bfloat16"


def widened_bfloat16(bits: Array, name: str, wants_integers: bool) -> Array:
    """The same numbers in float32, of which a bfloat16 is the upper half."""
    floats: Array = np.asarray(np.left_shift(bits, 16, dtype=np.uint32)).view(FLOAT32)
    if wants_integers and (rounded := floats[abs(floats) > LARGEST_WHOLE_BFLOAT16]).size > 0:
        raise ValueError(
            f"{name} holds {rounded[0]}, and this job takes integers; as bfloat16 those are the whole "
            f"numbers up to {LARGEST_WHOLE_BFLOAT16}"
        )
    return floats


class _TensorStart(ctypes.Structure):
    """The first fields of DLPack's `DLTensor`."""

    _fields_ = (
        ("data", ctypes.c_void_p),
        ("device", ctypes.c_int32 * 2),
        ("ndim", ctypes.c_int32),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
    )


class _Bfloat16Bits:
    """Offers the memory of a tensor of bfloat16, which NumPy refuses, as 16-bit integers."""

    def __init__(self, capsule: Any) -> None:
        self._capsule = capsule

    @classmethod
    def of(cls, values: Any) -> "_Bfloat16Bits | None":
        signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        address_in = signature(("PyCapsule_GetPointer", ctypes.pythonapi))
        capsule = values.__dlpack__()
        # Each call gives a description of its own, so changing this one leaves the tensor as it is.
        tensor = _TensorStart.from_address(address_in(capsule, b"dltensor"))
        if (tensor.code, tensor.bits) != (DLPACK_BFLOAT, 16):
            return None
        tensor.code = DLPACK_UNSIGNED
        return cls(capsule)

    def __dlpack__(self, **_: Any) -> Any:
        return self._capsule

    def __dlpack_device__(self) -> tuple[int, int]:
        return DLPACK_CPU, 0


def lost_meaning(values: Any, name: str, modulus: int | None) -> str | None:
    """A warning, if the plain array of an object's values would stand for something else."""
    if (labels := _labels(values)) is not None:
        are_keys = all(isinstance(it, int | str) for it in labels) and len(set(labels)) == len(labels)
        by_index = "its to_dict() to read them by the index, or " if are_keys else ""
        return (
            f"{name} is a Series whose index is not 0, 1, 2 and so on, and its values were read in their "
            f"order; give {by_index}its to_numpy() to keep this order"
        )
    if _is_lazy_wrapper(values):
        return (
            f"{name} holds a lazy array, which was computed whole; to keep it lazy, give the job the Dask "
            "array itself, which for xarray is its .data. Or call compute() first"
        )
    return _lost_field(type(values), name, modulus) if isinstance(values, np.ndarray) else None


def _labels(values: Any) -> list[Any] | None:
    """The index of a Series, unless that only counts its values."""
    index: Any = getattr(values, "index", None)
    if getattr(values, "ndim", None) != 1 or not hasattr(index, "__len__"):
        return None
    labels = np.asarray(index)
    is_counting = labels.dtype.kind in "iuf" and np.array_equal(labels, np.arange(len(labels)))
    return None if is_counting else list(index)


def _is_lazy_wrapper(values: Any) -> bool:
    # A lazy array lists every chunk along each dimension. A stored one has just the shape of a chunk.
    chunks = getattr(values, "chunks", None)
    if isinstance(chunks, tuple) and chunks and isinstance(chunks[0], tuple):
        return True
    return hasattr(values, "__dask_graph__") and values.__dask_graph__() is not None


def _lost_field(kind: type, name: str, modulus: int | None) -> str | None:
    """The galois package makes a class of array for each field."""
    prime, order = getattr(kind, "characteristic", None), getattr(kind, "order", None)
    if not isinstance(prime, int) or not isinstance(order, int) or modulus == order == prime:
        return None
    start = f"{name} is an array over the field GF({order}), and its elements were read as plain integers"
    if order == prime:
        return f"{start}; give mod={prime} to a job that takes one, or pass it through numpy.asarray"
    return f"{start}; no mod gives that field's arithmetic. To mean integers, pass it through numpy.asarray"
