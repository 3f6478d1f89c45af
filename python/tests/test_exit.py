"""The interpreter exits cleanly while daemon threads are in the package."""

import pytest

from children import output_of


def leave_running(call, before=""):
    """A program that ends while a daemon thread makes this call again and again."""
    return f"""
import threading, time
{before}
has_begun = threading.Event()
def work():
    has_begun.set()
    while True:
        {call}
threading.Thread(target=work, daemon=True).start()
has_begun.wait()
time.sleep(DELAY)
"""


@pytest.mark.parametrize(
    ("call", "before"),
    [
        ("kv.fwht([1, 2, 3, 4])", ""),
        ("kv.fwht(a)", "a = np.ones(1 << 14, np.int8)"),
        ("engine.fwht(a)", "a, engine = np.ones(1 << 14), kv.Engine(progress=lambda done: None)"),
        ("kv.power('trunc:2^20', np.ones((64, 1 << 20), 'u8'), 2**64 - 1, mod=2**61 - 1)", ""),
    ],
    ids=["lists", "widening", "progress", "a job of many minutes"],
)
def test_a_script_may_end_while_a_daemon_thread_runs_jobs(call, before):
    for _ in range(4):
        output_of("DELAY = 0.05" + leave_running(call, before))


def test_a_script_may_leave_a_thread_pool_early():
    program = """
from multiprocessing.pool import ThreadPool
pool = ThreadPool(4)
for number, spectrum in enumerate(pool.imap_unordered(kv.fwht, [list(range(4096))] * 10000)):
    if number == 20:
        break
"""
    for _ in range(4):
        output_of(program)


@pytest.mark.parametrize("delay", [0.05, 0.1, 0.2, 0.3, 0.5, 0.8])
def test_a_script_may_end_while_a_daemon_thread_compiles_its_first_gpu_job(delay):
    call = "kv.Engine(device='gpu').convolve('poly', np.ones(999, int), np.ones(999, int), mod=10**9 + 7)"
    output_of(f"DELAY = {delay}" + leave_running(call))


def test_an_exit_handler_may_wait_for_the_jobs_of_a_daemon_thread():
    # A handler that is registered before the package is imported runs after any of the package's own.
    before_import = """
import atexit, queue, threading
jobs = queue.Queue()
atexit.register(lambda: (jobs.put([1, 2]), jobs.join()))
"""
    program = """
def work():
    while True:
        print(kv.power("xor", jobs.get(), 2, dtype=object).tolist(), flush=True)
        jobs.task_done()
threading.Thread(target=work, daemon=True).start()
"""
    assert output_of(program, before_import) == "[5, 4]\n"


def test_a_finalizer_may_run_a_job_during_the_exit():
    program = """
import os
class Last:
    def __del__(self, power=kv.power, write=os.write):
        write(1, b"%d" % power("xor", [1, 1], 70, dtype=object)[0])
# NumPy imports some of its parts on first use, and by the end nothing can be imported.
kv.power("xor", [1, 1], 70, dtype=object)
last = Last()
"""
    assert output_of(program) == str(2**69)


def test_a_forked_child_does_not_wait_for_its_parents_jobs():
    call = "kv.power('trunc:2^20', np.ones((8, 1 << 20), 'u8'), 2**64 - 1, mod=2**61 - 1)"
    fork = """
import os
child = os.fork()
if child:
    print(os.waitpid(child, 0)[1])
"""
    assert output_of("DELAY = 0.3" + leave_running(call) + fork) == "0\n"


def test_no_python_code_runs_beneath_a_native_call():
    """CPython ends a daemon thread by unwinding it from Python code, which a Rust frame does not survive."""
    program = """
import gc, sys, warnings
warnings.simplefilter("ignore")
gc.disable()

class Text(str):
    __hash__ = str.__hash__
    def __eq__(self, other):
        return str.__eq__(self, other)

# Each entry says whether that call is one of the native module's.
stack, beneath, native_calls = [], [], 0
def profile(frame, event, function):
    global native_calls
    if event == "call" and any(stack):
        beneath.append(frame.f_code.co_name)
    elif event == "c_call":
        owner = getattr(function, "__self__", None)
        is_native = "kronvolve" in f"{function.__module__} {type(owner).__module__}"
        stack.append(is_native)
        native_calls += is_native
    elif event in ("c_return", "c_exception") and stack:
        stack.pop()

absent, gpu = kv.Engine(adapter="absent", threads=1), kv.Engine(device="gpu", progress=lambda done: None)
def work():
    sys.setprofile(profile)
    for _ in range(3):
        kv.fwht([1, 2, 3])
        kv.fwht(np.ones(1024, np.int8))
        kv.transform(Text("xor"), np.ones(4), norm=Text("ortho"))
        kv.power([[1, 2], [3, 5]], [2**70, 1], 3)
        np.asarray(gpu.fwht(gpu.upload([1.0, 2]))), gpu.stats, kv.devices()
    # This job is worth a GPU, and so gives the warning that there is no such adapter.
    absent.power("xor", np.ones(1 << 21, np.uint64), 10**18, mod=2**64)
    sys.setprofile(None)

import threading
thread = threading.Thread(target=work)
thread.start()
thread.join()
print(beneath, native_calls > 30)
"""
    assert output_of(program) == "[] True\n"
