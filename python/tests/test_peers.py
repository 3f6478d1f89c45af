"""Answers beside those of sympy, SciPy and FLINT, on the CPU and on an adapter."""

import flint
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import sympy
from sympy.discrete import convolutions, transforms

from definitions import P, assert_same


def integers(shape, bits=20, seed=0):
    return np.random.default_rng(seed).integers(-(2**bits), 2**bits, shape)


def test_the_short_names_are_sympys_transforms(engine):
    a = integers(64).tolist()
    assert_same(engine.fwht(a), transforms.fwht(a), np.int64)
    assert_same(engine.ifwht(a, dtype=np.float32), [float(x) for x in transforms.ifwht(a)], np.float32)
    for superset in False, True:
        sums = transforms.mobius_transform(a, subset=not superset)
        assert_same(engine.zeta(a, superset=superset), sums)
        differences = transforms.inverse_mobius_transform(a, subset=not superset)
        assert_same(engine.mobius(a, superset=superset), differences)
    assert_same(engine.ntt(a, mod=P), transforms.ntt(a, P), np.uint32)
    assert_same(engine.intt(a, mod=P), transforms.intt(a, P), np.uint32)


@pytest.mark.parametrize(
    ("op", "peer"),
    [
        ("xor", convolutions.convolution_fwht),
        ("or", convolutions.covering_product),
        ("and", convolutions.intersecting_product),
        ("subset", convolutions.convolution_subset),
    ],
)
def test_convolutions_over_bitmasks_are_sympys(engine, op, peer):
    a, b = integers((2, 32)).tolist()
    expected = [int(value) for value in peer(a, b)]
    assert_same(engine.convolve(op, a, b), expected, np.int64)
    assert_same(engine.convolve(op, a, b, mod=P), [value % P for value in expected], np.uint32)


def test_each_order_and_norm_is_a_form_of_scipys_hadamard_matrix(engine):
    hadamard = scipy.linalg.hadamard(32)
    sign_changes = np.count_nonzero(np.diff(hadamard), axis=1)
    rows = {
        "natural": hadamard,
        "reversed": hadamard[[int(f"{row:05b}"[::-1], 2) for row in range(32)]],
        "sequency": hadamard[np.argsort(sign_changes)],
    }
    a = integers((32, 3), bits=8).astype(np.float32)
    for order, matrix in rows.items():
        for norm, scale in ("backward", 1), ("forward", 1 / 32), ("ortho", 32**-0.5):
            spectrum = engine.fwht(a, order=order, norm=norm, axis=0)
            np.testing.assert_allclose(spectrum, scale * matrix @ a, atol=1e-3)
            np.testing.assert_allclose(engine.ifwht(spectrum, order=order, norm=norm, axis=0), a, atol=1e-3)


def test_a_complex_transform_is_the_matrix_times_the_vector(engine):
    a = (integers((3, 16), bits=8) + 1j * integers((3, 16), bits=8, seed=1)).astype(np.complex64)
    assert_same(engine.fwht(a), a @ scipy.linalg.hadamard(16), np.complex64)


def test_a_matrix_op_is_a_kronecker_product(engine):
    low, high, a = integers((3, 3), bits=4), integers((2, 2), bits=4, seed=1), integers(24)
    expected = np.kron(high, np.kron(scipy.linalg.hadamard(4), low)) @ a
    assert_same(engine.transform([low, "xor@2", high.tolist()], a), expected)
    assert_same(engine.transform(low, a[:9], mod=P), np.kron(low, low) @ a[:9] % P)
    assert_same(engine.transform(high / 4, a[:2] % 64, dtype=np.float32), high / 4 @ (a[:2] % 64))


def test_poly_over_two_axes_is_scipys_full_convolution(engine):
    a, b = integers((5, 7), bits=8), integers((3, 4), bits=8, seed=1)
    assert_same(engine.convolve("poly", a, b, axis=(0, 1)), scipy.signal.convolve2d(a, b))


@pytest.mark.parametrize("mod", [P, 10**9 + 7, 2**61 - 1])
def test_modular_products_are_flints(engine, mod):
    a, b = integers((2, 256), bits=62).tolist()
    product = flint.nmod_poly(a, mod) * flint.nmod_poly(b, mod)
    assert_same(engine.convolve("poly", a, b, mod=mod), [int(term) for term in product])
    for op, constant in ("nega:256", 1), ("add:256", -1), ("trunc:256", 0):
        remainder = product % flint.nmod_poly([constant, *[0] * 255, 1], mod)
        assert_same(engine.convolve(op, a, b, mod=mod), [int(term) for term in remainder])


def test_integers_of_any_size_are_flints(engine):
    a, b = [3**70, -(5**40), 7], [-(2**63), 2**63]
    product = flint.fmpz_poly(a) * flint.fmpz_poly(b)
    assert_same(engine.convolve("poly", a, b), [int(term) for term in product], object)
    power = flint.fmpz_poly([1, -2, 3]) ** 40
    assert_same(engine.power("poly", [1, -2, 3], 40, dtype=object), [int(term) for term in power], object)


def test_subset_sums_are_a_product_of_binomials(engine):
    counts, x = [3, 0, 2**40 + P, 1, 70], flint.nmod_poly([0, 1], P)
    product = flint.nmod_poly([1], P)
    for value, count in enumerate(counts):
        product = product * (1 + x**value).pow_mod(count, x**5 - 1) % (x**5 - 1)
    assert_same(engine.subset_sums("add:5", counts, mod=P), [int(term) for term in product], np.uint32)


def test_series_of_all_ones_count_partitions(engine):
    sizes = [subset.bit_count() for subset in range(32)]
    blocks = [min(size, 1) for size in sizes]
    bell = [int(sympy.bell(size)) for size in sizes]

    def onto(size, parts):
        return int(sympy.functions.combinatorial.numbers.stirling(size, parts) * sympy.factorial(parts))

    assert_same(engine.series.exp(blocks), bell, np.int64)
    assert_same(engine.series.log(bell), blocks)
    assert_same(engine.series.inverse([1] * 32), [(-1) ** size for size in sizes])
    assert_same(engine.series.compose([0, 0, -1], blocks, mod=P), [-onto(size, 2) % P for size in sizes])
    assert_same(engine.series.project(blocks, [0] * 31 + [1], 7), [onto(5, parts) for parts in range(7)])


def test_the_ntt_of_fips_204_evaluates_at_odd_powers_of_its_root(engine):
    q, a = 8380417, integers(256).tolist()
    points = [pow(1753, 2 * int(f"{index:08b}"[::-1], 2) + 1, q) for index in range(256)]
    expected = [int(flint.nmod_poly(a, q)(point)) for point in points]
    assert_same(engine.transform("nega:256", a, mod=q, root=1753, order="reversed"), expected)


def test_an_ntt_along_several_axes_takes_each_ones_length(engine):
    a = integers((4, 1, 8))
    expected = np.apply_along_axis(lambda line: transforms.ntt(line.tolist(), P), 0, a)
    expected = np.apply_along_axis(lambda line: transforms.ntt(line.tolist(), P), 2, expected)
    assert_same(engine.ntt(a, mod=P, axis=(0, 1, 2)), expected)
