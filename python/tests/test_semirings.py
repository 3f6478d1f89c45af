"""Semirings, witnesses, and series on floats."""

import functools

import dask.array as da
import numpy as np
import pytest

import kronvolve as kv
from definitions import assert_same

INF = np.inf
SEMIRINGS = {
    "min-plus": (np.minimum, np.add),
    "max-plus": (np.maximum, np.add),
    "min-max": (np.minimum, np.maximum),
    "max-min": (np.maximum, np.minimum),
    "logsumexp": (np.logaddexp, np.add),
}
WORTH = [0, 1, 1, 5, 2, 2, 2, 6]


def subsets(whole):
    return [part for part in range(whole + 1) if part & ~whole == 0]


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_jobs_along_the_first_axis_are_those_of_the_definition(engine, semiring):
    plus, times = SEMIRINGS[semiring]
    a, b = np.random.default_rng(1).normal(size=(2, 16, 3)).astype(np.float32)
    total = functools.partial(functools.reduce, plus)
    zeta = [total(a[part] for part in subsets(whole)) for whole in range(16)]
    product = [total(times(a[part], b[whole ^ part, 0]) for part in subsets(whole)) for whole in range(16)]
    np.testing.assert_allclose(engine.zeta(a, semiring=semiring, axis=0), zeta, atol=1e-5)
    found = engine.convolve("subset", a, b[:, :1], semiring=semiring, axis=0)
    np.testing.assert_allclose(found, product, atol=1e-5)
    assert found.dtype == np.float32


def test_series_take_floats(engine):
    moments = np.array([1, 0.5, 0.25, 0.375], np.float32)
    assert engine.series.log(moments).tolist() == [0, 0.5, 0.25, 0.25]
    assert engine.series.tree(moments).tolist() == [0, 0.5, 0.25, 0.046875]
    assert engine.series.compose([0.5, 0, 2], moments).tolist() == [2.5, 2, 1, 2]
    assert engine.series.compose([1.0, 0, 2], moments).tolist() == [3, 2, 1, 2]
    assert engine.series.project(moments, moments, 2).tolist() == [1, 1.453125]


@pytest.mark.parametrize("given", [np.int32, np.int64, np.float32, np.float64, ">i4", ">f8"])
@pytest.mark.parametrize("asked", [np.int32, np.int64, np.float32, np.float64])
def test_infinities_survive_every_change_of_type(given, asked):
    def typed(dtype):
        limits = np.iinfo(dtype) if np.dtype(dtype).kind == "i" else None
        return np.array([limits.max, 7, limits.min] if limits else [INF, 7, -INF], dtype)

    # The second call repeats the first, by a shorter path.
    for _ in range(2):
        assert_same(kv.transform("same:3", typed(given), semiring="min-max", dtype=asked), typed(asked))


@pytest.mark.parametrize(
    ("values", "semiring", "dtype"),
    [
        (np.array([1, 2], np.uint8), "min-plus", np.int64),
        (np.array([1, 2], object), "max-min", np.int64),
        ([True, False], "max-plus", np.int64),
        ([1, INF], "min-plus", np.float64),
        ([1, 2], "logsumexp", np.float64),
        (np.array([1, 2], np.float16), "logsumexp", np.float32),
    ],
)
def test_the_type_of_a_result_follows_from_the_inputs(values, semiring, dtype):
    assert kv.zeta(values, semiring=semiring).dtype == dtype


def test_witnesses_are_nested_as_the_batch_is(engine):
    values, blocks = engine.series.exp(WORTH, semiring="max-plus", witness=True)
    assert (values[-1], blocks) == (7, [3, 4])
    assert engine.zeta(WORTH, semiring="max-plus", witness=0)[1] == [0]
    assert engine.series.exp(WORTH, semiring="max-plus", witness=np.int8(5))[1] == [1, 4]

    table = np.random.default_rng(2).permutation(48).reshape(2, 8, 3)
    for array in table, np.asfortranarray(table):
        found = engine.zeta(array, semiring="max-plus", witness=True, axis=1)[1]
        assert found == table.argmax(axis=1)[..., None].tolist()
    assert engine.zeta(np.empty((2, 0, 4)), semiring="max-plus", witness=True)[1] == [[], []]


def test_a_witness_outlives_an_input_that_is_overwritten_or_on_the_gpu(gpu):
    worth = np.array(WORTH, np.int64)
    held, blocks = gpu.series.exp(gpu.upload(worth), semiring="max-plus", witness=True)
    assert (np.asarray(held)[-1], blocks) == (7, [3, 4])
    values, blocks = kv.series.exp(worth, semiring="max-plus", witness=True, out=worth)
    assert (values is worth, blocks) == (True, [3, 4])


def test_dask_needs_the_axis_in_one_chunk():
    table = np.random.default_rng(3).normal(size=(4, 8))
    lazy = kv.zeta(da.from_array(table, chunks=(2, 8)), semiring="max-plus")
    assert lazy.compute()[:, -1].tolist() == table.max(axis=1).tolist()
    cut = da.from_array(table, chunks=4)
    with pytest.raises(ValueError, match="rechunk"):
        kv.zeta(cut, semiring="max-plus")
    with pytest.raises(ValueError, match="rechunk"):
        kv.convolve("subset", cut, cut)
    with pytest.raises(TypeError, match="compute"):
        kv.zeta(cut, semiring="max-plus", witness=True)


@pytest.mark.parametrize(
    ("values", "options", "error", "words"),
    [
        ([1, 2], {"semiring": "tropical"}, ValueError, "min-plus"),
        ([1, 2], {"semiring": None}, TypeError, "string"),
        ([1, 2], {"mod": 7}, ValueError, "mod"),
        ([1, -INF], {}, ValueError, "-inf"),
        ([1, np.nan], {}, ValueError, "NaN"),
        ([1, 1j], {}, TypeError, "complex"),
        ([1, 2], {"dtype": np.uint8}, TypeError, "int32"),
        ([1, 2.5], {"dtype": np.int32}, ValueError, "2.5"),
        ([1, 2**31 - 1], {"dtype": np.int32}, OverflowError, "dtype=int64"),
        ([1, 2**70], {}, OverflowError, "dtype=float64"),
        ([1, 1e300], {"dtype": np.float32}, OverflowError, "dtype=float64"),
        ([0, 2**62, 2**62, 2**63 - 1], {}, OverflowError, "float64"),
        ([1, 2], {"witness": 2}, ValueError, "its last is 1"),
        ([1, 2], {"witness": -1}, ValueError, "witness"),
        ([1, 2], {"witness": True, "semiring": "logsumexp"}, ValueError, "no witness"),
    ],
)
def test_each_refusal_names_its_cause(values, options, error, words):
    with pytest.raises(error, match=words):
        kv.series.exp(values, **{"semiring": "min-plus", **options})
