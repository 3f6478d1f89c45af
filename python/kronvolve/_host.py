"""Runs a request on NumPy's arrays, with no copy that can be avoided."""

import mmap
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._numbers import OBJECT, UINT64, advising_on_fractions, answer_kind, as_integers, as_result, as_work
from ._request import Request, request_for
from ._semirings import as_work_in_semiring
from ._types import Array
from ._watch import Native


def run(native: Native, request: Request, arrays: Sequence[Array], out: Array | None) -> Array:
    if any(array.size == 0 for array in arrays):
        return np.empty(request.shape, request.dtype) if out is None else out
    flags = [array.flags for array in (*arrays, out) if array is not None]
    if all(it.c_contiguous for it in flags) or not all(it.f_contiguous for it in flags):
        return _run_in_c_order(native, request, arrays, out)
    # Fortran's order is C's, with the dimensions reversed.
    turned = [array.reshape(shape).T for array, shape in zip(arrays, request.shapes, strict=True)]
    shapes, dtypes = tuple(array.shape for array in turned), tuple(array.dtype for array in turned)
    axes = tuple(~axis for axis in request.axes)
    request = request_for(request.task, shapes, dtypes, request.modulus, axes, request.dtype)
    result = _run_in_c_order(native, request, turned, None if out is None else out.T)
    return result.T if out is None else out


def _run_in_c_order(native: Native, request: Request, arrays: Sequence[Array], out: Array | None) -> Array:
    names = request.task.input_names
    inputs = [converted(request, array, name) for array, name in zip(arrays, names, strict=False)]
    if request.work == OBJECT:
        answer = _run_exact(native, request, inputs)
    else:
        target = None if out is None else _as_target(request, out)
        answer = _run_words(native, request, inputs, arrays, target)
        if out is not None and answer is target:
            return out
    result = as_result(answer, request.dtype)
    if out is None:
        return result
    out[...] = result
    return out


def converted(request: Request, array: Array, name: str) -> Array:
    """An input as the engine takes it."""
    if array.dtype != OBJECT:
        return _converted(request, array, name)
    if request.job.takes_floats:
        advice = "for a job on floats, give dtype=float64" + (
            "" if request.modulus is None else " and no mod"
        )
    else:
        advice = "this job takes no floats, so give it whole numbers as Python's or NumPy's integers"
    with advising_on_fractions(advice):
        return _converted(request, array, name)


def _converted(request: Request, array: Array, name: str) -> Array:
    if request.task.is_in_semiring and request.modulus is None:
        return as_work_in_semiring(array, request.work, name)
    if request.task.name != "subset_sums" or request.modulus is None or array.dtype.kind in "bu":
        return as_work(array, request.work, request.modulus, name)
    # Counts are exponents, so they are never reduced.
    counts = as_integers(array, name)
    if int(counts.min()) < 0 or int(counts.max()) >= 2**64:
        raise ValueError("counts must be from 0 to 2**64 - 1")
    return as_work(counts, UINT64, 2**64, name)


def _run_exact(native: Native, request: Request, inputs: list[Array]) -> Array:
    has_objects = any(array.dtype == OBJECT for array in inputs)
    a, b, *_ = [array.ravel().tolist() if has_objects else array for array in inputs] + [None]
    assert a is not None
    return native.call(lambda engine: engine.run_exact(request.job, (a, b), answer_kind(request.dtype)))


def _as_target(request: Request, out: Array) -> Array | None:
    """The memory of `out`, if the engine's answer can go there as it is."""
    same_bits = out.dtype == request.work or (
        request.modulus is not None
        and out.dtype.kind == "i"
        and out.dtype.isnative
        and out.itemsize == request.work.itemsize
    )
    return np.asarray(out).view(request.work) if same_bits and out.flags.carray else None


def _run_words(
    native: Native,
    request: Request,
    inputs: list[Array],
    originals: Sequence[Array],
    target: Array | None,
) -> Array:
    """The answer in the type of the work. It is `target` itself if it was written there."""
    job, a, b = request.job, inputs[0], inputs[1] if len(inputs) > 1 else None
    is_copy = [not np.may_share_memory(*pair) for pair in zip(inputs, originals, strict=True)]
    if target is not None and not any(_may_overlap(target, array) for array in inputs):
        native.call(lambda engine: engine.run_into(job, as_real(a), b, as_real(target)))
        return target
    if request.fits_in_place and target is not None and target.ctypes.data == a.ctypes.data:
        spare = b if b is None or is_copy[1] else b.copy()
        native.call(lambda engine: engine.run_in_place(job, as_real(target), spare))
        return target
    if request.fits_in_place and all(is_copy):
        native.call(lambda engine: engine.run_in_place(job, as_real(a), b))
        return a.reshape(request.shape)
    return (
        native.call(lambda engine: engine.run(job, as_real(a), b)).view(request.work).reshape(request.shape)
    )


def as_real(array: Array) -> Array:
    """Complex numbers as pairs of floats."""
    return array.reshape(-1).view(array.real.dtype) if array.dtype.kind == "c" else array


def _may_overlap(target: Array, array: Array) -> bool:
    if np.may_share_memory(target, array):
        return True
    # Two maps of one file have different addresses.
    files = _mapped_file(target), _mapped_file(array)
    return None not in files and ("" in files or _is_same_file(*files))


def _mapped_file(array: Any) -> Any:
    """The name of the file whose map holds the array: "" if that is unknown, and None if there is no map."""
    while array is not None:
        if isinstance(array, np.memmap | mmap.mmap):
            return getattr(array, "filename", None) or ""
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return None


def _is_same_file(first: Any, second: Any) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return True
