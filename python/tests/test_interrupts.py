"""Ctrl-C ends a call, and its work with it."""

import signal
import time

import pytest

from children import start

MATRIX = "np.random.default_rng(0).integers(0, 99, (1024, 1024))"


def interrupted(call, afterwards, before="", delay=1.0):
    """What a program prints `afterwards`, once it has caught a Ctrl-C that came during the call."""
    program = f"""
import signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
{before}
try:
    print("started", flush=True)
    while True:
        {call}
except KeyboardInterrupt:
    pass
{afterwards}
"""
    with start(program) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(delay)
            child.send_signal(signal.SIGINT)
            output = child.communicate(timeout=90)[0]
        finally:
            child.kill()
    assert child.returncode == 0
    return output


@pytest.mark.parametrize(
    "job",
    [
        "kv.power('trunc:2^20', np.ones((16, 1 << 20), int), 2**64 - 1, mod=2**61 - 1)",
        "kv.power('poly', [1, 1], 60000, dtype=object)",
        "kv.power('poly', [3], 2 * 10**7, dtype=object)",
        f"kv.transform({MATRIX}, np.ones(1024, int), inverse=True, mod=2**61 - 1)",
        f"kv.transform({MATRIX}, np.ones(1024, int), inverse=True, dtype=object)",
    ],
    ids=["residues", "integers", "a million primes", "a matrix", "a matrix on integers"],
)
def test_ctrl_c_ends_a_long_job_and_no_core_works_on(job):
    # A job that was left behind would use the processor for the whole of the sleep.
    afterwards = """
used = time.process_time()
time.sleep(0.5)
print(time.process_time() - used < 0.1, kv.fwht([1, 2]).tolist())
"""
    assert interrupted(job, afterwards) == "True [3, -1]\n"


def test_ctrl_c_ends_a_job_on_the_gpu_and_its_engine_goes_on():
    job = "gpu.power('trunc:2^14', np.ones((64, 1 << 14), int), 2**64 - 1, mod=998244353)"
    afterwards = "print(gpu.fwht([1, 2]).tolist(), gpu.stats['device'])"
    assert interrupted(job, afterwards, before="gpu = kv.Engine(device='gpu')") == "[3, -1] gpu\n"


@pytest.mark.parametrize(
    ("dtype", "call"),
    [
        ("float64", "kv.fwht(a, mod=998244353)"),
        ("uint32", "kv.convolve('subset', a, a, mod=998244353)"),
    ],
    ids=["while converting", "in the engine"],
)
def test_once_an_interrupted_call_has_returned_its_input_may_be_written_and_unmapped(dtype, call):
    before = f"""
import mmap
memory = mmap.mmap(-1, 1 << 28)
a = np.ndarray(len(memory) // np.dtype('{dtype}').itemsize, '{dtype}', memory)
"""
    afterwards = """
start = a[:4]
print(kv.zeta(start, mod=7, out=start).sum() == 0)
memory.close()
time.sleep(0.5)
"""
    assert interrupted(call, afterwards, before, delay=0.2) == "True\n"
