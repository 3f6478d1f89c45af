"""Transforms a batch whose type the engine lacks, a slab of rows at a time.

Converting all of such an input, and then all of the result, takes several times as long as the transform.
A slab stays in the cache from its first conversion to its last.
"""

import math

import numpy as np

from . import _core
from ._numbers import FLOAT32, INT32, SLAB, as_result, whole_range
from ._request import Request, request_for
from ._types import Array
from ._watch import Native

FLOAT16 = np.dtype(np.float16)

#: A smaller input stays in the cache as it is.
FEWEST_SLABS = 4


def suits(request: Request, a: Array, out: Array | None) -> bool:
    is_plain = (
        request.task.name == "transform" and request.modulus is None and not request.task.is_in_semiring
    )
    if not is_plain or a.size < FEWEST_SLABS * SLAB or not request.fits_in_place or not a.flags.c_contiguous:
        return False
    converts = request.work.kind in "if" and (a.dtype, request.dtype) != (request.work, request.work)
    # A slab of the result may replace only the same slab of the input.
    is_out_usable = out is None or (out is a and type(out) is np.ndarray)
    is_short = _row_len(request) <= SLAB
    return converts and is_out_usable and is_short and a.dtype.isnative and np.can_cast(a.dtype, request.work)


def run(native: Native, request: Request, a: Array, out: Array | None) -> Array | None:
    """The result. If a slab is refused it is None, `out` is as it was, and a run of the whole says why."""
    work, cannot_fail = request.work, request.work.kind == "f"
    if not cannot_fail and _surely_fits(request, a):
        work, cannot_fail = INT32 if request.dtype.itemsize < INT32.itemsize else work, True
    result = out if out is not None and cannot_fail else np.empty(request.shape, request.dtype)

    first_axis, row_len = min(request.axes), _row_len(request)
    rows, result_rows = a.reshape(-1, row_len), result.reshape(-1, row_len)
    axes = tuple(axis - first_axis + 1 for axis in request.axes)
    spare = np.empty((SLAB // row_len, row_len), work)
    for first in range(0, len(rows), len(spare)):
        source, target = rows[first : first + len(spare)], result_rows[first : first + len(spare)]
        slab = target if target.dtype == work else spare[: len(source)]
        _widen(source, slab)
        shape = (len(slab), *request.shape[first_axis:])
        job = request_for(request.task, (shape,), (work,), None, axes, work).job
        try:
            _run_in_place(native, job, slab)
            if slab is not target:
                _narrow(slab, target, cannot_fail)
        except (OverflowError, ValueError):
            if cannot_fail and first > 0:
                raise
            return None
    if out is not None and result is not out:
        out[...] = result
    return result if out is None else out


def _run_in_place(native: Native, job: _core.Job, slab: Array) -> None:
    native.call(lambda engine: engine.run_in_place(job, slab, None))


def _row_len(request: Request) -> int:
    return math.prod(request.shape[min(request.axes) :])


def _surely_fits(request: Request, a: Array) -> bool:
    """Whether the transform only adds and subtracts, and no such sum can pass the result's type."""
    task, (least, largest) = request.task, whole_range(request.dtype)
    if not isinstance(task.op, str) or task.inverse or task.norm != "backward":
        return False
    terms = math.prod(request.shape[axis] for axis in request.axes)

    def fits(low: int, high: int) -> bool:
        return terms * max(-low, high) <= min(-least, largest)

    # The type's own range spares a look at the values, where that is enough.
    return fits(*whole_range(a.dtype)) or fits(int(a.min()), int(a.max()))


def _widen(source: Array, slab: Array) -> None:
    if (source.dtype, slab.dtype) == (FLOAT16, FLOAT32) and source.flags.aligned:
        _core.widen_halves(source.view(np.uint16), slab)
    else:
        slab[...] = source


def _narrow(slab: Array, target: Array, surely_fits: bool) -> None:
    is_halved = (slab.dtype, target.dtype) == (FLOAT32, FLOAT16) and target.flags.aligned
    # If a value has become infinite, NumPy's own cast gives its warning.
    if not (is_halved and _core.narrow_to_halves(slab, target.view(np.uint16))):
        target[...] = slab if surely_fits else as_result(slab, target.dtype)
