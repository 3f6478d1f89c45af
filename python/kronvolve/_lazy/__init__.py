"""Jobs on Dask's arrays. They build a graph, whose tasks are ordinary jobs on a few blocks each.

Nothing imports this folder until a job gets such an array. `docs/clusters.md` has the methods.
"""

from .entry import run
from .rows import run_on_rows
from .task_engine import TaskEngine

__all__ = ["TaskEngine", "run", "run_on_rows"]
