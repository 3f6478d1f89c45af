"""The NumPy loops that someone would write by hand, as peers for `cliffs.py`. Moduli are below 2^31."""

from typing import Any

import numpy as np


def fwht(a: Any) -> Any:
    for bit in range(len(a).bit_length() - 1):
        pairs = a.reshape(-1, 2, 1 << bit)
        a = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1).ravel()
    return a


def subset_sums(counts: Any, modulus: int) -> Any:
    sums = np.eye(1, len(counts), dtype=np.int64)[0]
    for item in np.repeat(np.arange(len(counts)), counts):
        sums = (sums + np.roll(sums, item)) % modulus
    return sums


def power_by_xor(a: Any, exponent: int, modulus: int) -> Any:
    base, power = fwht(a.astype(np.int64)) % modulus, np.ones(len(a), np.int64)
    for bit in f"{exponent:b}":
        power = power * power % modulus
        if bit == "1":
            power = power * base % modulus
    return fwht(power) % modulus * pow(len(a), -1, modulus) % modulus


def convolve_by_max(a: Any, b: Any, radix: int, modulus: int) -> Any:
    """For arrays of two digits."""
    x, y = (it.astype(np.int64).reshape(radix, radix).cumsum(0).cumsum(1) % modulus for it in (a, b))
    return np.diff(np.diff(x * y % modulus, axis=0, prepend=0), axis=1, prepend=0).ravel() % modulus


def _sum_over_subsets(ranks: Any, sign: int, modulus: int) -> Any:
    for bit in range(len(ranks) - 1):
        pairs = ranks.reshape(-1, 2, 1 << bit)
        pairs[:, 1] += sign * pairs[:, 0]
    return ranks % modulus


def series_inverse(a: Any, modulus: int) -> Any:
    """Inverts the polynomial of ranks at each set."""
    sets = np.arange(len(a))
    sizes = np.array([it.bit_count() for it in range(len(a))])
    ranks = np.zeros((len(a).bit_length(), len(a)), np.int64)
    ranks[sizes, sets] = a
    ranks, inverse = _sum_over_subsets(ranks, 1, modulus), np.empty_like(ranks)
    inverse[0] = pow(int(a[0]), -1, modulus)
    for rank in range(1, len(ranks)):
        total = (ranks[rank:0:-1] * inverse[:rank] % modulus).sum(axis=0)
        inverse[rank] = -total % modulus * inverse[0] % modulus
    return _sum_over_subsets(inverse, -1, modulus)[sizes, sets]


def splits(bits: int) -> tuple[Any, Any, Any]:
    """Every pair of disjoint sets, ordered by their union, and where each union's pairs start."""
    left, right = np.zeros(1, np.int64), np.zeros(1, np.int64)
    for element in 1 << np.arange(bits):
        left, right = np.r_[left, left | element, left], np.r_[right, right, right | element]
    order = np.argsort(left | right)
    return left[order], right[order], np.searchsorted((left | right)[order], np.arange(1 << bits))


def convolve_logarithms(a: Any, b: Any, pairs: tuple[Any, Any, Any]) -> Any:
    left, right, starts = pairs
    return np.logaddexp.reduceat(a[left] + b[right], starts)
