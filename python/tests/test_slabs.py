"""A large batch of a type that the engine lacks is converted a slab at a time, with the same results."""

import tracemalloc

import numpy as np
import pytest
from scipy.linalg import hadamard

import kronvolve as kv

ENGINE = kv.Engine(device="cpu")

# More than four slabs, of which the last is short.
SIGNS = np.random.default_rng(0).choice([-1, 1], (17000, 64))
SPECTRA = SIGNS @ hadamard(64)


@pytest.mark.parametrize("dtype", ["i1", "i2", "f2"])
@pytest.mark.parametrize("scale", [1, 0])
def test_a_narrow_batch_is_transformed_in_place_with_no_copy_of_it_all(dtype, scale):
    a = (SIGNS * scale).astype(dtype)
    tracemalloc.start()
    assert ENGINE.fwht(a, out=a) is a
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.array_equal(a, SPECTRA * scale)
    assert peak < 2 * a.size


@pytest.mark.parametrize(
    ("given", "result"), [("?", "i8"), ("i2", "i8"), ("f2", "f4"), ("u1", "f8"), ("f4", "f2")]
)
def test_a_new_result_has_its_usual_type_along_any_axis(given, result):
    bits = (SIGNS > 0).astype(given)
    found = ENGINE.fwht(bits.reshape(-1, 64, 2), axis=1, dtype=result)
    assert found.dtype == result
    assert np.array_equal(found, hadamard(64) @ (SIGNS > 0).reshape(-1, 64, 2))


def test_values_that_only_may_overflow_are_checked_before_any_is_replaced():
    a = SIGNS.astype("i2")
    a[0, 0] += 1000
    expected = SPECTRA.copy()
    expected[0] += 1000
    assert np.array_equal(ENGINE.fwht(a, out=a), expected)
    assert np.array_equal(ENGINE.ifwht(a, out=a)[1:], SIGNS[1:])

    for job, last_row, error in (ENGINE.fwht, 1000, OverflowError), (ENGINE.ifwht, np.arange(64), ValueError):
        a = SPECTRA.astype("i2")
        a[-1] = last_row
        before = a.copy()
        with pytest.raises(error):
            job(a, out=a)
        assert np.array_equal(a, before)


def test_a_float16_that_overflows_is_infinite_with_numpys_warning():
    a = SIGNS.astype("f2")
    a[-1] = 2000
    with pytest.warns(RuntimeWarning, match="overflow"):
        ENGINE.fwht(a, out=a)
    assert a[-1].tolist() == [np.inf] + [0] * 63
    assert np.array_equal(a[:-1], SPECTRA[:-1])
