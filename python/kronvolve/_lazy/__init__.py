"""Jobs on Dask's arrays. They build a graph, whose tasks are ordinary jobs on a few blocks each.

Nothing imports this folder until a job gets such an array. `docs/clusters.md` has the methods.
"""

from .entry import run
from .site import Site

__all__ = ["Site", "run"]
