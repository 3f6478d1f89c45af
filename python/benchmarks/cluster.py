"""Large jobs through two small workers, beside one engine. Each answer is checked by an identity.

It needs a release build, Linux, and about 10 GB in the folder for temporary files:

    pip install ".[dask]" && python python/benchmarks/cluster.py transform --kill
"""

import argparse
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import kronvolve as kv

P = 998244353
Words = NDArray[np.uint32]


def random_words(bits: int, chunk: int, seed: int) -> Any:
    return da.random.default_rng(seed).integers(0, P, 1 << bits, np.uint32, chunks=chunk)


def by_rechunk(a: Any) -> Any:
    """The other way across blocks: all to all, so that each block holds whole columns, and back."""
    rows: Any = kv.fwht(a.reshape(a.npartitions, -1), mod=P)
    columns = rows.rechunk((-1, rows.shape[1] // a.npartitions))
    spectrum: Any = kv.fwht(columns, mod=P, axis=0)
    return spectrum.rechunk(rows.chunks).reshape(-1)


JOBS: dict[str, Callable[..., Any]] = {
    "transform": lambda a: kv.fwht(a, mod=P),
    "rechunk": by_rechunk,
    "subset": lambda a, b: kv.convolve("subset", a, b, mod=P),
}


def weighted_sum(values: Any, weights: list[tuple[int, int]]) -> int:
    """The sum of values[i] times, for each bit k, weights[k][bit k of i]."""
    if len(values) > 1 << 20:
        rows = [weighted_sum(row, weights[:20]) for row in values.reshape(-1, 1 << 20)]
        return weighted_sum(np.array(rows), weights[20:])
    values = values.astype(np.uint64)
    for clear, set_ in weights:
        values = (values[0::2] * np.uint64(clear) + values[1::2] * np.uint64(set_)) % np.uint64(P)
    return int(values[0])


def check_transform(result: Words, a: Words) -> None:
    """At a random point t, bit k of the result weighs (1, t), and that of the input (1 + t, 1 - t)."""
    point = np.random.default_rng(7).integers(0, P, len(a).bit_length() - 1).tolist()
    of_input = weighted_sum(a, [((1 + t) % P, (1 - t) % P) for t in point])
    assert weighted_sum(result, [(1, t) for t in point]) == of_input


def check_subset(result: Words, a: Words, b: Words) -> None:
    """The full set and some sets in each of 32 blocks, by the definition."""
    bits, random = len(a).bit_length() - 1, np.random.default_rng(7)
    sets = [top << bits - 5 | int(random.integers(1 << bits - 5)) for top in range(32) for _ in range(20)]
    for whole in [len(a) - 1, *sets]:
        places = tuple(slice(None) if whole >> bit & 1 else 0 for bit in reversed(range(bits)))
        first, second = (np.asarray(it.reshape([2] * bits)[places]).ravel() for it in (a, b))
        assert int((first.astype(np.uint64) * second[::-1] % np.uint64(P)).sum()) % P == result[whole]


def write_block(block: Words, path: Path, block_id: tuple[int]) -> Words:
    with path.open("r+b") as file:
        file.seek(block_id[0] * block.nbytes)
        block.tofile(file)
    return block[:0].copy()


def stored(array: Any, path: Path) -> Any:
    path.touch()
    return array.map_blocks(write_block, path, chunks=(0,), meta=array._meta)


def peak_mib() -> int:
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) >> 10


def loopback_bytes() -> int:
    return int(Path("/sys/class/net/lo/statistics/rx_bytes").read_text())


def kill_halfway(client: Client, peaks: list[int]) -> None:
    """Kills a worker once half of the tasks have run."""

    def done(dask_scheduler: Any) -> float:
        states = [task.state for task in dask_scheduler.tasks.values()]
        return sum(state in ("memory", "released") for state in states) / max(len(states), 100)

    while client.run_on_scheduler(done) < 0.5:
        time.sleep(0.2)
    address, pid = next(iter(client.run(os.getpid).items()))
    peaks += client.run(peak_mib, workers=[address]).values()
    os.kill(pid, signal.SIGKILL)
    print("killed a worker")


def on_cluster(result: Any, path: Path, memory: str, kills: bool) -> None:
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=memory, dashboard_address=None)
    with cluster, Client(cluster) as client:
        peaks: list[int] = []
        if kills:
            threading.Thread(target=kill_halfway, args=(client, peaks), daemon=True).start()
        before, start = loopback_bytes(), time.perf_counter()
        stored(result, path).compute()
        seconds, moved = time.perf_counter() - start, loopback_bytes() - before
        peaks += client.run(peak_mib).values()
    print(f"two workers: {seconds:.1f} s, peaks of {peaks} MiB, {moved / 2**30:.2f} GiB over loopback")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--bits", type=int, help="29, or 26 for subset")
    parser.add_argument("--chunk-bits", type=int, default=21)
    parser.add_argument("--memory", default="768MiB", help="for each worker")
    parser.add_argument("--kill", action="store_true", help="kill a worker halfway")
    options = parser.parse_args()
    is_subset = options.job == "subset"
    bits = options.bits or (26 if is_subset else 29)
    inputs = [random_words(bits, 1 << options.chunk_bits, seed) for seed in range(1 + is_subset)]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.u32"
        on_cluster(JOBS[options.job](*inputs), path, options.memory, options.kill)
        arrays = [np.empty(1 << bits, np.uint32) for _ in inputs]
        da.store(inputs, arrays, scheduler="threads")

        start = time.perf_counter()
        expected = JOBS["subset" if is_subset else "transform"](*arrays)
        seconds, peak = time.perf_counter() - start, peak_mib()
        print(f"one engine: {seconds:.1f} s, peak of {peak} MiB")

        result = np.fromfile(path, np.uint32)
        (check_subset if is_subset else check_transform)(result, *arrays)
        assert np.array_equal(result, expected)
        print("the identity holds, and the two agree")


if __name__ == "__main__":
    main()
