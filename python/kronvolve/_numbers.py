"""The type of a result, the type that the engine works in, and conversions that never change a value."""

import contextlib
import math
import numbers
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ._messages import shown
from ._types import Array, DType, Shape

INT32, INT64, UINT32, UINT64 = (np.dtype(name) for name in ("int32", "int64", "uint32", "uint64"))
FLOAT32, FLOAT64, OBJECT = (np.dtype(name) for name in ("float32", "float64", "object"))

KINDS = "biufcO"

#: A large array is converted this many entries at a time. That needs little memory, and lets Ctrl-C in.
SLAB = 2**18


class FractionError(TypeError):
    """An object is a number, but no integer. What to do about that depends on the job."""


@contextlib.contextmanager
def advising_on_fractions(advice: str) -> Iterator[None]:
    try:
        yield
    except FractionError as error:
        raise TypeError(f"{error}; {advice}") from None


def as_scalar(value: Any) -> Any:
    """Python's own number for one of NumPy's booleans, or for an array of no dimensions."""
    return value.item() if isinstance(value, np.bool_ | np.ndarray) and value.ndim == 0 else value


def result_type(inputs: Sequence[DType], modulus: int | None, asked: DType | None) -> DType:
    """The type that was asked for, if it can be, or else the one that follows from the inputs'."""
    kinds = {dtype.kind for dtype in inputs}
    if "c" in kinds and modulus is not None:
        raise TypeError("complex numbers have no residues; leave out mod")
    if asked is not None:
        _check_asked(asked, modulus, "c" in kinds)
        return asked
    if modulus is not None:
        return UINT32 if modulus <= 2**32 else UINT64
    if not kinds & {"f", "c"}:
        return OBJECT if "O" in kinds else INT64
    common = np.result_type(FLOAT32, *(FLOAT64 if dtype == OBJECT else dtype for dtype in inputs))
    if np.finfo(common).bits > 64:
        raise TypeError(f"{common} would lose digits; to allow that, give dtype=float64 or complex128")
    return common


def _check_asked(dtype: DType, modulus: int | None, has_complex: bool) -> None:
    if dtype.kind not in KINDS or (dtype.kind in "fc" and np.finfo(dtype).bits > 64):
        raise TypeError(f"a result cannot be {dtype}; take an integer type, float16 to float64, or object")
    if has_complex and dtype.kind != "c":
        raise TypeError(f"the input is complex, and a result of {dtype} would lose its imaginary part")
    if modulus is not None and dtype != OBJECT and modulus - 1 > whole_range(dtype)[1]:
        raise TypeError(f"{dtype} cannot hold the residues of mod={modulus}; take a wider dtype or out")


def whole_range(dtype: DType) -> tuple[int, int]:
    """The least and the largest of the integers that the type has, with none missing between them."""
    if dtype.kind in "fc":
        largest = 2 ** (np.finfo(dtype).nmant + 1) - 1
        return -largest, largest
    return (0, 1) if dtype.kind == "b" else (int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))


def work_type(inputs: Sequence[DType], modulus: int | None, result: DType) -> DType:
    """The type of the arrays that the engine gets. `object` stands for integers of any size."""
    if modulus is not None:
        return UINT64 if modulus > 2**32 or (result.kind in "iu" and result.itemsize == 8) else UINT32
    if result.kind in "fc":
        return np.result_type(FLOAT32, result)
    if result in (INT32, UINT32, INT64, UINT64) and all(np.can_cast(dtype, result) for dtype in inputs):
        return result
    is_narrow = np.can_cast(result, INT64) and all(np.can_cast(dtype, INT64) for dtype in inputs)
    return INT64 if is_narrow else OBJECT


def as_work(array: Array, work: DType, modulus: int | None, name: str) -> Array:
    """The same numbers or their residues, in C order. It is the array's own memory if that will do."""
    if work == OBJECT:
        array = as_integers(array, name)
        work = array.dtype
    if array.flags.c_contiguous and array.flags.aligned and _has_the_bits(array, work, modulus):
        return array if work == OBJECT else array.view(work)
    result = np.empty(array.shape, work)
    for index in slabs(array.shape):
        result[index] = _ready_to_cast(array[index], work, modulus, name)
    return result


def _has_the_bits(array: Array, work: DType, modulus: int | None) -> bool:
    """Whether the array's memory can be read as the type `work` with no change of value."""
    is_signed_twin = modulus is not None and array.dtype == np.dtype(f"i{work.itemsize}")
    return array.dtype == work or (is_signed_twin and array.min(initial=0) >= 0)


def slabs(shape: Shape) -> Iterator[tuple[Any, ...]]:
    """Indices that cut an array into parts of at most `SLAB` entries."""
    if math.prod(shape) <= SLAB:
        yield (...,)
    elif (rows := SLAB // math.prod(shape[1:])) > 0:
        yield from ((slice(first, first + rows),) for first in range(0, shape[0], rows))
    else:
        yield from ((row, *rest) for row in range(shape[0]) for rest in slabs(shape[1:]))


def _ready_to_cast(array: Array, work: DType, modulus: int | None, name: str) -> Array:
    """The values in a type from which NumPy's own cast to `work` is right."""
    if work.kind not in "fc":
        return array if modulus is None else _as_words(array, work, modulus, name)
    if array.dtype == OBJECT and not all(isinstance(value, numbers.Number) for value in array.ravel()):
        raise TypeError(f"{name} holds an object that is not a number")
    return array


def as_residues(array: Array, work: DType, modulus: int, name: str) -> Array:
    """The same, fully reduced."""
    words = as_work(array, work, modulus, name)
    return words % work.type(modulus) if modulus < 256**work.itemsize else words


def as_integers(array: Array, name: str) -> Array:
    """The values as `int64` if they all fit that, and otherwise as Python's integers."""
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if array.dtype == OBJECT:
        integers = [value if type(value) is int else _integer(value, name) for value in array.ravel()]
        try:
            return np.array(integers, dtype=INT64).reshape(array.shape)
        except OverflowError:
            return np.array(integers, dtype=object).reshape(array.shape)
    if array.dtype.kind == "f":
        _check_whole(array, name)
    elif not np.can_cast(array.dtype, INT64):
        if array.max(initial=0) >= np.uint64(2**63):
            return array.astype(object)
        return array.astype(UINT64, copy=False).view(INT64)
    return array.astype(INT64, copy=False)


def _integer(value: Any, name: str) -> int:
    try:
        return int(operator.index(as_scalar(value)))
    except TypeError:
        error = FractionError if isinstance(value, numbers.Real) else TypeError
        raise error(f"{name} holds {shown(value)}, which is not an integer") from None


def _largest_whole(floats: DType) -> int:
    # A larger float may be another integer, rounded.
    return min(whole_range(floats)[1], 2**63 - 1)


def are_whole(floats: Array) -> Array:
    """Which of them stand for one integer."""
    return np.asarray((np.abs(floats) <= _largest_whole(floats.dtype)) & (floats == np.floor(floats)))


def _check_whole(array: Array, name: str) -> None:
    is_wrong = ~are_whole(array)
    if is_wrong.any():
        raise ValueError(
            f"{name} holds {array[is_wrong].flat[0]}, and this job takes integers; as {array.dtype} "
            f"those are the whole numbers up to {_largest_whole(array.dtype)}"
        )


def _as_words(array: Array, work: DType, modulus: int, name: str) -> Array:
    """Values that fit the unsigned type `work`. The engine takes any such word as its residue."""
    if array.dtype.kind in "fO":
        array = as_integers(array, name)
    if np.can_cast(array.dtype, work):
        return array
    if array.dtype == OBJECT:
        return np.asarray(array % modulus, dtype=object)
    if 0 <= int(np.bitwise_or.reduce(array, axis=None)) < 256**work.itemsize:
        return array
    if array.dtype.kind == "u":
        return array % np.uint64(modulus)
    if modulus < 2**63:
        return array % np.int64(modulus)
    # Negative values wrap around 2**64, and adding the modulus wraps them back.
    words = array.astype(UINT64)
    return np.add(words, np.uint64(modulus % 2**64), out=words, where=array < 0)


def answer_kind(result: DType) -> str:
    """The kind of array to ask for, where the engine's answer is integers of any size."""
    if result == OBJECT:
        return "O"
    return "u" if result.kind == "u" and result.itemsize == 8 else "i"


def as_result(values: Array, result: DType) -> Array:
    """The engine's answer in the type of the result."""
    if values.dtype.kind in "iO" and result.kind in "biu" and not np.can_cast(values.dtype, result):
        least, largest = whole_range(result)
        for value in int(values.min(initial=0)), int(values.max(initial=0)):
            if not least <= value <= largest:
                raise OverflowError(
                    f"{value} does not fit {result}; take a wider type for the result, or dtype=object"
                )
    return values.astype(result, copy=False)
