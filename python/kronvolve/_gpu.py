"""Arrays that stay on the GPU, and jobs on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from . import _core, _host
from ._numbers import FLOAT32, FLOAT64, INT32, INT64, UINT32, UINT64
from ._request import Request
from ._types import Array, DType, Shape
from ._watch import Native

HELD_TYPES = (UINT32, UINT64, INT32, INT64, FLOAT32, FLOAT64, np.dtype("complex64"), np.dtype("complex128"))


class GpuArray:
    """An array on an engine's GPU, from `Engine.upload` or from a job on another such array.

    `numpy.asarray` downloads it. Its memory is freed when it is.
    """

    def __init__(self, owner: _core.Engine, held: _core.Resident, shape: Shape, dtype: DType) -> None:
        self._owner, self._held, self._shape, self._dtype = owner, held, shape, dtype
        #: Whether it holds residues in place of the values that `upload` was given.
        self._was_reduced = False

    @property
    def shape(self) -> Shape:
        return self._shape

    @property
    def dtype(self) -> DType:
        return self._dtype

    @property
    def ndim(self) -> int:
        return len(self._shape)

    @property
    def size(self) -> int:
        return math.prod(self._shape)

    def __len__(self) -> int:
        if not self._shape:
            raise TypeError("an array of no dimensions has no length")
        return self._shape[0]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("an array on the GPU cannot be read without a copy")
        values = self._owner.download(self._held)
        return np.asarray(values.view(self._dtype).reshape(self._shape), dtype=dtype)

    def __reduce__(self) -> Any:
        raise TypeError("an array on the GPU cannot be pickled or copied; download it with numpy.asarray")

    def __repr__(self) -> str:
        return f"GpuArray(shape={self._shape}, dtype={self._dtype})"


def upload(owner: _core.Engine, array: Array) -> GpuArray:
    """The array is in C order, and of one of the `HELD_TYPES`."""
    held = Native(owner).call(lambda engine: engine.upload(_host.as_real(array)))
    return GpuArray(owner, held, array.shape, array.dtype)


def run(native: Native, request: Request, arrays: Sequence[Array | GpuArray], out: Any) -> Array | GpuArray:
    """Runs a request of which an input, or `out`, is on the engine's GPU."""
    if request.task.name == "subset_sums" and isinstance(arrays[0], GpuArray) and arrays[0]._was_reduced:
        raise ValueError(
            "counts are exponents, and upload changed some of these by reducing them; upload them without mod"
        )
    if request.work == request.dtype and request.dtype in HELD_TYPES and 0 not in request.shape:
        result: Array | GpuArray = _run_held(native, request, arrays, out)
    else:
        result = _host.run(native, request, [np.asarray(array) for array in arrays], None)
        if request.dtype in HELD_TYPES and result.size > 0 and not isinstance(out, np.ndarray):
            result = upload(native.engine, np.ascontiguousarray(result))
    if isinstance(out, np.ndarray):
        out[...] = np.asarray(result)
        return out
    if isinstance(out, GpuArray) and isinstance(result, GpuArray):
        out._held, out._was_reduced = result._held, False
        return out
    return result


def _run_held(native: Native, request: Request, arrays: Sequence[Array | GpuArray], out: Any) -> GpuArray:
    def on_gpu(array: Array | GpuArray, name: str) -> GpuArray:
        if isinstance(array, GpuArray) and array.dtype == request.work:
            return array
        return upload(native.engine, _host.converted(request, np.asarray(array), name))

    a, *others = map(on_gpu, arrays, request.task.input_names)
    is_in_place = out is a and not others
    if is_in_place:
        native.call(lambda engine: engine.run_resident_in_place(request.job, a._held))
        return a
    b = others[0]._held if others else None
    held = native.call(lambda engine: engine.run_resident(request.job, a._held, b))
    return GpuArray(native.engine, held, request.shape, request.dtype)
