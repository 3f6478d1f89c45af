"""The operators and methods of an array on the GPU."""

import collections
import contextlib
import operator

import numpy as np
import pytest

import definitions
import kronvolve as kv
from definitions import assert_same

RANDOM = np.random.default_rng(0)
TABLE = RANDOM.integers(-99, 100, (4, 256))
OPERATORS = [operator.add, operator.sub, operator.mul]


@contextlib.contextmanager
def downloading_no_array(engine):
    before = engine.stats["bytes_downloaded"]
    yield
    assert engine.stats["bytes_downloaded"] - before <= 128


@pytest.mark.parametrize("dtype", ["i4", "i8"])
def test_a_chain_on_integers_downloads_only_what_is_asked_for(gpu, dtype):
    x, y = gpu.upload(TABLE.astype(dtype)), gpu.upload(TABLE[1].astype(dtype))
    with downloading_no_array(gpu):
        greatest = abs(gpu.fwht(x) * y - 3).max(axis=-1)
        entry = gpu.ifwht(gpu.fwht(x))[3, 5]
    spectra = definitions.transform("xor", TABLE)
    assert_same(greatest, abs(spectra * TABLE[1] - 3).max(axis=-1), np.int64)
    assert isinstance(entry, np.int64)
    assert entry == TABLE[3, 5]


@pytest.mark.parametrize("apply", OPERATORS)
def test_operators_broadcast_as_numpys_do(gpu, apply):
    a = TABLE[:, :6].reshape(4, 2, 3)
    for b in a[::-1], a[0], a[:, :1], a[:1, :, :1], TABLE[0, :5].reshape(5, 1, 1, 1):
        x, y = gpu.upload(a), gpu.upload(b)
        assert_same(apply(x, y), apply(a, b), np.int64)
        assert_same(apply(y, x), apply(b, a), np.int64)
    for number in 3, -(2**40), True:
        assert_same(apply(x, number), apply(a, int(number)), np.int64)
    assert_same(apply(7, x), apply(7, a), np.int64)
    with pytest.raises(ValueError, match="broadcast"):
        apply(x, gpu.upload([1, 2]))


@pytest.mark.parametrize(
    ("dtype", "other", "result"),
    [
        ("u4", -5, "i8"),
        ("u8", -5, "i8"),
        ("f4", 0.5, "f4"),
        ("f4", 2**70, "f4"),
        ("i4", 0.5, "f8"),
        ("c8", 2j, "c8"),
    ],
)
def test_the_type_of_a_result_follows_from_the_types_of_its_operands(gpu, dtype, other, result):
    a = np.array([0, 1, 6], dtype)
    x = gpu.upload(a)[:]
    assert_same(x * other, a.astype(result) * np.array(other, result), result)
    assert_same(-x, -a.astype(result if result != "f8" else "i8"))
    assert_same(abs(x), abs(a))
    assert x.sum() == 7
    assert x.sum().dtype == a.sum().dtype


def test_integers_are_exact_or_raise(gpu):
    x = gpu.upload([2**62, -(2**62), 1])
    assert_same(x * gpu.upload([1, 2, 2**62]), [2**62, -(2**63), 2**62])
    assert_same(gpu.upload([-(2**63), -1]) + 2**63, [0, 2**63 - 1])
    assert_same(abs(gpu.upload(np.int32([-(2**31)]))), [2**31])
    assert (x + 0).sum() == 1
    least = gpu.upload([-(2**63)])
    for overflow in (
        lambda: x + x,
        lambda: -least,
        lambda: abs(least),
        lambda: abs(x).sum(),
        lambda: x * 2**70,
    ):
        with pytest.raises(OverflowError, match="dtype=object"):
            overflow()
    assert (np.asarray(x, dtype=object) * 4)[0] == 2**64
    with pytest.raises(ValueError, match="fractions"):
        gpu.ifwht(gpu.upload([1, 0]))


@pytest.mark.parametrize("mod", [7, 2**32, 2**61 - 1])
def test_an_array_remembers_its_modulus(gpu, mod):
    a = definitions.as_objects(TABLE[:2, :8]) % mod
    x = gpu.upload(TABLE[:2, :8], mod=mod)
    y = gpu.zeta(x, mod=mod).reshape(-1)[8:]
    b = definitions.transform("or", a)[1]
    assert_same(5 - x * y + -x, (5 - a * b - a) % mod, x.dtype)
    assert_same(abs(x) + gpu.upload(TABLE[0, :8]), (a + a[0]) % mod, x.dtype)
    assert_same(x.sum(axis=1), a.sum(axis=1) % mod, x.dtype)
    assert x.max() == a.max()
    with pytest.raises(ValueError, match="mod=5"):
        x + gpu.upload([1], mod=5)
    with pytest.raises(TypeError, match="must be an integer"):
        x * 0.5


@pytest.mark.parametrize("mod", [7, 2**32, 2**61 - 1, 2**64])
@pytest.mark.parametrize("dtype", ["i4", "i8"])
def test_signed_integers_become_residues_on_the_gpu(gpu, mod, dtype):
    mask = TABLE[0].astype(dtype)
    mask[:2] = np.iinfo(dtype).min, np.iinfo(dtype).max
    x, y = gpu.upload(TABLE, mod=mod), gpu.upload(mask)
    with downloading_no_array(gpu):
        product = x * y
    assert_same(product, definitions.as_objects(TABLE) * definitions.as_objects(mask) % mod, x.dtype)


def test_negation_keeps_an_infinity(gpu):
    assert np.asarray(-gpu.upload([np.inf, -1])).tolist() == [-np.inf, 1]
    assert np.asarray(-gpu.upload([complex(np.inf, 1)])).tolist() == [complex(-np.inf, -1)]


@pytest.mark.parametrize("dtype", ["i4", "u4", "i8", "f4"])
@pytest.mark.parametrize("name", ["sum", "max", "min"])
def test_reductions_give_numpys_results(gpu, name, dtype):
    a = TABLE.reshape(4, 2, 128).astype(dtype)
    x = gpu.upload(a)
    for axis in None, 0, -1, (0, 2), ():
        found, expected = getattr(x, name)(axis), getattr(a, name)(axis)
        assert (type(found), found.dtype) == (type(expected), expected.dtype)
        assert np.array_equal(found, expected)
    assert getattr(x, name)(1, keepdims=True).shape == (4, 1, 128)


def test_an_index_gives_a_part_or_a_number(gpu):
    a = TABLE.reshape(4, 8, 32)
    x = gpu.upload(TABLE).reshape(4, -1, 32)
    for index in 1, -1, (2, 3), np.s_[1:3], np.s_[-1, 5:], np.s_[0, 1, -4:100], np.s_[2:1], np.int8(2):
        assert_same(x[index], a[index], np.int64)
    assert gpu.upload(np.complex64([1j, 2, 3j]))[2] == 3j
    for index in 4, (0, -9), (0, 0, 0, 0), np.s_[::2], np.s_[:, 0], [0, 1], True, 1.0, ..., None:
        with pytest.raises(IndexError):
            x[index]
    with pytest.raises(ValueError, match="reshape"):
        x.reshape(3, -1)
    assert not np.iterable(x)


def test_a_reshaped_array_is_a_view(gpu):
    x = gpu.upload([1, 2, 3, 4])
    pairs = x.reshape(2, 2)
    gpu.zeta(pairs, out=pairs)
    gpu.convolve("or", x, [2, 0, 0, 0], out=x)
    assert_same(pairs, [[2, 6], [6, 14]])


@pytest.mark.filterwarnings("ignore:the matrix subclass")
def test_numpy_works_on_the_downloaded_values(gpu):
    x = gpu.upload([3, 5, 6, 4], mod=7)
    assert x.sum() == 4
    assert (np.sum(x), np.max(x), np.min(a=x), np.mean(x)) == (18, 6, 3, 4.5)
    for result in (
        x + np.full(4, 9),
        np.full(4, 9) + x,
        x + np.int8(9),
        np.float64(9) + x,
        np.add(x, 9),
        np.reshape(x, 4) + 9,
    ):
        assert type(result) is np.ndarray
        assert result.tolist() == [12, 14, 15, 13]
    assert (x - np.mean(x)).tolist() == [-1.5, 0.5, 1.5, -0.5]
    assert np.asarray(np.ma.reshape(x, (2, 2))).tolist() == [[3, 5], [6, 4]]
    assert np.ma.reshape(x, (2, 2), order="F").tolist() == [[3, 6], [5, 4]]
    assert (np.array([[1, 0, 0, 2]]).view(np.matrix) * x.reshape(4, 1)).tolist() == [[11]]
    for pair in [x, x], collections.deque([x, x]):
        assert np.concatenate(pair).tolist() == [3, 5, 6, 4] * 2
    with downloading_no_array(gpu):
        assert np.shape(gpu.upload(TABLE)) == (4, 256)
    with pytest.raises(TypeError):
        np.copyto(x, 0)
    with pytest.raises(ValueError, match="another engine"):
        x + kv.Engine().upload([1])
