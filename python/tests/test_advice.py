"""Following the advice of an error leads to the right answer."""

import re
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest

import kronvolve as kv

HALVES = [Fraction(1, 2), 1]
SCALING = [[0.5, 0], [0, 1]]
MASKED = np.ma.masked_equal([1, 2], 1)
GAME = {(0,): 2, (1,): 3, (0, 1): 9}
LAZY = da.from_array(np.array([0, 1, 1, 1]), 2)

# Each has a call that is refused, the words of its advice, the call that follows it, and the answer.
CASES = [
    (lambda: kv.fwht(HALVES), "give dtype=float64", lambda: kv.fwht(HALVES, dtype="f8"), [1.5, -0.5]),
    (lambda: kv.fwht(HALVES, mod=7), "float64 and no mod", lambda: kv.fwht(HALVES, dtype="f8"), [1.5, -0.5]),
    (lambda: kv.power("poly", HALVES, 2), "takes no floats", lambda: kv.power("poly", [1, 2], 2), [1, 4, 4]),
    (lambda: kv.subset_sums("xor", HALVES), "takes no floats", lambda: kv.subset_sums("xor", [0, 1]), [1, 1]),
    (
        lambda: kv.power("poly", [1.0, 2.0], 2),
        "use an integer dtype",
        lambda: kv.power("poly", [1.0, 2.0], 2, dtype=int),
        [1, 4, 4],
    ),
    (lambda: kv.ntt([1.0, 2, 3]), "needs a prime modulus", lambda: kv.ntt([1.0, 2, 3], mod=7), [6, 3, 1]),
    (lambda: kv.ifwht([1, 0]), "use dtype=float64", lambda: kv.ifwht([1, 0], dtype="f8"), [0.5, 0.5]),
    (
        lambda: kv.transform(SCALING, [1, 2], mod=7),
        "dtype=float64 and no modulus",
        lambda: kv.transform(SCALING, [1, 2], dtype="f8"),
        [0.5, 2],
    ),
    (
        lambda: kv.zeta([2**62] * 2),
        "dtype=object",
        lambda: kv.zeta([2**62] * 2, dtype=object),
        [2**62, 2**63],
    ),
    (
        lambda: kv.zeta([127, 1], dtype="i1"),
        "a wider type",
        lambda: kv.zeta([127, 1], dtype="i2"),
        [127, 128],
    ),
    (
        lambda: kv.zeta([1], mod=257, dtype="u1"),
        "wider dtype",
        lambda: kv.zeta([1], mod=257, dtype="u2"),
        [1],
    ),
    (
        lambda: kv.zeta([2**70], semiring="min-plus"),
        "give dtype=float64",
        lambda: kv.zeta([2**70], semiring="min-plus", dtype="f8"),
        [2**70],
    ),
    (lambda: kv.fwht([1j, 2], mod=7), "leave out mod", lambda: kv.fwht([1j, 2]), [2 + 1j, -2 + 1j]),
    (lambda: kv.zeta([1], mod=1e9 + 7), "write 10**9", lambda: kv.zeta([-1], mod=10**9 + 7), [10**9 + 6]),
    (
        lambda: kv.series.compose(HALVES, [0, 1.0]),
        "give f as floats",
        lambda: kv.series.compose([0.5, 1], [0, 1.0]),
        [0.5, 1],
    ),
    (
        lambda: kv.transform([HALVES] * 2, [2.0, 1]),
        "the matrix as floats",
        lambda: kv.transform([[0.5, 1]] * 2, [2.0, 1]),
        [2, 2],
    ),
    (lambda: kv.zeta(MASKED), "`filled` method", lambda: kv.zeta(MASKED.filled(0)), [0, 2]),
    (
        lambda: kv.zeta(GAME),
        "the `key_form` of kronvolve.from_keys",
        lambda: kv.zeta(kv.from_keys(GAME, key_form="members")),
        [0, 2, 3, 14],
    ),
    (lambda: kv.zeta({1: [1, 2]}), "a list of dicts", lambda: kv.zeta([{1: 1}, {1: 2}]), [[0, 1], [0, 2]]),
    (
        lambda: kv.transform("mobius", [1, 3]),
        "`or with inverse=True`",
        lambda: kv.transform("or", [1, 3], inverse=True),
        [1, 2],
    ),
    (
        lambda: kv.series.tree([0, 1], mod=7),
        "give a semiring or floats",
        lambda: kv.series.tree([0, 1.0]),
        [0, 1],
    ),
    (
        lambda: kv.series.exp(LAZY),
        "rechunk({0: -1})",
        lambda: kv.series.exp(LAZY.rechunk({0: -1})),
        [1, 1, 1, 2],
    ),
    (
        lambda: kv.zeta(LAZY[LAZY > 0]),
        "compute_chunk_sizes",
        lambda: kv.zeta(LAZY[LAZY > 0].compute_chunk_sizes()),
        [1, 2, 2],
    ),
]


@pytest.mark.parametrize(("refused", "advice", "followed", "answer"), CASES, ids=[case[1] for case in CASES])
def test_advice_leads_to_the_answer(refused, advice, followed, answer):
    with pytest.raises((ValueError, TypeError, OverflowError), match=re.escape(advice)):
        refused()
    assert np.asarray(followed()).tolist() == answer


def test_the_ntt_of_fips_203_is_the_call_that_the_refusal_gives():
    a = [index**2 for index in range(256)]
    with pytest.raises(ValueError, match="FIPS 203") as caught:
        kv.transform("nega:256", a, mod=3329)
    call = re.search(r"transform\(.*\)$", str(caught.value))[0]
    # Row i is the remainder of the polynomial modulo x^2 - 17^(2 BitRev7(i) + 1).
    squares = [pow(17, 2 * int(f"{row:07b}"[::-1], 2) + 1, 3329) for row in range(128)]
    expected = [[sum(a[2 * j + odd] * it**j for j in range(128)) % 3329 for odd in (0, 1)] for it in squares]
    assert eval(call, {"transform": kv.transform, "numpy": np, "a": a}).tolist() == expected
