"""A cluster with a worker for each GPU. Jobs on Dask's arrays run on any other cluster too."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

try:
    from distributed import LocalCluster, Nanny
except ImportError as error:
    raise ImportError("kronvolve.dask needs Dask: pip install 'kronvolve[dask]'") from error

from . import _core
from ._engine import devices
from ._lazy.site import latest_engine
from ._settings import checked

__all__ = ["LocalGpuCluster", "worker_stats"]


class LocalGpuCluster(LocalCluster):
    """A `LocalCluster` with a worker process for each hardware GPU of this machine.

    Args:
        adapters: one for each worker, as `Engine` takes it. The default is each card once, though several
            backends list it.
        device: "auto" lets a worker take the CPU for the tasks where that is faster.
        options: those of `LocalCluster`. The workers share the cores and the memory evenly by default.
    """

    def __init__(
        self,
        adapters: Sequence[int | str] | None = None,
        device: Literal["gpu", "auto"] = "gpu",
        **options: Any,
    ) -> None:
        if isinstance(adapters, int | str):
            raise TypeError(f"adapters must be a list, with one for each worker, not {adapters!r}")
        if device not in ("gpu", "auto"):
            raise ValueError(f"device must be 'gpu' or 'auto', not {device!r}")
        if not options.pop("processes", True):
            raise ValueError("each worker of a LocalGpuCluster is a process; leave out processes")
        listed = devices()
        chosen = _cards(listed) if adapters is None else [_number_of(it, listed) for it in adapters]
        if not chosen:
            raise RuntimeError(
                "no hardware GPU was found. Install its Vulkan driver, or use distributed.LocalCluster, which "
                "runs every job on the CPU. To try a software driver, give adapters=[...] from kv.devices()"
            )
        options.setdefault("n_workers", len(chosen))
        super().__init__(worker_class=_GpuNanny, adapters=chosen, device=device, **options)


class _GpuNanny(Nanny):
    """Its worker has the same adapter after a restart."""

    def __init__(self, *args: Any, name: int, adapters: Sequence[int], device: str, **options: Any) -> None:
        own = {"kronvolve": {"adapter": adapters[name % len(adapters)], "device": device}}
        config = {**(options.pop("config", None) or {}), **own}
        super().__init__(*args, name=name, config=config, **options)


def _cards(listed: Sequence[dict[str, Any]]) -> list[int]:
    """Names don't tell cards apart, so these are all from one backend: that which has the most."""
    by_backend = defaultdict(list)
    for adapter in sorted(listed, key=lambda it: not it["preferred"]):
        if not adapter["software"]:
            by_backend[adapter["backend"]].append(adapter["number"])
    return sorted(max(by_backend.values(), key=len, default=[]))


def _number_of(adapter: int | str, listed: Sequence[dict[str, Any]]) -> int:
    engine = _core.Engine(checked("gpu", adapter, None, None, None, "fused", False))
    for described in engine.adapters():
        if described["preferred"]:
            return int(described["number"])
    known = ", ".join(f"{it['number']}: {it['name']} ({it['backend']})" for it in listed)
    raise ValueError(f"no adapter answers to {adapter!r}; there are {known or 'none'}")


def worker_stats() -> dict[str, Any] | None:
    """`Engine.stats` of this worker's engine, or None before its first task. Give it to `Client.run`."""
    engine = latest_engine()
    return engine and engine.stats()
