"""Arrays from the other forms in which people hold a function of sets."""

from collections.abc import Mapping
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._inputs import Reading, as_array, as_keyed_rows
from ._messages import shown
from ._places import placed
from ._request import as_axes
from ._task import integer, word
from ._types import Array, Semiring


def from_keys(
    a: Mapping[Any, Any],
    *,
    key_form: str | None = None,
    keys_from: SupportsIndex | None = None,
    semiring: Semiring = "plus-times",
) -> Array:
    """The array that has each value of a dict at the index that its key gives.

    Every job takes a dict whose keys are integers, or bit strings of one length. This is for other keys.

    Args:
        key_form: "int"; "bits" or "base:K" for digits, most significant first, with or without leading
            zeros; or "members" for sets of elements, as tuples, frozensets or text such as "0,2".
        keys_from: the number that integer keys, or elements, count from. It is 0 by default.
        semiring: an index that no key gives holds its zero.

    >>> kv.from_keys({"1": 5, "10": 7}, key_form="bits").tolist()
    [0, 5, 7, 0]
    >>> kv.from_keys({(1,): 2, (2,): 3, (1, 2): 9}, key_form="members", keys_from=1).tolist()
    [0, 2, 3, 9]
    """
    if not isinstance(a, Mapping):
        raise TypeError(f"a must be a dict, not {type(a).__name__}")
    if not isinstance(key_form, str | None):
        raise TypeError(f"key_form must be a string, not {shown(key_form)}")
    first = None if keys_from is None else word(keys_from, "keys_from")
    row: Array = as_keyed_rows([a], "a", Reading(semiring=semiring), key_form, first)[0]
    return row


def from_size_order(a: ArrayLike, *, axis: SupportsIndex = -1, semiring: Semiring = "plus-times") -> Array:
    """Values that are listed by the size of their sets, in the natural order that every job takes.

    Within a size, the list goes by the elements, as `itertools.combinations` does. It may leave out the empty
    set, which then holds the semiring's zero.

    >>> kv.from_size_order([1, 2, 3, 12, 13, 23, 123]).tolist()
    [0, 1, 2, 12, 3, 13, 23, 123]
    """
    listed = as_array(a, "a", Reading(semiring=semiring))
    (along,) = as_axes(integer(axis, "axis"), listed.ndim)
    places = _core.Places.by_size("a", listed.shape[along])
    natural = placed(np.moveaxis(listed, along, -1), places.indices, places.length, semiring)
    return np.moveaxis(natural, -1, along)
