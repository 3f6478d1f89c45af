"""Runs a request on arrays that stay on the GPU."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _host, _resident
from ._gpu_array import GpuArray
from ._request import Request
from ._resident import HELD_TYPES, Entries
from ._types import Array
from ._watch import Native


def run(native: Native, request: Request, arrays: Sequence[Array | GpuArray], out: Any) -> Array | GpuArray:
    """An input, or `out`, is on the engine's GPU."""
    first = arrays[0]
    if request.task.name == "subset_sums" and isinstance(first, GpuArray) and first._entries.were_reduced:
        raise ValueError(
            "counts are exponents, and upload changed some of these by reducing them; upload them without mod"
        )
    if request.work == request.dtype and request.dtype in HELD_TYPES and 0 not in request.shape:
        result: Array | GpuArray = GpuArray(_run_held(native, request, arrays, out), request.shape)
    else:
        result = _host.run(native, request, [np.asarray(array) for array in arrays], None)
        if request.dtype in HELD_TYPES and result.size > 0 and not isinstance(out, np.ndarray):
            entries = _resident.upload(native.engine, np.ascontiguousarray(result), request.modulus)
            result = GpuArray(entries, result.shape)
    if isinstance(out, np.ndarray):
        out[...] = np.asarray(result)
        return out
    if isinstance(out, GpuArray) and isinstance(result, GpuArray):
        shared = out._entries
        shared.held, shared.modulus, shared.were_reduced = result._entries.held, request.modulus, False
        return out
    return result


def _run_held(native: Native, request: Request, arrays: Sequence[Array | GpuArray], out: Any) -> Entries:
    def on_gpu(array: Array | GpuArray, name: str) -> Entries:
        # In a semiring, a plain widening would make the infinities of an integer type finite.
        if isinstance(array, GpuArray) and (array.dtype == request.work or not request.task.is_in_semiring):
            entries = _resident.in_type(native, array._entries, request.work)
            if entries is not None:
                return entries
        return _resident.upload(native.engine, _host.converted(request, np.asarray(array), name))

    a, *others = map(on_gpu, arrays, request.task.input_names)
    if isinstance(out, GpuArray) and out._entries is a and not others:
        native.call(lambda engine: engine.run_resident_in_place(request.job, a.held))
        return a
    return _resident.run(native, request.job, a, others[0] if others else None, request.modulus)
