"""Options, statistics, progress and arrays on the GPU."""

import pickle
import threading

import numpy as np
import pytest

import definitions
import kronvolve as kv
from definitions import P, assert_same
from kronvolve import _progress


def test_an_engine_pickles_as_its_options():
    engine = kv.Engine(device="cpu", threads=1, memory="1.5KiB", schedule="per-stage", progress=True)
    engine.fwht([1, 2])
    copy = pickle.loads(pickle.dumps(engine))
    assert repr(copy) == "Engine(device='cpu', threads=1, memory=1536, schedule='per-stage', progress=True)"
    assert copy.stats["compute_seconds"] == 0 < engine.stats["compute_seconds"]
    with pytest.raises(MemoryError):
        copy.series.exp(np.zeros(1024, int))


def test_an_adapter_is_chosen_by_its_number_and_a_schedule_by_its_name():
    number = next(adapter["number"] for adapter in kv.devices() if adapter["preferred"])
    engine = kv.Engine(device="gpu", adapter=number, schedule="per-stage")
    assert_same(engine.zeta(np.ones(8, np.uint32), mod=P), [1, 2, 2, 4, 2, 4, 4, 8])
    assert engine.stats["device"] == "gpu"
    assert engine.stats["dispatches"] >= 3


def slow_job(engine):
    engine.power("trunc:2^18", np.ones(1 << 18, np.uint32), 2**40 - 1, mod=P)


def test_progress_rises_to_one_on_the_callers_thread():
    reports = []
    engine = kv.Engine(progress=lambda done: reports.append((done, threading.current_thread())))
    slow_job(engine)
    fractions, threads = zip(*reports, strict=True)
    assert list(fractions) == sorted(set(fractions))
    assert 0 == fractions[0] < fractions[1] < fractions[-1] == 1
    assert set(threads) == {threading.current_thread()}


def test_a_progress_function_that_raises_ends_the_job():
    def refuse(done):
        if done > 0:
            raise ZeroDivisionError(done)

    with pytest.raises(ZeroDivisionError) as caught:
        kv.Engine(progress=refuse).power("trunc:2^16", np.ones((8, 1 << 16), int), 2**64 - 1, mod=2**61 - 1)
    assert caught.value.args[0] < 1


def test_a_stopped_job_no_longer_writes_to_out():
    def refuse(done):
        if done > 0:
            raise KeyboardInterrupt

    a = np.ones((8, 1 << 16), np.uint32)
    with pytest.raises(KeyboardInterrupt):
        kv.Engine(progress=refuse).power("trunc:2^16", a, 2**64 - 1, mod=P, out=a)
    # A job that was still running would have the array, and this would be refused.
    a[...] = 1
    assert kv.zeta(a, mod=P, out=a)[-1, -1] == 1 << 16


def test_the_bar_appears_only_on_a_long_job_and_is_cleared(capsys, monkeypatch):
    engine = kv.Engine(progress=True)
    monkeypatch.setattr(_progress, "DELAY", 3600)
    slow_job(engine)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_progress, "DELAY", 0)
    slow_job(engine)
    *_, last_bar, blanks, rest = capsys.readouterr().err.split("\r")
    assert "s left" in last_bar
    assert (blanks, rest) == (" " * len(last_bar), "")


@pytest.mark.parametrize(("dtype", "mod"), [("u4", P), ("i8", None), ("f4", None)])
def test_a_chain_of_jobs_stays_on_the_gpu(gpu, dtype, mod):
    a = np.arange(32).reshape(2, 16).astype(dtype)
    x, downloaded = gpu.upload(a), gpu.stats["bytes_downloaded"]
    y = gpu.convolve("or", x, a[0], mod=mod)
    assert kv.fwht(y, mod=mod, out=y) is y
    assert gpu.convolve("or", y, x, mod=mod, out=y) is y
    assert gpu.stats["bytes_downloaded"] == downloaded
    expected = definitions.convolve(
        "or", definitions.transform("xor", definitions.convolve("or", a, a[0])), a
    )
    np.testing.assert_allclose(np.asarray(y), definitions.reduced(expected, mod).astype(dtype), rtol=1e-6)
    assert_same(x, a, dtype)


def test_an_array_on_the_gpu_takes_any_type_that_a_job_needs(gpu):
    x = gpu.upload([-1, 2**62])
    assert isinstance(gpu.fwht(x, mod=7), kv.GpuArray)
    assert_same(gpu.fwht(x, mod=7), [(2**62 - 1) % 7, (-1 - 2**62) % 7], np.uint32)
    assert_same(gpu.power("xor", x, 2, dtype=object), [2**124 + 1, -(2**63)], object)
    assert_same(gpu.fwht(gpu.upload(np.complex64([1j, 2]))), [2 + 1j, -2 + 1j], np.complex64)
    out = np.zeros(2, np.int64)
    assert gpu.zeta(x, out=out) is out
    assert_same(out, [-1, 2**62 - 1])
    with pytest.raises(OverflowError):
        gpu.convolve("xor", x, x, out=x)
    assert_same(x, [-1, 2**62])
    with pytest.raises(ValueError, match="another engine"):
        kv.Engine().fwht(x)


def test_counts_that_upload_has_reduced_are_refused(gpu):
    reduced = gpu.upload([0, 9, 1], mod=7)
    with pytest.raises(ValueError, match="upload them without mod"):
        gpu.subset_sums("add:3", reduced, mod=7)
    # (1 + x)^9 (1 + x^2) is 341 + 342 x + 341 x^2 modulo x^3 - 1.
    assert_same(gpu.subset_sums("add:3", gpu.upload([0, 9, 1]), mod=7), [341 % 7, 342 % 7, 341 % 7])
    assert_same(gpu.subset_sums("add:3", gpu.upload([0, 2, 1], mod=7), mod=7), [3, 3, 2])
    # It now holds a job's result, 0 2 3, which is what it says.
    gpu.transform("max:3", reduced, mod=7, out=reduced)
    assert_same(gpu.subset_sums("add:3", reduced, mod=7), [11 % 7, 10 % 7, 11 % 7])


def test_an_engines_warning_points_to_the_callers_line():
    engine = kv.Engine(adapter="absent", threads=1)
    with pytest.warns(RuntimeWarning, match="no adapter `absent`") as caught:
        engine.power("xor", np.ones(1 << 21, np.uint64), 10**18, mod=2**64)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("size", "number"), [("2^30", 2**30), ("1e9", 10**9), ("1.5 Gi", 3 * 2**29)])
def test_a_size_is_read_as_the_program_reads_it(size, number):
    assert repr(kv.Engine(memory=size)) == f"Engine(memory={number})"
