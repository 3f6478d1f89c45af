"""The types of arguments and results."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
Shape: TypeAlias = tuple[int, ...]


class SupportsDLPack(Protocol):
    def __dlpack__(self, *arguments: Any, **keywords: Any) -> Any: ...


#: An array, a dict from indices to numbers, or a batch of those.
Input: TypeAlias = ArrayLike | SupportsDLPack | Mapping[Any, Any] | Sequence[Mapping[Any, Any]]

#: A NumPy array, unless the inputs are of another kind.
Result: TypeAlias = Array | Any

OpLike: TypeAlias = str | ArrayLike | Sequence[str | ArrayLike]
Mod: TypeAlias = SupportsIndex | str | None
Axis: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
Order: TypeAlias = Literal["natural", "reversed", "sequency"]
Norm: TypeAlias = Literal["backward", "forward", "ortho"]
Semiring: TypeAlias = Literal["plus-times", "min-plus", "max-plus", "min-max", "max-min", "logsumexp"]

#: True for the full set, or the index of a set. None and False ask for no witness.
Witness: TypeAlias = SupportsIndex | None

#: A function of the fraction of a job that is done.
Watcher: TypeAlias = Callable[[float], object]
