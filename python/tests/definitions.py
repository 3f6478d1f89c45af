"""Jobs as they are defined, on Python's own numbers. Nothing here calls the package."""

import itertools
import math

import numpy as np

P = 998244353

MODULI = [None, 1, 2, 1000, P, 10**9 + 7, 2**32, 2**32 + 15, 2**61 - 1, 2**63 + 9, 2**64]

ALIASES = {"xor": "add:2", "or": "max:2", "and": "min:2", "subset": "trunc:2"}


def digits_of(op, length):
    """The kind and size of each digit, least significant first."""
    if isinstance(op, list):
        return [digits_of(part, 2)[0] for part in op]
    kind, size = ALIASES.get(op, op).split(":")
    count = next(count for count in itertools.count() if int(size) ** count >= length)
    return [(kind, int(size))] * count


def combined(digits, i, j):
    """The index that i and j combine into, and the factor of their product there."""
    index, factor, weight = 0, 1, 1
    for kind, size in digits:
        x, y = i // weight % size, j // weight % size
        index += weight * {"max": max(x, y), "min": min(x, y), "same": x}.get(kind, (x + y) % size)
        if x + y >= size:
            factor *= {"nega": -1, "trunc": 0}.get(kind, 1)
        factor *= kind != "same" or x == y
        weight *= size
    return index, factor


def as_objects(values):
    array = np.asarray(values)
    return (array.astype(int) if array.dtype == bool else array).astype(object)


def reduced(values, mod):
    return values if mod is None else values % mod


def convolve(op, a, b, axes=(-1,)):
    a, b = as_objects(a), as_objects(b)
    ndim = max(a.ndim, b.ndim)
    last = range(-len(axes), 0)
    a, b = (np.moveaxis(x.reshape((1,) * (ndim - x.ndim) + x.shape), axes, last) for x in (a, b))
    pairs = [(a.shape[axis], b.shape[axis]) for axis in last]
    digits = [[("trunc", m + n - 1)] if op == "poly" else digits_of(op, max(m, n)) for m, n in pairs]
    batch = np.broadcast_shapes(a.shape[: -len(axes)], b.shape[: -len(axes)])
    result = np.zeros((*batch, *(math.prod(size for _, size in each) for each in digits)), dtype=object)
    for i in np.ndindex(a.shape[-len(axes) :]):
        for j in np.ndindex(b.shape[-len(axes) :]):
            place, factors = zip(*map(combined, digits, i, j), strict=True)
            result[(..., *place)] += math.prod(factors) * a[(..., *i)] * b[(..., *j)]
    return np.moveaxis(result, last, axes)


def entry(digits, i, j):
    """That of a transform's matrix, for digits that need no root of unity past -1."""
    product, weight = 1, 1
    for kind, size in digits:
        x, y = i // weight % size, j // weight % size
        product *= {"add": (-1) ** (x * y), "max": y <= x, "min": y >= x, "same": y == x}[kind]
        weight *= size
    return product


def transform(op, a, axes=(-1,)):
    a = as_objects(a)
    for axis in axes:
        length = a.shape[axis]
        digits = digits_of(op, length)
        keeps_length = isinstance(op, str) and all(kind in ("max", "min") for kind, _ in digits)
        rows = length if keeps_length else math.prod(size for _, size in digits)
        matrix = np.array([[entry(digits, i, j) for j in range(length)] for i in range(rows)], dtype=object)
        a = np.moveaxis(np.tensordot(matrix, a, axes=(1, axis)), 0, axis)
    return a


def assert_same(result, expected, dtype=None):
    expected = np.asarray(expected, dtype=object)
    assert result.shape == expected.shape
    assert np.asarray(result).tolist() == expected.tolist()
    assert dtype is None or result.dtype == dtype
