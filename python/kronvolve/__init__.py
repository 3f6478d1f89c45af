"""Exact transforms and convolutions over bitmasks and digit vectors, on the CPU and the GPU.

>>> import kronvolve as kv
>>> kv.fwht([1, -1, -1, -1]).tolist()
[-2, 2, 2, 2]

An `op` says how two indices combine: "xor", "or", "and", "add:K", "nega:K", "trunc:K", "max:K", "min:K",
"same:K", "subset" or "poly". A square array is the matrix of one digit, and a list has an op for each digit,
least significant first.

An input is anything that `numpy.asarray` takes, an array that offers DLPack, or a dict from integers or bit
strings to numbers. `from_keys` and `from_size_order` read other keys, and lists by the size of the set.

Every job but `anf`, `walsh` and `top` takes these:

mod
    A modulus from 1 to 2**64. Without one, integers are exact and floats are rounded.
axis
    The dimension to work along, or a tuple of them. The others are a batch.
dtype
    The type of the result. By default it is uint32 or uint64 under `mod`, int64 for integers, object for
    objects, and the inputs' own for floats. An integer that doesn't fit is an OverflowError.
out
    An array for the result, which then has its type. It may be an input.

`transform`, `zeta`, `convolve`, `power`, `series.exp` and `series.tree` also take these:

semiring
    Another sum and product: "min-plus", "max-plus", "min-max", "max-min" or "logsumexp". In int32 and int64
    the two extremes stand for the infinities.
witness
    True for the full set, or a set's index. The call then returns the values and a list of the sets that
    attain that entry, or for a batch nested lists of them. `power` and "logsumexp" have none.

Given one of Dask's arrays, a job returns a lazy one. `top`, `transform`, `convolve` and `power` take any
chunks, except in another semiring, or by "subset" on floats.
"""

import importlib
from types import ModuleType

from . import series
from ._core import VERSION
from ._engine import Engine, devices
from ._forms import from_keys, from_size_order
from ._gpu_array import GpuArray
from ._jobs import Jobs
from ._runner import DEFAULT

__all__ = [
    "Engine",
    "GpuArray",
    "anf",
    "convolve",
    "devices",
    "from_keys",
    "from_size_order",
    "fwht",
    "ifwht",
    "intt",
    "mobius",
    "ntt",
    "power",
    "series",
    "subset_sums",
    "top",
    "transform",
    "walsh",
    "zeta",
]

__version__ = VERSION

_default = Jobs(DEFAULT)

transform = _default.transform
convolve = _default.convolve
power = _default.power
subset_sums = _default.subset_sums
fwht = _default.fwht
ifwht = _default.ifwht
zeta = _default.zeta
mobius = _default.mobius
ntt = _default.ntt
intt = _default.intt
anf = _default.anf
walsh = _default.walsh
top = _default.top


def __getattr__(name: str) -> ModuleType:
    """Dask is imported only when it is used."""
    if name != "dask":
        raise AttributeError(f"module 'kronvolve' has no attribute {name!r}")
    return importlib.import_module(".dask", __name__)
