"""The options of an engine, checked."""

from typing import Any, NamedTuple

from . import _core
from ._messages import shown
from ._task import word
from ._types import Watcher


class Settings(NamedTuple):
    device: str
    adapter: str | None
    threads: int | None
    memory: int | None
    gpu_memory: int | None
    schedule: str
    progress: bool | Watcher


def checked(
    device: Any, adapter: Any, threads: Any, memory: Any, gpu_memory: Any, schedule: Any, progress: Any
) -> Settings:
    for name, value in ("device", device), ("schedule", schedule):
        if not isinstance(value, str):
            raise TypeError(f"{name} must be a string, not {shown(value)}")
    if not (isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be True, False or a function, not {shown(progress)}")
    return Settings(
        device=device,
        adapter=adapter if adapter is None or isinstance(adapter, str) else str(word(adapter, "adapter")),
        threads=None if threads is None else word(threads, "threads", least=1),
        memory=_size(memory, "memory"),
        gpu_memory=_size(gpu_memory, "gpu_memory"),
        schedule=schedule,
        progress=progress,
    )


def _size(size: Any, name: str) -> int | None:
    if not isinstance(size, str):
        return None if size is None else word(size, name, least=1)
    if (parsed := _core.parse_size(size)) is None:
        raise ValueError(f"{name} must be a number of bytes, or a size such as '256M', not {shown(size)}")
    return parsed
