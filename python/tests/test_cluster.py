"""Jobs on real clusters of worker processes, on loopback."""

import os
import signal

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import kronvolve as kv
from definitions import P, assert_same
from kronvolve import dask as kv_dask
from lazy_jobs import Job, check, random_job

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WORDS = np.random.default_rng(0).integers(0, P, (2, 1 << 12), np.uint32)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, memory_limit="1GiB", **LOCAL)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.filterwarnings("ignore:an input was padded", "ignore:the norm leaves")
@pytest.mark.parametrize("seed", range(1000, 1030))
def test_a_random_job_agrees_with_one_machine(client, seed):
    check(random_job(seed, longest=100, most_chunks=8), scheduler=client)


def engines_of_worker():
    from kronvolve._lazy.task_engine import _engines

    return [(settings.threads, settings.memory) for settings in _engines]


def test_each_worker_keeps_one_engine_with_its_share(client):
    for op in "xor", "subset":
        check(Job("convolve", op, list(WORDS), [512, 512], {"mod": P}), scheduler=client)
    assert list(client.run(engines_of_worker).values()) == [[(2, 1 << 29)]] * 2

    for threads in 1, 3, 4:
        check(
            Job("transform", "xor", [WORDS[0]], [64], {"mod": P}),
            kv.Engine(threads=threads),
            scheduler=client,
        )
    assert max(map(len, client.run(engines_of_worker).values())) == 2


def dies_once(block, marker, block_id):
    if block_id == (5,) and not marker.exists():
        marker.write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGKILL)
    return block


def test_a_job_outlives_a_worker_that_is_killed_in_the_middle(client, tmp_path):
    a, marker = da.from_array(WORDS[0], 256), tmp_path / "killed"
    before = set(client.run(os.getpid).values())
    # By then both workers hold blocks of the spectrum, and the way back has not begun.
    spectrum = kv.fwht(a, mod=P).map_blocks(dies_once, marker, meta=a._meta)
    square = kv.ifwht(kv.power("same:4096", spectrum, 2, mod=P), mod=P)
    assert_same(square.compute(scheduler=client), kv.power("xor", WORDS[0], 2, mod=P))
    assert int(marker.read_text()) in before
    client.wait_for_workers(2, timeout=60)


def test_two_workers_each_dispatch_on_an_adapter_of_their_own():
    by_backend = {it["backend"]: it["number"] for it in kv.devices() if it["software"]}
    assert len(by_backend) >= 2, "install Mesa's software drivers for Vulkan and OpenGL, as scripts/test does"
    chosen = list(by_backend.values())[:2]
    with kv.dask.LocalGpuCluster(chosen, **LOCAL) as cluster, Client(cluster, set_as_default=False) as client:
        assert list(client.run(kv.dask.worker_stats).values()) == [None, None]
        for op in "xor", "subset":
            check(Job("convolve", op, list(WORDS), [256, 256], {"mod": P}), scheduler=client)
        stats = client.run(kv.dask.worker_stats).values()
        assert all(it["device"] == "gpu" and it["dispatches"] > 0 for it in stats)
        assert sorted(it["adapter"] for it in stats) == chosen

        # The next worker is named 2, and the one that stays is 0.
        cluster.sync(cluster.scale_down, [1])
        cluster.scale(2)
        client.wait_for_workers(2, timeout=60)
        assert sorted(client.run(dask.config.get, "kronvolve.adapter").values()) == chosen


def listed(*adapters):
    """As `kv.devices` gives them, with the first as the preferred one."""
    return [
        {
            "number": number,
            "name": name,
            "backend": backend,
            "software": name == "llvmpipe",
            "preferred": not number,
        }
        for number, (name, backend) in enumerate(adapters)
    ]


@pytest.mark.parametrize(
    ("adapters", "cards"),
    [
        (listed(("A", "vulkan"), ("llvmpipe", "vulkan"), ("A/PCIe", "gl")), [0]),
        (listed(("A", "vulkan"), ("A", "vulkan"), ("A", "dx12"), ("A", "dx12"), ("A/PCIe", "gl")), [0, 1]),
        (listed(("A", "vulkan"), ("A", "dx12"), ("B", "dx12")), [1, 2]),
        (listed(("A", "gl"), ("llvmpipe", "vulkan")), [0]),
    ],
)
def test_a_card_counts_once_though_several_backends_list_it(adapters, cards):
    assert kv_dask._cards(adapters) == cards


def test_with_no_card_it_says_what_to_do(monkeypatch):
    monkeypatch.setattr(kv_dask, "devices", lambda: listed(("llvmpipe", "vulkan")))
    with pytest.raises(RuntimeError, match=r"no hardware GPU.*driver.*LocalCluster"):
        kv.dask.LocalGpuCluster()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"adapters": ["no such card"]}, ValueError, "no adapter answers to 'no such card'; there are 0: "),
        ({"adapters": []}, ValueError, "adapters is empty"),
        ({"worker_class": object}, ValueError, "leave out worker_class"),
        ({"adapters": "llvmpipe"}, TypeError, "must be a list"),
        ({"adapters": [0], "device": "cpu"}, ValueError, "device must be"),
        ({"adapters": [0], "processes": False}, ValueError, "is a process"),
    ],
)
def test_bad_options_start_no_worker(options, error, cause):
    with pytest.raises(error, match=cause):
        kv.dask.LocalGpuCluster(**options)
