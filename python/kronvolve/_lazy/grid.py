"""An array as the tasks that make its blocks, and the ways to add tasks."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef

from .._types import Array, Shape
from .rings import Ring, Rings

Index: TypeAlias = tuple[int, ...]
Chunks: TypeAlias = tuple[tuple[int, ...], ...]
Function: TypeAlias = Callable[..., Any]
Args: TypeAlias = tuple[Any, ...]


class Graph:
    def __init__(self, token: str) -> None:
        self.tasks: dict[Any, DaskTask] = {}
        self._token = token

    def layer(self, function: Function, label: str | None = None) -> Callable[..., TaskRef]:
        """What adds a call of the function, with the arguments that it is given."""
        label = (label or function.__name__).strip("_").replace("_", "-")
        name = f"kv-{label}-{self._token}"

        def add(*args: Any) -> TaskRef:
            key = name, len(self.tasks)
            self.tasks[key] = DaskTask(key, function, *args)
            return TaskRef(key)

        return add


class Group(NamedTuple):
    """One task of a round: the places of its blocks along a dimension, and its own arguments."""

    sources: Sequence[int]
    targets: Sequence[int]
    args: Args = ()


@dataclass(frozen=True)
class Grid:
    """The function of a task gets a ring, its arguments, and then each block's array in that ring.

    It gets None for a block that is known to be zero. It changes none of them, so Dask may repeat it.
    """

    graph: Graph
    #: A reference, if the values decide.
    rings: Rings | TaskRef
    chunks: Chunks
    #: Those that are known to be zero are left out.
    blocks: dict[Index, TaskRef]

    def indices(self) -> Iterator[Index]:
        return itertools.product(*(range(len(chunks)) for chunks in self.chunks))

    def shape_at(self, index: Index) -> Shape:
        return tuple(chunks[place] for chunks, place in zip(self.chunks, index, strict=True))

    def broadcast(self, index: Index) -> TaskRef | None:
        places = (place if len(chunks) > 1 else 0 for chunks, place in zip(self.chunks, index, strict=True))
        return self.blocks.get(tuple(places))

    @property
    def block_entries(self) -> int:
        return math.prod(map(max, self.chunks))

    def lines(self, dim: int) -> Iterable[tuple[Index, Index]]:
        """What comes before and after `dim` in the index of any block."""
        return dict.fromkeys((index[:dim], index[dim + 1 :]) for index in self.blocks)

    def with_blocks(self, blocks: dict[Index, TaskRef], chunks: Chunks | None = None) -> "Grid":
        return replace(self, blocks=blocks, chunks=chunks or self.chunks)

    def layer(self, function: Function) -> Callable[..., TaskRef]:
        """What adds a task, from the function's arguments as a tuple and then its blocks."""
        add = self.graph.layer(_in_each_ring, function.__name__)
        return lambda args, *blocks: add(self.rings, function, args, *blocks)

    def picker(self) -> Callable[[TaskRef, int], TaskRef]:
        """What takes one block from a task that gives several."""
        return self.graph.layer(_pick)

    def map(self, function: Function, *args: Any) -> "Grid":
        """The function must take zero to zero."""
        return self.map_each(function, lambda _: args)

    def map_each(self, function: Function, args_at: Callable[[Index], Args]) -> "Grid":
        add = self.layer(function)
        return self.with_blocks({index: add(args_at(index), block) for index, block in self.blocks.items()})

    def round(self, dim: int, groups: Sequence[Group], function: Function, *args: Any) -> "Grid":
        """Each task takes a few blocks that differ only along `dim`, and gives as many."""
        add, pick, blocks = self.layer(function), self.picker(), {}
        for before, after in self.lines(dim):
            for group in groups:
                sources = [self.blocks.get((*before, place, *after)) for place in group.sources]
                if any(source is not None for source in sources):
                    results = add(args + group.args, *sources)
                    for number, place in enumerate(group.targets):
                        blocks[(*before, place, *after)] = pick(results, number)
        return self.with_blocks(blocks)

    def reshaped(self, chunks: Chunks) -> "Grid":
        """The same blocks in the same order, with dimensions split or merged."""
        target, add = self.with_blocks({}, chunks), self.layer(_reshape)
        for old, new in zip(self.indices(), target.indices(), strict=True):
            if old in self.blocks:
                target.blocks[new] = add((target.shape_at(new),), self.blocks[old])
        return target

    def filled(self) -> "Grid":
        """With a task for each block of zeros too."""
        add = self.layer(_zeros)
        missing = {
            index: add((self.shape_at(index),)) for index in self.indices() if index not in self.blocks
        }
        return self.with_blocks(self.blocks | missing)

    def moved_to(self, rings: Rings | TaskRef) -> "Grid":
        """Residues in other rings: those that were chosen for a product, or their own again."""
        if rings is self.rings:
            return self
        add = self.graph.layer(_change_rings)
        blocks = {index: add(self.rings, rings, block) for index, block in self.blocks.items()}
        return replace(self, rings=rings, blocks=blocks)


def replaced(chunks: Chunks, dim: int, along: Iterable[int]) -> Chunks:
    return (*chunks[:dim], tuple(along), *chunks[dim + 1 :])


def along(dim: int, places: slice | list[int]) -> tuple[slice | list[int], ...]:
    """The index that takes some places of one dimension."""
    return (*[slice(None)] * dim, places)


def without_gaps(arrays: Sequence[Array | None]) -> list[Array]:
    like = next(array for array in arrays if array is not None)
    return [np.zeros_like(like) if array is None else array for array in arrays]


def _in_each_ring(rings: Rings, function: Function, args: Args, *blocks: list[Array] | None) -> list[Any]:
    return [
        function(ring, *args, *(block and block[number] for block in blocks))
        for number, ring in enumerate(rings.each)
    ]


def _pick(results: list[list[Array]], number: int) -> list[Array]:
    return [arrays[number] for arrays in results]


def _reshape(_: Ring, shape: Shape, array: Array) -> Array:
    return array.reshape(shape)


def _zeros(ring: Ring, shape: Shape) -> Array:
    return np.zeros(shape, ring.dtype)


def _change_rings(old: Rings, new: Rings, block: list[Array]) -> list[Array]:
    return new.enter(old.leave(block), "a block")
