"""The jobs along the last axis that have no op: those on packed truth tables, and the greatest entries."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _core, _host, _resident
from ._gpu_array import GpuArray
from ._messages import warn
from ._numbers import FLOAT32, INT32, INT64, OBJECT, UINT32
from ._request import request_for
from ._resident import HELD_TYPES
from ._task import Task
from ._types import Array, DType, Shape
from ._watch import Native

#: On an input of up to this size, a job ends long before anyone would interrupt it.
BRIEF_BYTES = 2**19

#: The longest table whose spectrum surely fits int32.
LONGEST_IN_INT32 = 2**30

#: The bytes in the words in which the engine takes packed bits.
WORD_BYTES = 4

#: The indices of the greatest entries, and their values.
Greatest: TypeAlias = tuple[Array, Array]


class Anf(NamedTuple):
    """From truth tables to their algebraic normal forms."""

    def check(self, words: Any) -> None:
        _check_tables(words)

    def on_host(self, native: Native, words: Array) -> Array:
        tables = _as_bytes(words)
        if tables.size == 0:
            return words.copy()
        rows, length = tables.shape
        # Zeros after a table change nothing before them.
        padded = _in_whole_words(tables, length if WORD_BYTES % length == 0 else _rounded_up(length))
        job = _core.Job.anf(len(padded), 8 * padded.shape[1])
        forms = native.call(lambda engine: engine.run(job, _viewed(padded, UINT32), None))
        forms = np.ascontiguousarray(forms.view(np.uint8).reshape(padded.shape)[:rows, :length])
        return forms.view(words.dtype.newbyteorder("=")).reshape(words.shape)

    def on_gpu(self, native: Native, words: GpuArray) -> GpuArray:
        job = _core.Job.anf(_rows(words), _bits(words))
        return GpuArray(_resident.run(native, job, words._entries, None, None), words.shape)


class Walsh(NamedTuple):
    """From truth tables to their spectra, or to so many of the greatest entries of each."""

    kept: int | None

    def check(self, words: Any) -> None:
        _check_tables(words)
        if (bits := _bits(words)) < self.length(words):
            warn(
                f"the signs of each table were padded with zeros from {bits} to {self.length(words)}",
                UserWarning,
            )

    def length(self, words: Any) -> int:
        """That of a whole spectrum."""
        return 1 << (_bits(words) - 1).bit_length()

    def dtype(self, words: Any) -> DType:
        return INT32 if self.length(words) <= LONGEST_IN_INT32 else INT64

    def on_host(self, native: Native, words: Array) -> Array | Greatest:
        tables, batch, dtype = _as_bytes(words), words.shape[:-1], self.dtype(words)
        rows, length = tables.shape
        if rows == 0 or (length % dtype.itemsize and WORD_BYTES % length):
            spectra = _unpacked_spectra(native, tables, dtype).reshape(*batch, self.length(words))
            return spectra if self.kept is None else Top(self.kept).on_host(native, spectra)
        padded = _in_whole_words(tables, length)
        job = _core.Job.walsh(len(padded), 8 * length, self.kept)
        result = native.call(lambda engine: engine.run(job, _viewed(padded, dtype), None))[:rows]
        return result.reshape(*batch, -1) if self.kept is None else _of_records(result, batch)

    def on_gpu(self, native: Native, words: GpuArray) -> GpuArray | Greatest:
        job, batch = _core.Job.walsh(_rows(words), _bits(words), self.kept), words.shape[:-1]
        if self.kept == 0:
            return _of_records(np.empty(job.shape, self.dtype(words)), batch)
        result = _resident.run_as(native, job, words._entries, self.dtype(words))
        if self.kept is None:
            return GpuArray(result, (*batch, self.length(words)))
        return _of_records(_resident.download(result).reshape(job.shape), batch)


class Top(NamedTuple):
    """From rows to so many of their entries of the greatest magnitude."""

    kept: int

    def check(self, a: Any) -> None:
        if a.ndim == 0:
            raise ValueError("a has no dimensions; top works along the last one")

    def on_host(self, native: Native, a: Array) -> Greatest:
        comparable = np.abs(a) if a.dtype.kind == "c" else a
        work = _work_type(comparable.dtype)
        if a.size == 0 or work is None:
            indices = _by_sorting(comparable)[..., : min(self.kept, a.shape[-1])]
        else:
            job = _core.Job.top(_rows(a), a.shape[-1], self.kept)
            values = np.require(comparable, work, ["C", "A"])
            indices, _ = _of_records(native.call(lambda engine: engine.run(job, values, None)), a.shape[:-1])
        return indices, np.take_along_axis(a, indices, axis=-1)

    def on_gpu(self, native: Native, a: GpuArray) -> Greatest:
        if a.dtype.kind == "c":
            return self.on_host(native, np.asarray(a))
        job = _core.Job.top(_rows(a), a.shape[-1], self.kept)
        if self.kept == 0:
            return _of_records(np.empty(job.shape, a.dtype), a.shape[:-1])
        records = _resident.download(_resident.run(native, job, a._entries, None, None))
        return _of_records(records.reshape(job.shape), a.shape[:-1])


RowJob: TypeAlias = Anf | Walsh | Top


def _check_tables(words: Any) -> None:
    if words.dtype.kind != "u":
        advice = 'numpy.packbits(bits, axis=-1, bitorder="little") packs zeros and ones'
        if isinstance(words, GpuArray):
            advice += ". A GPU holds no bytes, so upload their .view(numpy.uint32)"
        raise TypeError(f"words must have an unsigned type, not {words.dtype}; {advice}")
    if words.ndim == 0 or words.shape[-1] == 0:
        raise ValueError(f"words must have a table along its last axis, and its shape is {words.shape}")


def _rows(array: Any) -> int:
    return math.prod(array.shape[:-1])


def _bits(words: Any) -> int:
    """Those in one table."""
    return int(8 * words.dtype.itemsize * words.shape[-1])


def _rounded_up(length: int) -> int:
    return length + -length % WORD_BYTES


def _as_bytes(words: Array) -> Array:
    """A row for each table."""
    own = np.ascontiguousarray(words, words.dtype.newbyteorder("<"))
    return own.reshape(_rows(words), words.shape[-1]).view(np.uint8)


def _in_whole_words(tables: Array, length: int) -> Array:
    """Rows of this many bytes, which together fill their words. Zeros are added where they are needed."""
    rows = _rounded_up(len(tables) * length) // length
    if (rows, length) == tables.shape:
        return tables
    return np.pad(tables, [(0, rows - len(tables)), (0, length - tables.shape[1])])


def _viewed(tables: Array, dtype: DType) -> Array:
    return np.require(tables.reshape(-1).view(dtype), requirements=["A"])


def _unpacked_spectra(native: Native, tables: Array, dtype: DType) -> Array:
    """For tables that do not fall into whole words."""
    signs = 1 - 2 * np.unpackbits(tables, axis=-1, bitorder="little").astype(dtype)
    request = request_for(Task("transform", "xor"), (signs.shape,), (dtype,), None, -1, dtype)
    return _host.run(native, request, [signs], None)


def _work_type(dtype: DType) -> DType | None:
    """One of the engine's that holds every value of this one, if there is any."""
    if dtype == OBJECT:
        return None
    widened = np.result_type(dtype, FLOAT32 if dtype.kind == "f" else INT32) if dtype.itemsize < 4 else dtype
    return next((held for held in HELD_TYPES if held == widened.newbyteorder("=")), None)


def _by_sorting(a: Array) -> Array:
    """All indices, from the greatest magnitude down. Sorted backwards, NaN is first and ties keep order."""
    magnitudes = np.frompyfunc(_sort_key, 1, 1)(a) if a.dtype == OBJECT else np.abs(a)
    backwards = np.argsort(magnitudes[..., ::-1], axis=-1, kind="stable")
    return np.asarray(a.shape[-1] - 1 - backwards[..., ::-1], INT64)


def _sort_key(number: Any) -> tuple[bool, Any]:
    """Whether it is NaN, and else its magnitude. That of NumPy's least integer would wrap."""
    magnitude = abs(number.item() if isinstance(number, np.generic) else number)
    is_nan = isinstance(magnitude, float | np.floating) and math.isnan(magnitude)
    return is_nan, 0 if is_nan else magnitude


def _of_records(records: Array, batch: Shape) -> Greatest:
    """Each record has the high and the low part of an index, and a value."""
    high, low, values = (records[..., field].reshape(*batch, records.shape[-2]) for field in range(3))
    return high.astype(INT64) << _core.INDEX_BITS | low.astype(INT64), np.ascontiguousarray(values)
