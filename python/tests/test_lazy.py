"""Jobs on Dask's arrays, with the scheduler in this process."""

import subprocess
import sys
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from dask.callbacks import Callback

import definitions
import kronvolve as kv
from children import output_of
from definitions import MODULI, P, assert_same
from lazy_jobs import ROOTED, Job, check, random_job

RANDOM = np.random.default_rng(0)
WORDS = RANDOM.integers(0, 2**32, (2, 512), np.uint32)
SMALL = RANDOM.integers(-9, 10, (2, 512))


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.mark.filterwarnings("ignore:an input was padded", "ignore:the norm leaves")
@pytest.mark.parametrize("seed", range(200))
def test_a_random_job_on_random_chunks_agrees_with_one_machine(seed):
    check(random_job(seed, longest=150, most_chunks=12))


@pytest.mark.parametrize("op", ["xor", "and", "subset", "poly", "nega:32", "trunc:32"])
def test_a_convolution_is_as_defined_under_every_modulus(op):
    a, b = RANDOM.integers(-(2**28), 2**28, (2, 32))
    expected = definitions.convolve(op, a, b)
    for mod in MODULI:
        product = kv.convolve(op, da.from_array(a, 5), da.from_array(b, ((9, 1, 7, 9, 6),)), mod=mod)
        assert_same(product.compute(), definitions.reduced(expected, mod))


@pytest.mark.parametrize(
    ("op", "array", "chunk", "options"),
    [
        pytest.param("add:512", WORDS[0], 20, {"mod": P, "root": pow(5, (P - 1) // 512, P)}, id="root"),
        pytest.param(
            "nega:64", WORDS[0, :64], 4, {"mod": P, "root": pow(5, (P - 1) // 128, P)}, id="nega root"
        ),
        pytest.param("add:512", WORDS[0], 20, {"mod": P, "order": "reversed"}, id="reversed"),
        pytest.param("add:143", WORDS[0, :143], 10, {"mod": ROOTED}, id="chirps"),
        pytest.param("nega:52", WORDS[0, :52], 5, {"mod": ROOTED, "norm": "forward"}, id="even chirps"),
        pytest.param("xor", SMALL[0].astype(float), 24, {"norm": "ortho", "order": "sequency"}, id="ortho"),
        pytest.param([[0.5, 0.25], [1, -1]], SMALL[0].astype(float), 24, {}, id="fractions"),
        pytest.param("xor", SMALL[0].astype(np.float32), 24, {}, id="float32"),
        pytest.param("xor", SMALL[0] > 0, 24, {"dtype": np.int16, "norm": "forward"}, id="booleans"),
    ],
)
@pytest.mark.parametrize("inverse", [False, True])
def test_conventions_and_types_hold_across_blocks(op, array, chunk, options, inverse):
    check(Job("transform", op, [array], [chunk], options | {"inverse": inverse}))


@pytest.mark.parametrize(
    ("function", "op", "mod"),
    [
        ("transform", "add:2^16", P),
        ("transform", "add:65537", 14 * 65537 + 1),
        ("convolve", "poly", 2**64),
        ("convolve", "subset", 10**9 + 7),
        ("convolve", "xor", 2**64),
    ],
)
def test_blocks_of_thousands_agree_with_one_machine(function, op, mod):
    length, count = 65537 if op == "add:65537" else 1 << 16, 1 + (function == "convolve")
    arrays = np.random.default_rng(1).integers(0, mod, (count, length), np.uint64)
    job = Job(function, op, list(arrays), [5000] * count, {"mod": mod})
    assert np.array_equal(job.lazily().compute(), job.run(kv, job.arrays))


def test_the_short_names_are_lazy_too():
    a = da.from_array(WORDS[0], 100)
    for function in kv.fwht, kv.ifwht, kv.zeta, kv.mobius, kv.ntt, kv.intt:
        assert_same(function(a, mod=P).compute(), function(WORDS[0], mod=P), np.uint32)


@pytest.mark.parametrize("mod", [None, 10**9 + 7])
def test_a_short_polynomial_meets_only_the_neighbouring_blocks(mod):
    image, kernel = SMALL.reshape(2, 16, 32)[:, :9, :14], SMALL[0, :12].reshape(3, 4)
    expected = definitions.reduced(definitions.convolve("poly", image, kernel, (1, 2)), mod)
    for pair in (
        (da.from_array(image, (1, 4, 5)), kernel),
        (da.from_array(kernel, 2), da.from_array(image, 4)),
    ):
        assert_same(kv.convolve("poly", *pair, axis=(1, 2), mod=mod).compute(), expected)

    def block(block_id):
        assert block_id[0] in (6, 7), "a far block was read"
        return np.ones(8, int)

    signal = da.map_blocks(block, chunks=((8,) * 20,), meta=np.empty(0, int))
    assert kv.convolve("poly", signal, [1, 2, 3], mod=P).blocks[7].compute().tolist() == [6] * 8


def test_only_the_answer_has_to_fit_int64():
    a = da.from_array(np.array([2**62, 2**62, -(2**62), 2**62 - 1]), 1)
    assert kv.convolve("xor", a, [0, 1, 0, 0]).compute().tolist() == [2**62, 2**62, 2**62 - 1, -(2**62)]
    assert kv.fwht(a, dtype=object).compute().tolist() == [2**63 - 1, 1 - 2**63, 2**63 + 1, 2**63 - 1]
    with pytest.raises(OverflowError):
        kv.fwht(a).compute()
    with pytest.raises(ValueError, match="fractions"):
        kv.ifwht(da.from_array(np.array([1, 0, 0, 0]), 1)).compute()


def test_nothing_is_computed_for_the_shape_the_type_and_the_chunks():
    chunks = ((2, 1), (100, 12, 400))
    a = da.map_blocks(pytest.fail, chunks=chunks, meta=np.empty((0, 0), np.int8))
    for result, dtype in [
        (kv.fwht(a), np.int64),
        (kv.convolve("subset", a, a[0], mod=P), np.uint32),
        (kv.power("or", a, 5, mod=2**64), np.uint64),
        (kv.zeta(a.astype(np.float32)), np.float32),
    ]:
        assert (result.chunks, result.dtype) == (chunks, dtype)
    assert kv.power("poly", a, 2).chunks == ((2, 1), (400, 400, 223))


class Watcher(Callback):
    """Makes every array read-only once its task has run, and notes the most entries that a task took."""

    most = 0

    def _pretask(self, key, graph, state):
        taken = {
            id(array): array for it in state["dependencies"][key] for array in arrays_in(state["cache"][it])
        }
        if key[0].startswith("kv-"):
            self.most = max(self.most, sum(array.size for array in taken.values()))

    def _posttask(self, key, result, graph, state, worker):
        for array in arrays_in(result):
            array.flags.writeable = False


def arrays_in(value):
    if isinstance(value, list):
        return [array for item in value for array in arrays_in(item)]
    return [value] if isinstance(value, np.ndarray) else []


@pytest.mark.parametrize(
    ("function", "op", "blocks"),
    [
        ("transform", "xor", 4),
        ("transform", "add:512", 4),
        ("transform", "max:512", 4),
        ("convolve", "xor", 4),
        ("convolve", "poly", 4),
        ("convolve", "subset", 2 * (5 + 1)),
    ],
)
def test_a_task_takes_a_few_of_32_blocks_and_changes_none(function, op, blocks):
    count = 1 + (function == "convolve")
    with Watcher() as watcher:
        check(Job(function, op, list(WORDS[:count].copy()), [16] * count, {"mod": P}))
    assert 16 < watcher.most <= 16 * blocks


@pytest.mark.parametrize(
    ("job", "entries", "tasks_a_block"),
    [
        (lambda a: kv.fwht(a, mod=P), 2**40, 15),
        (lambda a: kv.convolve("xor", a, a[::-1].astype(int)), 2**40, 50),
        (lambda a: kv.power("poly", a[: 2**39], 2, mod=P), 2**40 - 1, 50),
    ],
    ids=["transform", "integers", "poly"],
)
def test_the_graph_for_2_to_the_40_entries_is_small(job, entries, tasks_a_block):
    result = job(da.ones(2**40, dtype=np.uint32, chunks=2**28))
    assert (result.shape, result.npartitions) == ((entries,), 4096)
    assert len(result.dask) < 4096 * tasks_a_block


@pytest.mark.parametrize("op", ["xor", "poly"])
def test_broadcasting_makes_no_block_much_larger_than_an_inputs(op):
    rows = np.tile(WORDS, (8, 1))
    for chunks in [(16, 16), 256], [(1, 256), None], [None, 256]:
        with Watcher() as watcher:
            check(Job("convolve", op, [rows.copy(), WORDS[0].copy()], chunks, {"mod": P}))
        assert watcher.most <= 4 * 2 * 256


@pytest.mark.filterwarnings("ignore:an input was padded")
@pytest.mark.parametrize(
    "job",
    [
        lambda a: kv.convolve("poly", np.ones(2**16, int), a, mod=P),
        lambda a: kv.power("poly", a, 3000, mod=P),
        lambda a: kv.transform("add:2^20", a, mod=P),
    ],
)
def test_a_small_input_does_not_give_a_long_result_its_small_chunks(job):
    result = job(da.from_array(SMALL[0, :16], 8))
    assert 1 < result.npartitions <= 100
    assert np.array_equal(result.compute(), job(SMALL[0, :16]))


def test_a_row_that_a_filter_leaves_is_not_repeated():
    rows = da.from_array(SMALL.reshape(256, 4)[:4], (2, 4))
    last = rows[np.arange(4) == 3].rechunk(((0, 1), (4, 0)))
    for other in last, rows, [1, 2, 3, 4]:
        expected = definitions.convolve("xor", last.compute(), np.asarray(other))
        assert_same(kv.convolve("xor", last, other).compute(), expected)


def test_a_result_of_one_entry_a_row_broadcasts_in_dasks_own_work():
    a = da.from_array(SMALL[:, :4], (1, 2))
    assert (kv.power("poly", a.rechunk({1: -1}), 0) + a).sum().compute() == SMALL[:, :4].sum() + 8


@pytest.mark.parametrize("chunk", [4, 16], ids=["across blocks", "block by block"])
def test_an_error_in_the_values_names_its_cause_and_its_block(chunk):
    large = np.zeros((2, 16), int)
    large[1, 12:14] = 2**62
    with pytest.raises(OverflowError, match=rf"in block \[1, {13 // chunk}\]: .*entry {13 % chunk} "):
        kv.zeta(da.from_array(large, (1, chunk))).compute()
    with pytest.raises(ValueError, match="inverse transform xor gives fractions"):
        kv.ifwht(da.arange(16, chunks=chunk) // 15).compute()
    with pytest.raises(TypeError, match="imaginary"):
        kv.fwht(da.ones(16, chunks=chunk).map_blocks(lambda block: block * 1j, dtype=float)).compute()
    with pytest.raises(TypeError, match="a block of a is a csr_matrix"):
        kv.fwht(da.eye(16, chunks=chunk).map_blocks(scipy.sparse.csr_matrix)).compute()
    with pytest.raises(MemoryError, match="smaller chunks"):
        kv.Engine(memory=4096).fwht(da.ones(1 << 14, chunks=chunk << 10)).compute()


def test_every_other_job_takes_a_batch_in_chunks():
    rows = np.abs(SMALL.reshape(64, 16)[:5]) * (np.arange(16) > 0)
    lazy = da.from_array(rows, (2, -1))
    for job in [
        kv.series.exp,
        lambda a: kv.series.compose([1, 2, 3], a, mod=P),
        lambda a: kv.series.project(a, rows[0], 4),
        lambda a: kv.subset_sums("xor", a, mod=P),
    ]:
        assert job(lazy).chunks[0] == (2, 2, 1)
        assert_same(job(lazy).compute(), job(rows))
        with pytest.raises(ValueError, match=r"axis 1 is in several; give it array.rechunk\(\{1: -1\}\)"):
            job(lazy.rechunk(4))


def test_an_empty_batch_gives_an_empty_result():
    result = kv.convolve("poly", da.ones((0, 8), dtype=int, chunks=2), [1, 2], mod=P).compute()
    assert (result.shape, result.dtype) == ((0, 9), np.uint32)


def test_jobs_that_differ_share_no_task_and_a_repeat_shares_all():
    a = da.from_array(SMALL[0], 64)
    jobs = [kv.fwht(a), kv.fwht(a, mod=7), kv.fwht(a, order="sequency"), kv.zeta(a), kv.fwht(a, dtype=float)]
    jobs += [kv.transform([[1, 0], [entry, 1]], a) for entry in (2, 3)]
    for together, job in zip(dask.compute(*jobs), jobs, strict=True):
        assert_same(together, job.compute())
    assert kv.fwht(a).name == jobs[0].name


def test_tasks_in_this_process_run_on_the_callers_engine(gpu):
    check(Job("convolve", "xor", list(WORDS), [64, 100], {"mod": P}), gpu, scheduler="threads")


def test_padding_is_told_once_to_the_caller():
    with pytest.warns(UserWarning, match="from 5 to 8") as warnings:
        assert kv.fwht(da.ones(5, dtype=int, chunks=2)).compute()[0] == 5
    assert [warning.filename for warning in warnings] == [__file__]


@pytest.mark.parametrize(
    ("job", "error", "cause"),
    [
        (lambda a: kv.fwht(a[a > 0]), ValueError, "compute_chunk_sizes"),
        (lambda a: kv.fwht(a, out=np.empty(8, int)), TypeError, "dask.array.store"),
        (lambda a: kv.fwht(a.astype("U3")), TypeError, "must hold numbers"),
        (lambda a: kv.ntt(a, mod=7), ValueError, "root of unity"),
        (lambda a: kv.convolve("poly", a / 2, a), ValueError, "poly is not offered on floats"),
        (lambda a: kv.convolve("poly", a.reshape(2, 4), np.ones((3, 4), int)), ValueError, r"\(3, 4\)"),
        (lambda a: kv.power("poly", a, 2**40), MemoryError, r"limit is 2\^40"),
    ],
)
def test_a_job_that_cannot_run_is_refused_before_any_task(job, error, cause):
    with pytest.raises(error, match=cause):
        job(da.arange(8, chunks=3))


def test_dask_is_imported_only_when_it_is_used():
    program = """
import sys, kronvolve as kv
kv.fwht([1, 2])
assert not {"dask", "distributed"} & set(sys.modules)
sys.modules["distributed"] = None
try:
    kv.dask
except ImportError as error:
    print(error)
"""
    folder = Path(kv.__file__).parent.parent
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, text=True, check=True
    )
    assert "pip install" in run.stdout


@pytest.mark.parametrize("chunks", [(4, 4), (8,), (4, 0, 4)], ids=str)
@pytest.mark.parametrize("change", [-1, 1])
def test_a_block_that_is_not_as_long_as_its_chunks_say_is_refused(chunks, change):
    wrong_place = len(chunks) // 2
    lengths = [abs(length + change * (place == wrong_place)) for place, length in enumerate(chunks)]
    blocks = {("blocks", place): np.ones(length, int) for place, length in enumerate(lengths)}
    lying = da.Array(blocks, "blocks", (chunks,), dtype=int)
    with pytest.raises(ValueError, match=rf"block \[{wrong_place}\] of a has the shape"):
        kv.fwht(lying).compute()


def test_an_array_of_the_query_planner_is_refused_with_advice():
    program = """
import dask
dask.config.set({"array.query-planning": True})
import dask.array as da
try:
    kv.fwht(da.ones(8, chunks=4))
except TypeError as error:
    print(error)
"""
    assert "array.query-planning to False" in output_of(program)
