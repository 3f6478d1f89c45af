"""The arrays of other libraries keep their values, and a warning says where they would lose their meaning."""

import ctypes

import dask.array as da
import ml_dtypes
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

import kronvolve as kv


class OnlyDLPack:
    def __init__(self, array, device=1):
        self.array, self.device = array, device

    def __dlpack__(self, **options):
        return self.array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.device, 0


class Bfloat16Tensor(OnlyDLPack):
    """As PyTorch's, it refuses `numpy.asarray`, and gives DLPack's code for bfloat16."""

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Got unsupported ScalarType BFloat16")

    def __dlpack__(self, **_):
        capsule = self.array.view(np.uint16).__dlpack__()
        signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        tensor = signature(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, b"dltensor")
        # The code of the type follows a pointer and three 32-bit fields.
        ctypes.c_uint8.from_address(tensor + ctypes.sizeof(ctypes.c_void_p) + 12).value = 4
        return capsule


def over_field(values, prime, degree=1):
    """An array whose class describes its field, as those of the galois package do."""
    return np.array(values).view(type("GF", (np.ndarray,), {"characteristic": prime, "order": prime**degree}))


def test_dlpack_is_taken_without_a_copy(engine):
    array = np.array([[1, 2], [3, 5]], np.float32)
    assert engine.fwht(OnlyDLPack(array.T)).tolist() == [[4, -2], [7, -3]]
    assert engine.fwht([OnlyDLPack(row) for row in array]).tolist() == [[3, -1], [8, -2]]
    assert np.shares_memory(kv._inputs.as_array(OnlyDLPack(array), "a", kv._inputs.Reading()), array)
    with pytest.raises(TypeError, match="copy it to the CPU"):
        engine.fwht(OnlyDLPack(array, device=2))


@pytest.mark.parametrize("wrap", [np.asarray, list, Bfloat16Tensor, lambda array: da.from_array(array, 2)])
def test_bfloat16_gives_float32(engine, wrap):
    # The first sum needs more bits than bfloat16 has, and the last value more range than float16.
    array = np.array([256, 9, -0.5, 9, 0, 9, 2.0**100, 9], ml_dtypes.bfloat16)[::2]
    result = np.asarray(engine.zeta(wrap(array)))
    assert (result.dtype, result.tolist()) == (np.float32, [256, 255.5, 256, 2.0**100])


@pytest.mark.parametrize("wrap", [np.asarray, Bfloat16Tensor, lambda array: da.from_array(array, 1)])
@pytest.mark.parametrize("integers", [{"mod": 7}, {"dtype": int}])
def test_a_bfloat16_that_may_be_rounded_is_no_integer(wrap, integers):
    assert np.asarray(kv.zeta(wrap(np.array([1, 2], ml_dtypes.bfloat16)), **integers)).tolist() == [1, 3]
    with pytest.raises(ValueError, match="whole numbers up to 255"):
        np.asarray(kv.zeta(wrap(np.array([257, 1], ml_dtypes.bfloat16)), **integers))


def test_a_series_whose_labels_are_no_keys_is_not_advised_to_become_a_dict():
    pairs, with_gap = pd.MultiIndex.from_tuples([(0, 1), (1, 0)]), pd.Index(["a", None], dtype="string")
    for index in [1, 1], pairs, with_gap, pd.date_range("2020", periods=2):
        with pytest.warns(UserWarning, match="order; give its to_numpy"):
            kv.zeta(pd.Series([1, 2], index=index))


def test_a_series_warns_unless_its_index_counts_from_0():
    assert kv.zeta(pd.Series([1, 2])).tolist() == [1, 3]
    assert kv.zeta(pd.Series([1, 2], index=[0, 1])).tolist() == [1, 3]
    for index in [1, 0], ["10", "01"]:
        series = pd.Series([1, 2], index=index)
        for given in series, [series]:
            with pytest.warns(UserWarning, match="to_dict"):
                assert kv.zeta(given).ravel().tolist() == [1, 3]
        assert kv.zeta(series.to_numpy()).tolist() == [1, 3]
    assert kv.zeta(pd.Series([1, 2], index=["10", "01"]).to_dict()).tolist() == [0, 2, 1, 3]


def test_an_array_over_a_field_warns_unless_mod_is_that_field():
    array = over_field([3, 6], 7)
    assert kv.fwht(array, mod=7).tolist() == kv.ntt(array, mod="7").tolist() == [2, 4]
    assert kv.fwht([array], mod=7).tolist() == [[2, 4]]
    assert kv.fwht(np.asarray(array)).tolist() == [9, -3]
    for mod in None, 5:
        with pytest.warns(UserWarning, match="give mod=7"):
            kv.fwht(array, mod=mod)
    for mod in None, 2, 256:
        with pytest.warns(UserWarning, match=r"GF\(256\).*no mod gives"):
            kv.zeta(over_field([3, 6], 2, 8), mod=mod)


def test_a_lazy_wrapper_warns_that_it_is_computed_whole():
    whole = xr.DataArray([1, 2, 3, 4])
    chunked, expected = whole.chunk(2), [1, 3, 4, 10]
    with pytest.warns(UserWarning, match="computed whole"):
        assert kv.zeta(chunked).tolist() == expected
    assert kv.zeta(chunked.data).compute().tolist() == expected
    for eager in whole, chunked.compute(), zarr.array(whole.data, chunks=2):
        assert kv.zeta(eager).tolist() == expected
