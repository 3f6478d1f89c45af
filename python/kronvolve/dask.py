"""A cluster with a worker for each GPU. Jobs on Dask's arrays run on any other cluster too."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Literal

try:
    import dask.config
    from distributed import LocalCluster, Nanny
except ImportError as error:
    raise ImportError("kronvolve.dask needs Dask: pip install 'kronvolve[dask]'") from error

from . import _core
from ._engine import devices
from ._lazy.task_engine import latest_engine
from ._messages import shown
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
            raise TypeError(f"adapters must be a list, with one for each worker, not {shown(adapters)}")
        if device not in ("gpu", "auto"):
            raise ValueError(f"device must be 'gpu' or 'auto', not {shown(device)}")
        if not options.pop("processes", True):
            raise ValueError("each worker of a LocalGpuCluster is a process; leave out processes")
        if "worker_class" in options:
            raise ValueError("a LocalGpuCluster has its own kind of worker; leave out worker_class")
        if adapters is not None and len(adapters) == 0:
            raise ValueError("adapters is empty; leave it out to take every card")
        listed = devices()
        chosen = _cards(listed) if adapters is None else [_number_of(it, listed) for it in adapters]
        if not chosen:
            raise RuntimeError(
                "no hardware GPU was found. Install its Vulkan driver, or use distributed.LocalCluster, "
                "which runs jobs on the CPU. To try a software driver, give adapters=[...] from kv.devices()"
            )
        options.setdefault("n_workers", len(chosen))
        self._adapters, self._device = chosen, device
        self._places: dict[Any, int] = {}
        options |= {"worker_class": _GpuNanny, "settings_for": self._settings_for}
        super().__init__(**options)  # type: ignore[no-untyped-call]

    def _settings_for(self, name: Any) -> dict[str, Any]:
        """A new worker gets the adapter that has the fewest, after any scaling."""
        others = {it: place for it, place in self._places.items() if it in self.worker_spec and it != name}
        place = min(range(len(self._adapters)), key=list(others.values()).count)
        self._places = others | {name: place}
        return {"adapter": self._adapters[place], "device": self._device}


class _GpuNanny(Nanny):
    """Its worker has the same adapter after a restart."""

    def __init__(self, *args: Any, settings_for: Callable[[Any], dict[str, Any]], **options: Any) -> None:
        own = {"kronvolve": settings_for(options["name"])}
        options["config"] = dask.config.merge(options.get("config") or {}, own)
        super().__init__(*args, **options)


def _cards(listed: Sequence[dict[str, Any]]) -> list[int]:
    """Names don't tell cards apart, so these are all from one backend: that which has the most."""
    by_backend = defaultdict(list)
    for adapter in sorted(listed, key=lambda it: not it["preferred"]):
        if not adapter["software"]:
            by_backend[adapter["backend"]].append(adapter["number"])
    most: list[int] = max(by_backend.values(), key=len, default=[])
    return sorted(most)


def _number_of(adapter: int | str, listed: Sequence[dict[str, Any]]) -> int:
    number = _adapter_of(_core.Engine(checked("gpu", adapter, None, None, None, "fused", False)))
    if number is None:
        known = ", ".join(f"{it['number']}: {it['name']} ({it['backend']})" for it in listed)
        raise ValueError(f"no adapter answers to {shown(adapter)}; there are {known or 'none'}")
    return number


def _adapter_of(engine: _core.Engine) -> int | None:
    return next((it["number"] for it in engine.adapters() if it["preferred"]), None)


def worker_stats() -> dict[str, Any] | None:
    """`Engine.stats` of this worker's engine, or None before its first task. Give it to `Client.run`.

    It also has "adapter": the number of the one that the engine has used, or None.
    """
    engine = latest_engine()
    if engine is None:
        return None
    stats = engine.stats()
    return stats | {"adapter": _adapter_of(engine) if stats["dispatches"] else None}
