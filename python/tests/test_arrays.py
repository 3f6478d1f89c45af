"""Types, copies and memory maps."""

import tracemalloc
import warnings

import numpy as np
import pytest

import definitions
import kronvolve as kv
from definitions import P, assert_same


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([True, False], np.int64),
        (range(2), np.int64),
        ([2**63 - 1, 0], np.int64),
        ([np.uint64(2**60 + 1), -1], np.int64),
        (np.array([2**63 - 1, 0], np.uint64), np.int64),
        ([2**63, 1], object),
        ([2**63, -1], object),
        ([-(10**30), np.True_], object),
        (np.array([1, 2], object), object),
        ([1, 2.5], np.float64),
    ],
)
def test_the_type_of_a_result_follows_from_the_inputs_and_no_integer_is_rounded(values, dtype):
    x, y = (value if isinstance(value, float) else int(value) for value in values)
    assert_same(kv.fwht(values), [x + y, x - y], dtype)


def test_the_coefficients_of_a_composition_count_towards_its_type():
    assert_same(kv.series.compose([2**70, 1], [0, 3]), [2**70, 3], object)
    assert_same(kv.series.compose([2**70, -1], [0, 3], mod=2**64), [0, 2**64 - 3], np.uint64)
    assert_same(kv.series.compose([], [0, 3]), [0, 0], np.int64)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "u4", ">i8", "u8", "f2", "f4", "f8", "O"])
@pytest.mark.parametrize("mod", [None, 7])
def test_dtype_and_out_choose_another_type(dtype, mod):
    expected = [9, 3] if mod is None else [2, 3]
    assert_same(kv.fwht([6, 3], mod=mod, dtype=dtype), expected, dtype)
    a = np.array([6, 3]).astype(dtype)
    assert kv.fwht(a, mod=mod, out=a) is a
    assert_same(a, expected)


def test_an_unsigned_result_may_pass_int64():
    assert_same(kv.zeta([2**62, 2**62], dtype=np.uint64), [2**62, 2**63], np.uint64)


@pytest.mark.parametrize(
    ("dtype", "values"),
    [
        ("?", [1, 1]),
        ("i1", [100, 100]),
        ("u2", [1, 2]),
        ("i4", [2**30, 2**30]),
        ("u4", [1, 2]),
        ("i8", [2**62] * 2),
    ],
)
def test_a_value_that_does_not_fit_changes_nothing(dtype, values):
    a = np.array(values, dtype)
    for _ in range(2):
        with pytest.raises(OverflowError, match="dtype=object"):
            kv.fwht(a, out=a)
    assert a.tolist() == values


def test_fractions_leave_an_array_as_it_was():
    a = np.array([1, 2, 3, 5])
    with pytest.raises(ValueError, match=r"fractions.*dtype=float64"):
        kv.ifwht(a, out=a)
    assert a.tolist() == [1, 2, 3, 5]


def test_an_empty_batch_gives_an_empty_result():
    assert_same(kv.convolve("poly", np.zeros((0, 3), int), [1, 2]), np.zeros((0, 4)), np.int64)
    assert_same(kv.series.project([1, 1], [1, 1], 0), [], np.int64)


@pytest.mark.parametrize(
    ("call", "shape"),
    [
        (lambda: kv.fwht(np.ones(3)), (4,)),
        (lambda: kv.convolve("or", np.ones(4), np.ones(2)), (4,)),
        (lambda: kv.series.project([1, 1, 1], [1, 1, 1], 9), (9,)),
    ],
)
def test_padding_warns_at_the_callers_line_every_time(call, shape):
    for _ in range(2):
        with pytest.warns(UserWarning, match="padded with zeros from . to 4") as caught:
            assert call().shape == shape
        assert caught[0].filename == __file__


def test_what_needs_no_padding_does_not_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same(kv.zeta([1, 2, 3]), [1, 3, 4])
        assert_same(kv.convolve("poly", [1, 2, 3], [1]), [1, 2, 3])


def test_a_repeated_call_sees_what_has_changed():
    a, axes = np.arange(16).reshape(4, 4), [0]
    for _ in range(2):
        for view in a, a.T, a.astype(np.int32), a.view(np.uint64), a.reshape(2, 8):
            assert_same(kv.fwht(view), definitions.transform("xor", view), np.int64)
        assert_same(kv.fwht(a, axis=axes), definitions.transform("xor", a, axes))
        axes[0] = 1
    words = np.ones(2, np.uint32)
    assert_same(kv.fwht(words, mod=7, out=words), [2, 0])
    with pytest.raises(TypeError, match="mod must be an integer"):
        kv.fwht(words, mod=7.0, out=words)
    words.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        kv.fwht(words, mod=7, out=words)


def numpy_peak(call):
    """The most bytes that NumPy and Python hold during a call. The engine's own are not traced."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(
    ("dtype", "mod"),
    [("u4", P), ("u8", 2**64), ("i8", P), ("i4", None), ("i8", None), ("f4", None), ("c16", None)],
)
def test_a_contiguous_array_of_a_native_type_is_not_copied(dtype, mod, order):
    a, out = (np.ones((256, 256), dtype, order=order) for _ in range(2))
    assert numpy_peak(lambda: kv.fwht(a, mod=mod, out=out)) < a.nbytes / 4
    assert numpy_peak(lambda: kv.fwht(a, mod=mod, out=a)) < a.nbytes / 8
    assert (a == out).all()
    assert (a[:, 0] == 256).all()
    assert not a[:, 1:].any()
    assert numpy_peak(lambda: kv.fwht(a[::-1], mod=mod, out=out)) >= a.nbytes


def test_memory_maps_are_read_and_written(tmp_path):
    a = np.arange(1024, dtype=np.uint32)
    expected = definitions.transform("or", a[:64])
    np.save(tmp_path / "a.npy", a)
    assert_same(kv.zeta(np.load(tmp_path / "a.npy", mmap_mode="r")[:64], mod=P), expected)
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r+")
    assert kv.zeta(mapped, mod=P, out=mapped) is mapped
    mapped.flush()
    assert_same(np.load(tmp_path / "a.npy")[:64], expected)


def test_two_maps_of_one_file_count_as_overlapping(tmp_path):
    a = np.ones(1 << 18, np.uint32)
    np.save(tmp_path / "a.npy", a)
    source, target = (np.load(tmp_path / "a.npy", mmap_mode=mode) for mode in ("r", "r+"))
    kv.convolve("subset", source, source, mod=P, out=target)
    assert_same(target, [2 ** subset.bit_count() for subset in range(1 << 18)])


@pytest.mark.parametrize("one", [np.True_, np.array(True), np.array(1), np.uint8(1)], ids=repr)
def test_a_list_of_integers_is_exact_whatever_type_they_have(one):
    large = 2**63 + 1
    assert_same(kv.fwht([one, large, -1, 0]), [large, -large, large + 2, 2 - large], object)


@pytest.mark.parametrize("dtype", ["int64", "int16", "float64"])
def test_a_masked_out_is_unmasked_however_the_result_gets_there(dtype):
    out = np.ma.masked_all(2, dtype)
    assert kv.fwht([1, 2], out=out) is out
    assert out.tolist() == [3, -1]


@pytest.mark.parametrize("shape", [(64,), (5, 3, 4), (2, 32)])
def test_an_array_that_is_converted_in_parts_keeps_every_value(shape, monkeypatch):
    monkeypatch.setattr(kv._numbers, "SLAB", 7)
    a = np.arange(-9, np.prod(shape) - 9).reshape(shape)
    for given in a, a.astype(float), a.astype(object), a[..., ::-1].astype(">i2")[..., ::-1]:
        assert_same(kv.transform("same:2", given, mod=7), a % 7)


def test_long_integers_keep_every_digit_and_their_sign(engine):
    sizes = [2**bits + step for bits in (31, 32, 63, 64, 96, 127, 128, 5000) for step in (-1, 0, 1)]
    values = [0, *sizes, *(-size for size in sizes)]
    assert (
        engine.transform(f"max:{len(values)}", values).tolist()
        == np.cumsum(np.array(values, object)).tolist()
    )
    assert engine.convolve(f"same:{len(values)}", values, values).tolist() == [value**2 for value in values]
