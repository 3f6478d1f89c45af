"""Dicts are read as the keys of a file are, and lists by size are put in order."""

import collections
import itertools

import numpy as np
import pytest

import kronvolve as kv


@pytest.mark.parametrize(
    "counts",
    [
        {3: 9, 1: 2, 2: 3},
        {np.int64(3): np.int8(9), True: 2, 2.0: 3},
        {"11": 9, "01": 2, "10": 3},
        {"1 1": 9, "0 1": 2, "1 0": 3},
        {"0x3": 9, "0b1": 2, 2: 3},
        collections.Counter(["11"] * 9 + ["01"] * 2 + ["10"] * 3),
    ],
)
def test_every_job_takes_a_dict_as_its_array(engine, counts):
    assert engine.zeta(counts).tolist() == [0, 2, 3, 14]
    assert engine.convolve("xor", [0, 1, 0, 0], counts, mod=7).tolist() == [2, 0, 2, 3]
    assert engine.series.exp([counts, counts]).tolist() == [[1, 2, 3, 15]] * 2
    assert engine.ntt(counts, mod=5)[0] == 4
    assert engine.top(counts, 1)[0].tolist() == [3]


def test_an_integer_key_is_never_a_string_of_bits():
    assert kv.transform("same:12", {10: 5, 11: 6}).tolist() == [0] * 10 + [5, 6]
    assert kv.transform("same:4", {"10": 5, "11": 6}).tolist() == [0, 0, 5, 6]


def test_the_values_of_a_dict_give_the_type():
    assert kv.zeta({1: 2**70}).tolist() == [0, 2**70]
    assert kv.zeta({1: np.float32(2)}).dtype == np.float32
    assert kv.zeta({1: 2j}).tolist() == [0, 2j]


@pytest.mark.parametrize("one", [1, True, 1.0, np.uint8(1), np.int32(1), np.uint64(1), np.float16(1)])
def test_an_absent_key_holds_the_zero_of_the_semiring(engine, one):
    for semiring, zero in ("min-plus", np.inf), ("max-min", -np.inf), ("logsumexp", -np.inf):
        assert engine.zeta({"01": one}, semiring=semiring, dtype="f4").tolist() == [zero, 1, zero, 1]


def test_the_dicts_of_a_batch_take_one_type_and_the_longest_length():
    batch = [{1: 1}, {1: 1.5, 3: 0.5}]
    assert kv.zeta(batch).tolist() == [[0, 1, 0, 1], [0, 1.5, 0, 2]]
    assert kv.zeta(batch, semiring="min-plus").tolist() == [
        [np.inf, 1, np.inf, 1],
        [np.inf, 1.5, np.inf, 0.5],
    ]


def test_advice_in_a_semiring_names_it():
    with pytest.raises(ValueError, match="Give from_keys semiring='min-plus' too"):
        kv.zeta({(0, 1): 9}, semiring="min-plus")
    with pytest.warns(UserWarning, match="Give from_keys semiring='max-plus' too"):
        kv.zeta({"02": 9}, semiring="max-plus")


def test_other_forms_of_key_are_named():
    cases = [
        ({"1": 2, "10": 3, "11": 9}, {"key_form": "bits"}),
        ({1: 2, 10: 3, 11: 9}, {"key_form": "bits"}),
        ({"1": 2, "2": 3, "3": 9}, {"key_form": "base:4"}),
        ({"02": 2, "03": 3, "04": 9}, {"key_form": "int", "keys_from": 1}),
        ({(): 0, (0,): 2, (1,): 3, (1, 0): 9}, {"key_form": "members"}),
        ({frozenset([1]): 2, 2: 3, "1,2": 9}, {"key_form": "members", "keys_from": 1}),
    ]
    for values, options in cases:
        assert kv.from_keys(values, **options).tolist() == [0, 2, 3, 9]
    assert kv.from_keys({1: 2.5}, semiring="max-plus").tolist() == [-np.inf, 2.5]


def test_a_note_of_the_library_is_a_warning_at_each_call():
    hadamard = [[1, 1], [1, -1]]
    calls = {
        "keys run from 1 to 4": lambda: kv.zeta({1: 1, 2: 1, 3: 1, 4: 1}),
        "`02` has a leading zero": lambda: kv.zeta({"02": 1}),
        "only zeros and ones": lambda: kv.zeta({"1": 1, "10": 1}),
        "matrix digit unscaled": lambda: kv.transform(hadamard, np.ones(2), norm="ortho"),
        "moves the `same` digit": lambda: kv.transform("same:2,xor", np.ones(4), order="reversed"),
    }
    for words, call in [*calls.items()] * 2:
        with pytest.warns(UserWarning, match=words) as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]
        assert "--" not in str(caught[0].message)


@pytest.mark.parametrize("elements", [2, 5])
def test_a_list_by_size_goes_as_combinations_do(elements):
    sets = [it for size in range(elements + 1) for it in itertools.combinations(range(elements), size)]
    listed, natural = np.array([sum(1 << bit for bit in it) for it in sets]), list(range(2**elements))
    assert kv.from_size_order(listed).tolist() == natural
    assert kv.from_size_order([listed[1:]] * 3).tolist() == [natural] * 3
    assert kv.from_size_order(listed[:, None], axis=0)[:, 0].tolist() == natural
    assert kv.from_size_order(listed[1:] / 1, semiring="min-plus").tolist() == [np.inf, *natural[1:]]
