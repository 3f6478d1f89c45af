"""Truth tables as packed bits, and the greatest entries."""

import dask.array as da
import numpy as np
import pytest

import definitions
import kronvolve as kv
from definitions import assert_same

RANDOM = np.random.default_rng(0)

#: Tables shorter than the engine's words, of whole words, and of neither.
LAYOUTS = [("u1", 1), ("u2", 1), ("u1", 4), ("u4", 2), (">u4", 2), ("u8", 1), ("u1", 3), ("u4", 3)]


def tables(dtype, length, batch=(3,)):
    return RANDOM.integers(0, 256, (*batch, length * np.dtype(dtype).itemsize), np.uint8).view(dtype)


def bits_of(words):
    places = np.arange(8 * words.itemsize, dtype=np.uint64)
    return (
        (words.astype(np.uint64)[..., None] >> places & np.uint64(1))
        .reshape(*words.shape[:-1], -1)
        .astype(int)
    )


def padded(rows):
    length = rows.shape[-1]
    return np.pad(rows, [(0, 0), (0, (1 << (length - 1).bit_length()) - length)])


def greatest(a, k):
    """By the definition, in Python's own numbers."""
    rows = a.reshape(-1, a.shape[-1]).tolist()
    order = [sorted(range(len(row)), key=lambda i, row=row: (-abs(row[i]), i))[:k] for row in rows]
    indices = np.array(order, np.int64).reshape(*a.shape[:-1], min(k, a.shape[-1]))
    return indices, np.take_along_axis(a, indices, axis=-1)


def assert_greatest(found, a, k):
    for part, expected in zip(found, greatest(a, k), strict=True):
        assert part.dtype == expected.dtype
        assert np.array_equal(part, expected)


@pytest.mark.parametrize(("dtype", "length"), LAYOUTS)
def test_a_normal_form_is_the_sum_over_subsets_modulo_2(engine, dtype, length):
    words = tables(dtype, length)
    forms, bits = engine.anf(words), bits_of(words)
    assert (forms.shape, forms.dtype) == (words.shape, words.dtype.newbyteorder("="))
    expected = definitions.transform("or", padded(bits))[:, : bits.shape[-1]] % 2
    assert np.array_equal(bits_of(forms), expected)


@pytest.mark.filterwarnings("ignore:the signs of each table were padded")
@pytest.mark.parametrize(("dtype", "length"), LAYOUTS)
def test_a_spectrum_is_the_transform_of_the_signs(engine, dtype, length):
    words = tables(dtype, length)
    spectra = definitions.transform("xor", padded(1 - 2 * bits_of(words))).astype(np.int32)
    assert_same(engine.walsh(words), spectra, np.int32)
    assert_greatest(engine.walsh(words, top=3), spectra, 3)


def test_tables_may_have_any_strides_and_any_batch():
    words = tables("u1", 17, (2, 3))
    for view in words[..., 1:], words[:, ::-1, :16:2], words[0, 0, 1:9]:
        assert_same(kv.anf(view), kv.anf(view.copy()))
        assert_same(kv.walsh(view), kv.fwht(1 - 2 * bits_of(view)), np.int32)
    assert kv.anf(words[:0]).shape == (0, 3, 17)
    assert kv.walsh(words[:0, :, :8]).shape == (0, 3, 64)
    assert kv.walsh(words[:0, :, :8], top=2)[0].shape == (0, 3, 2)


def test_what_is_no_packed_table_is_refused_or_warned_of():
    with pytest.raises(TypeError, match="packbits"):
        kv.anf([0, 1, 1, 0])
    with pytest.raises(ValueError, match="last axis"):
        kv.walsh(np.uint8(3))
    with pytest.raises(ValueError, match="top must be"):
        kv.walsh(np.uint8([3]), top=-1)
    with pytest.warns(UserWarning, match="from 24 to 32"):
        kv.walsh(np.uint8([1, 2, 3]))


@pytest.mark.parametrize("dtype", ["?", "i1", "u2", ">i4", "u4", "i8", "u8", "f2", "f4", "g", "c8", "O"])
def test_top_takes_every_type(dtype):
    a = RANDOM.integers(-128, 128, (2, 3, 50)).astype(dtype)
    for k in 0, 1, 7, 2**40:
        assert_greatest(kv.top(a, k), a, k)
    assert_greatest(kv.top(a[:, 0, ::-3], 4), a[:, 0, ::-3], 4)


def test_top_is_right_at_the_extremes(engine):
    for a in (
        np.int64([2**63 - 1, 5, -(2**63)]),
        np.uint64([1, 2**63, 2**64 - 1]),
        np.float32([1, -np.inf, 3]),
    ):
        assert_greatest(engine.top(a, 2), a, 2)
    assert engine.top([1, 2**70, -(2**71)], 1)[0].tolist() == [2]
    assert engine.top(np.float32([np.inf, np.nan, 1]), 2)[0].tolist() == [1, 0]
    assert engine.top([1.0, np.nan, 5, 2**70], 2)[0].tolist() == [1, 3]
    assert engine.top(np.array([np.int64(-(2**63)), 5], object), 1)[0].tolist() == [0]


def test_tables_on_the_gpu_stay_there(gpu):
    words = tables("u4", 32)
    x, before = gpu.upload(words), gpu.stats["bytes_downloaded"]
    forms, spectra, found = gpu.anf(x), gpu.walsh(x), gpu.walsh(x, top=2)
    of_spectra = kv.top(spectra, 2)
    assert gpu.stats["bytes_downloaded"] - before < 200
    assert_same(forms, kv.anf(words), np.uint32)
    assert_same(spectra, kv.fwht(1 - 2 * bits_of(words)), np.int32)
    assert_greatest(found, np.asarray(spectra), 2)
    assert_greatest(of_spectra, np.asarray(spectra), 2)
    with pytest.raises(TypeError, match=r"view\(numpy.uint32\)"):
        gpu.anf(gpu.upload(words.view(np.uint8)))


@pytest.mark.parametrize("chunks", [(1, 3), (2, (0, 150, 50)), (3, -1)])
def test_top_takes_any_chunks(chunks):
    a = RANDOM.integers(-20, 21, (3, 200))
    for k in 1, 5, 300:
        indices, values = kv.top(da.from_array(a, chunks=chunks), k)
        assert indices.shape == values.shape == (3, min(k, 200))
        assert_greatest(da.compute(indices, values, scheduler="sync"), a, k)


@pytest.mark.parametrize(("shape", "k", "kept"), [((40,), 0, (0,)), ((0, 3), 2, (0, 2)), ((2, 0), 1, (2, 0))])
def test_a_lazy_top_may_be_empty(shape, k, kept):
    indices, values = da.compute(*kv.top(da.ones(shape, chunks=2), k), scheduler="sync")
    assert (indices.shape, indices.dtype, values.shape, values.dtype) == (kept, np.int64, kept, np.float64)


def test_tables_are_lazy_where_each_is_in_one_chunk():
    words = tables("u2", 4, (5,))
    lazy = da.from_array(words, chunks=(2, -1))
    assert_same(kv.anf(lazy).compute(scheduler="sync"), kv.anf(words), np.uint16)
    assert_same(kv.walsh(lazy).compute(scheduler="sync"), kv.walsh(words), np.int32)
    assert_greatest(da.compute(*kv.walsh(lazy, top=2), scheduler="sync"), kv.walsh(words), 2)
    cut = lazy.rechunk(2)
    with pytest.raises(ValueError, match=r"rechunk\(\{-1: -1\}\)"):
        kv.anf(cut)
    assert_same(kv.anf(cut.rechunk({-1: -1})).compute(scheduler="sync"), kv.anf(words))
