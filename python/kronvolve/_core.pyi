"""The native module, which `python/src` implements. Arrays are in C order, and a job's have one type."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ._settings import Settings
from ._task import Task
from ._types import DType

_Array: TypeAlias = NDArray[Any]
_Watcher: TypeAlias = Callable[[float], object] | None
_Integers: TypeAlias = _Array | list[int]

VERSION: str

def parse_modulus(text: str) -> int: ...

class Op:
    @staticmethod
    def parse(text: str, modulus: int | None) -> Op: ...
    @staticmethod
    def of_integers(size: int, entries: Sequence[int]) -> Op: ...
    @staticmethod
    def of_floats(size: int, entries: Sequence[float]) -> Op: ...
    @staticmethod
    def joined(parts: Sequence[Op]) -> Op: ...

class Job:
    shape: list[int]
    def __init__(
        self, task: Task, op: Op, modulus: int | None, shapes: Sequence[Sequence[int]], axes: Sequence[int]
    ) -> None: ...

class Precedent:
    def __init__(
        self,
        arguments: tuple[Any, ...],
        shapes: Sequence[Sequence[int]],
        held: DType,
        work: DType,
        in_place: bool,
        job: Job,
    ) -> None: ...

class Resident:
    def download(self) -> _Array: ...
    def run(self, job: Job, b: Resident | None, watcher: _Watcher) -> Resident: ...
    def run_in_place(self, job: Job, watcher: _Watcher) -> None: ...

class Engine:
    def __init__(self, settings: Settings) -> None: ...
    def run(self, job: Job, a: _Array, b: _Array | None, watcher: _Watcher) -> _Array: ...
    def run_into(self, job: Job, a: _Array, b: _Array | None, out: _Array, watcher: _Watcher) -> None: ...
    def run_in_place(self, job: Job, a: _Array, b: _Array | None, watcher: _Watcher) -> None: ...
    def run_exact(
        self, job: Job, inputs: tuple[_Integers, _Integers | None], kind: str, watcher: _Watcher
    ) -> _Array: ...
    def repeat(
        self, precedents: tuple[Precedent, ...], arguments: tuple[Any, ...], inputs: tuple[Any, ...], out: Any
    ) -> _Array | None: ...
    def upload(self, array: _Array) -> Resident: ...
    def stats(self) -> dict[str, Any]: ...
    def adapters(self) -> list[dict[str, Any]]: ...
