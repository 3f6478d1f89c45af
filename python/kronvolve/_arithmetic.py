"""What the operators and methods of a `GpuArray` do.

A type that the GPU cannot work in exactly, such as a complex one or uint64 without `mod`, goes through NumPy.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from . import _core, _resident
from ._messages import shown
from ._numbers import INT64, UINT32, UINT64, as_residues, as_result
from ._request import as_axes
from ._resident import Entries, OnGpu
from ._task import integer
from ._types import Array, DType
from ._watch import Native

Operand: TypeAlias = OnGpu | complex

TOO_LARGE = "the result does not fit int64; for integers of any size, use numpy.asarray(x, dtype=object)"


def combined(name: str, a: Operand, b: Operand) -> OnGpu:
    """`name` is that of NumPy's function: add, subtract or multiply. One operand at least is an array."""
    arrays = [operand for operand in (a, b) if isinstance(operand, OnGpu)]
    native, modulus = _native(arrays), _common_modulus(arrays)
    shapes = [operand.shape if isinstance(operand, OnGpu) else () for operand in (a, b)]
    shape, dtype = np.broadcast_shapes(*shapes), _result_type(a, b, modulus)
    if dtype.kind == "c" or (dtype == INT64 and not all(map(_fits_int64, (a, b)))):
        return _through_numpy(native, getattr(np, name), [a, b], dtype)
    first, second = (_entries_in(native, operand, dtype, modulus) for operand in (a, b))
    # A job broadcasts every dimension that it does not work along, so it gets one more.
    job = _core.Job.on_arrays(name, modulus, [(*shape, 1) for shape in shapes], [-1])
    return OnGpu(_run(native, job, first, second, modulus), shape)


def negative(array: OnGpu) -> OnGpu:
    if array.dtype.kind == "c":
        # A complex product would make NaN of an infinity.
        return _through_numpy(_native([array]), np.negative, [array], array.dtype)
    return combined("multiply", array, -1)


def absolute(array: OnGpu) -> OnGpu:
    native, entries = _native([array]), array._entries
    if entries.modulus is not None or array.dtype.kind == "u":
        return OnGpu(_part(array, 0, array.size), array.shape)
    if array.dtype.kind == "c":
        return _through_numpy(native, np.abs, [array], np.finfo(array.dtype).dtype)
    entries = _entries_in(native, array, INT64 if array.dtype.kind == "i" else array.dtype, None)
    job = _core.Job.on_arrays("abs", None, [(array.size,)], [0])
    return OnGpu(_run(native, job, entries, None, None), array.shape)


def reduced(name: str, array: OnGpu, axis: Any, keepdims: bool) -> Any:
    """`name` is sum, max or min. It gives a NumPy array, or a number if no dimension is left."""
    axis = tuple(range(array.ndim)) if axis is None else axis
    axes = () if isinstance(axis, tuple) and not axis else as_axes(axis, array.ndim)
    kept = [1 if place in axes else n for place, n in enumerate(array.shape) if keepdims or place not in axes]
    native, modulus = _native([array]), array._entries.modulus if name == "sum" else None
    work = dtype = array.dtype
    if name == "sum" and modulus is not None:
        work = dtype = _result_type(array, 0, modulus)
    elif name == "sum" and dtype.kind in "iu":
        work, dtype = INT64, INT64 if dtype.kind == "i" else UINT64
    if dtype.kind == "c" or (work == INT64 and not _fits_int64(array)):
        values = np.asarray(getattr(np, name)(_exact(array), axis=axes, keepdims=True))
    else:
        job = _core.Job.on_arrays(name, modulus, [(*array.shape, 1)], [*axes, -1])
        values = _resident.download(_run(native, job, _entries_in(native, array, work, modulus), None, None))
    return as_result(values, dtype).reshape(kept)[()]


def indexed(array: OnGpu, index: Any) -> Any:
    """Integers and then one slice choose neighbouring entries. It gives a copy of those, or a number."""
    parts = list(index) if isinstance(index, tuple) else [index]
    if len(parts) > array.ndim:
        raise IndexError(f"the index has {len(parts)} parts, and the array has {array.ndim} dimension(s)")
    last = parts.pop() if parts and isinstance(parts[-1], slice) else None
    start, shape = 0, array.shape
    for axis, part in enumerate(parts):
        start += _place(part, shape[0], axis) * math.prod(shape[1:])
        shape = shape[1:]
    if last is not None:
        first, end, step = last.indices(shape[0])
        if step != 1:
            raise IndexError(f"a slice of a GpuArray has no step, and this has {step}; use numpy.asarray")
        start += first * math.prod(shape[1:])
        shape = (max(end - first, 0), *shape[1:])
    if 0 in shape:
        # A GPU has no empty buffer.
        return np.empty(shape, array.dtype)
    entries = _part(array, start, math.prod(shape))
    return OnGpu(entries, shape) if shape else _resident.download(entries)[0]


def _place(index: Any, length: int, axis: int) -> int:
    if isinstance(index, bool | np.bool_) or not hasattr(index, "__index__") or np.ndim(index) > 0:
        raise IndexError(
            f"an index of a GpuArray has integers and then at most one slice, not {shown(index)}; "
            "for any other, download it with numpy.asarray"
        )
    place = integer(index, "an index")
    if not -length <= place < length:
        raise IndexError(f"index {shown(place)} is out of bounds for axis {axis} with size {length}")
    return place % length


def _part(array: OnGpu, start: int, count: int) -> Entries:
    entries = array._entries
    # The engine holds a complex number as two floats.
    parts = 2 if entries.dtype.kind == "c" else 1
    job = _core.Job.slice(1, parts * array.size, parts * start, parts * (start + count))
    part = _resident.run(_native([array]), job, entries, None, entries.modulus)
    part.were_reduced = entries.were_reduced
    return part


def _native(arrays: list[OnGpu]) -> Native:
    # The smallest job may have to compile shaders.
    return Native(_resident.owner_of(arrays), is_long=True)


def _common_modulus(arrays: list[OnGpu]) -> int | None:
    moduli = sorted({array._entries.modulus for array in arrays if array._entries.modulus is not None})
    if len(moduli) > 1:
        raise ValueError(f"one array was made with mod={moduli[0]}, and the other with mod={moduli[1]}")
    return moduli[0] if moduli else None


def _result_type(a: Operand, b: Operand, modulus: int | None) -> DType:
    """As for a job, integers give int64. With floats, it is NumPy's rule."""
    if modulus is not None:
        has_wide_words = any(isinstance(it, OnGpu) and it.dtype == UINT64 for it in (a, b))
        return UINT64 if modulus > 2**32 or has_wide_words else UINT32
    # Python's integers have no type of their own, whatever their size.
    types = [it.dtype if isinstance(it, OnGpu) else 0 if isinstance(it, int) else it for it in (a, b)]
    return INT64 if all(np.result_type(it).kind in "biu" for it in types) else np.result_type(*types)


def _fits_int64(operand: Operand) -> bool:
    return operand.dtype != UINT64 if isinstance(operand, OnGpu) else -(2**63) <= _whole(operand) < 2**63


def _whole(number: Any) -> int:
    return integer(number, "a number beside residues")


def _entries_in(native: Native, operand: Operand, dtype: DType, modulus: int | None) -> Entries:
    if isinstance(operand, OnGpu):
        if (entries := _resident.in_type(native, operand._entries, dtype)) is not None:
            return entries
        if modulus is not None and operand.dtype.kind == "i":
            return _as_residues(native, operand, dtype, modulus)
        values = np.asarray(operand)
        values = (
            values.astype(dtype) if modulus is None else as_residues(values, dtype, modulus, "an operand")
        )
    else:
        values = np.array([operand if modulus is None else _whole(operand) % modulus], dtype)
    return _resident.upload(native.engine, values)


def _as_residues(native: Native, signed: OnGpu, dtype: DType, modulus: int) -> Entries:
    """A job under a modulus takes unsigned words. So it gets each entry's distance from the least one."""
    least = int(reduced("min", signed, None, keepdims=False))
    words = _resident.copy_bits(native, _entries_in(native, signed, INT64, None), UINT64, 2**64)
    distances = combined("subtract", OnGpu(words, signed.shape), least)
    distances._entries.modulus = modulus
    residues = combined("add", distances, least)._entries
    if dtype == UINT64:
        return residues
    halves = _resident.copy_bits(native, residues, UINT32, None)
    return _resident.run(native, _core.Job.slice(signed.size, 2, 0, 1), halves, None, modulus)


def _run(native: Native, job: _core.Job, a: Entries, b: Entries | None, modulus: int | None) -> Entries:
    try:
        return _resident.run(native, job, a, b, modulus)
    except OverflowError as error:
        raise OverflowError(TOO_LARGE) from error


def _exact(operand: Operand) -> Array:
    """The values in a type whose arithmetic never wraps."""
    values = np.asarray(operand)
    return values.astype(object) if values.dtype.kind in "biu" else values


def _through_numpy(
    native: Native, function: Callable[..., Any], operands: list[Operand], dtype: DType
) -> OnGpu:
    if dtype == INT64:
        try:
            values = as_result(np.asarray(function(*map(_exact, operands)), dtype=object), dtype)
        except OverflowError as error:
            raise OverflowError(TOO_LARGE) from error
    else:
        values = np.asarray(
            function(*(np.asarray(it) if isinstance(it, OnGpu) else it for it in operands)), dtype
        )
    return OnGpu(_resident.upload(native.engine, values), values.shape)
