"""The GIL, threads and forks."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kronvolve as kv
from children import output_of
from definitions import P, assert_same


@pytest.mark.parametrize("entries", [1 << 21, 1 << 23], ids=["brief", "watched"])
def test_other_threads_run_during_a_job(entries):
    a, ticks, done = np.zeros(entries, np.uint32), [], threading.Event()

    def tick():
        while not done.wait(0.0002):
            ticks.append(None)

    kv.fwht(a, mod=P, out=a)
    thread, interval = threading.Thread(target=tick), sys.getswitchinterval()
    # So no thread takes the GIL from another: it must be let go.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        before = len(ticks)
        for _ in range(5):
            kv.fwht(a, mod=P, out=a)
        assert len(ticks) > before
    finally:
        sys.setswitchinterval(interval)
        done.set()
        thread.join()


def test_many_threads_share_an_engine_and_an_input(engine):
    ones = np.ones(1 << 10, np.uint32)
    sizes = np.array([subset.bit_count() for subset in range(1 << 10)])

    def work(factor):
        assert_same(engine.convolve("subset", ones, factor * ones, mod=P), factor * 2**sizes)
        assert_same(engine.power("xor", ones, 2, mod=P), 1024 * ones)

    with ThreadPoolExecutor(16) as pool:
        list(pool.map(work, range(48)))


def test_forked_workers_go_on_after_their_parent_has_used_threads_and_a_gpu():
    program = """
import functools, multiprocessing
ones = np.ones(1 << 20, np.uint32)
gpu = kv.Engine(device="gpu")
kv.fwht(ones, mod=97), gpu.fwht([1, 2])

def on_gpu(_):
    try:
        gpu.fwht([1, 2])
    except RuntimeError as error:
        return "fork" in str(error)

with multiprocessing.get_context("fork").Pool(2) as pool:
    spectra = pool.map(functools.partial(kv.fwht, mod=998244353), [ones, 2 * ones, 3 * ones])
    print([int(spectrum.sum()) >> 20 for spectrum in spectra], pool.map(on_gpu, [0]))
"""
    assert output_of(program) == "[1, 2, 3] [True]\n"
