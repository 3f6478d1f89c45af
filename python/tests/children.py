"""Runs programs in a process of their own."""

import os
import subprocess
import sys
from pathlib import Path

import kronvolve as kv


def start(program, before_import=""):
    # With no cache, a driver is likely to be compiling when a job is stopped.
    settings = {"PYTHONPATH": str(Path(kv.__file__).parent.parent), "MESA_SHADER_CACHE_DISABLE": "true"}
    environment = {**os.environ, **settings}
    source = f"{before_import}\nimport numpy as np, kronvolve as kv\n{program}"
    return subprocess.Popen(
        [sys.executable, "-c", source], stdout=subprocess.PIPE, text=True, env=environment
    )


def output_of(program, before_import=""):
    """The program must exit with status 0."""
    with start(program, before_import) as child:
        try:
            output = child.communicate(timeout=300)[0]
        finally:
            child.kill()
    assert child.returncode == 0
    return output
