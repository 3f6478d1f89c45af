"""Set power series: functions of an array that is indexed by sets, under subset convolution."""

from ._runner import DEFAULT
from ._series import Series

__all__ = ["compose", "exp", "inverse", "log", "project", "tree"]

_series = Series(DEFAULT)

exp = _series.exp
log = _series.log
inverse = _series.inverse
compose = _series.compose
project = _series.project
tree = _series.tree
