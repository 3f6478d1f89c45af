"""The manual's programs and the example do what they say."""

import contextlib
import functools
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
import zarr
from distributed import Client

import kronvolve as kv

ROOT = Path(__file__).parents[2]


def programs_on(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/bits.md"])
def test_the_programs_on_a_page_run(page, tmp_path, monkeypatch):
    programs = programs_on(page)
    assert any("assert" in program for program in programs)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.py").write_text("\n".join(programs))
    runpy.run_path("page.py")


def test_the_image_improves_with_more_coefficients(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["walsh_image.py", str(tmp_path / "image.png")])
    runpy.run_path(str(ROOT / "python/examples/walsh_image.py"), run_name="__main__")
    few, more = map(int, re.findall(r"PSNR (\d+) dB", capsys.readouterr().out))
    assert 20 < few < more
    assert matplotlib.image.imread(tmp_path / "image.png").std() > 0.1


def test_the_pauli_strings_add_up_to_their_matrix(capsys):
    example = runpy.run_path(str(ROOT / "python/examples/pauli.py"), run_name="__main__")
    assert capsys.readouterr().out.split() == ["II", "0.5", "ZZ", "0.5", "XX", "0.5", "YY", "0.5"]

    paulis = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
    matrix = np.random.default_rng(0).normal(size=(8, 16)).view(complex)
    total = sum(
        coefficient * functools.reduce(np.kron, [paulis[letter] for letter in example["name_of"](x, z, 3)])
        for (x, z), coefficient in np.ndenumerate(example["pauli_coefficients"](matrix))
    )
    assert np.allclose(total, matrix)


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen([sys.executable, "-m", "dask", *command], **options) as process:
        try:
            yield
        finally:
            process.terminate()


@pytest.mark.parametrize("is_local", [True, False], ids=["local", "scheduler and worker"])
def test_the_program_on_clusters_goes_from_zarr_to_zarr(is_local, tmp_path, monkeypatch):
    (tmp_path / "job.py").write_text(*programs_on("docs/clusters.md"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    if is_local:
        subprocess.run([sys.executable, "job.py"], check=True, timeout=120)
    else:
        local = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "head.json"
        on_gpu = os.environ | {"DASK_KRONVOLVE__ADAPTER": "0", "DASK_KRONVOLVE__DEVICE": "gpu"}
        with (
            running("scheduler", "--port", "0", *local),
            running("worker", "--nthreads", "2", *local, env=on_gpu),
            Client(scheduler_file="head.json", timeout=120) as client,
        ):
            subprocess.run([sys.executable, "job.py", client.scheduler.address], check=True, timeout=120)
            (stats,) = client.run(kv.dask.worker_stats).values()
        assert stats["dispatches"] > 0
        assert stats["adapter"] == 0

    # Of the sum of 2^k times bit k, only the sets of one bit or none have a coefficient.
    expected = np.zeros(1 << 20, int)
    expected[0], expected[1 << np.arange(20)] = (2**20 - 1) << 19, -(1 << np.arange(19, 39))
    assert np.array_equal(zarr.open_array("spectrum.zarr")[:], expected)
