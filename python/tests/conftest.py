import pytest
from hypothesis import HealthCheck, settings

import kronvolve as kv

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def gpu_engine():
    """One for all tests, so that each shader compiles once. With no adapter, it says what to install."""
    return kv.Engine(device="gpu")


@pytest.fixture
def gpu(gpu_engine):
    before = gpu_engine.stats["dispatches"]
    yield gpu_engine
    assert gpu_engine.stats["dispatches"] > before, "the test did not use the adapter"


@pytest.fixture(params=["cpu", "gpu"])
def engine(request):
    return request.getfixturevalue("gpu") if request.param == "gpu" else kv.Engine(device="cpu")
