"""The set power series of an engine. `kronvolve.series` has these methods of a default one."""

from typing import SupportsIndex

from numpy.typing import DTypeLike

from ._inputs import as_array
from ._numbers import OBJECT, advising_on_fractions, are_whole, as_integers
from ._runner import Caller, Out
from ._task import Task, word
from ._types import Axis, Input, Mod, Result, Semiring, Witness


class Series(Caller):
    """Functions of an array that is indexed by sets. Every product here is a subset convolution."""

    def exp(
        self,
        a: Input,
        *,
        semiring: Semiring = "plus-times",
        witness: Witness = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """out[S] is the sum, over the partitions of S, of the product of `a` on the blocks.

        It needs a[0] = 0, except in another semiring, where a[0] is ignored. A witness is the blocks.

        >>> kv.series.exp([0, 1, 1, 1, 1, 1, 1, 1]).tolist()
        [1, 1, 1, 2, 1, 2, 2, 5]
        >>> kv.series.exp([0, 1, 1, 5, 2, 2, 2, 6], semiring="max-plus", witness=True)
        (array([0, 1, 1, 5, 2, 3, 3, 7]), [3, 4])
        """
        return self._run_choosing(Task("exp", semiring=semiring), (a,), witness, mod, axis, dtype, out)

    def tree(
        self,
        a: Input,
        *,
        semiring: Semiring = "plus-times",
        witness: Witness = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """out[S] is the sum, over the binary trees whose leaves are S, of the product of `a` on all nodes.

        A node is the set of the leaves below it, and its children have no order. a[0] is ignored. It needs a
        semiring or floats. A witness is every node.

        >>> costs, nodes = kv.series.tree([0, 0, 0, 50, 0, 9, 20, 7], semiring="min-plus", witness=True)
        >>> int(costs[-1]), nodes
        (16, [1, 2, 4, 5, 7])
        """
        return self._run_choosing(Task("tree", semiring=semiring), (a,), witness, mod, axis, dtype, out)

    def log(
        self,
        a: Input,
        *,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The b with exp(b) = a. It needs a[0] = 1.

        >>> kv.series.log([1, 1, 1, 2]).tolist()
        [0, 1, 1, 1]
        """
        return self._run(Task("log"), (a,), mod, axis, dtype, out)

    def inverse(
        self,
        a: Input,
        *,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The b with a * b = 1. It needs an a[0] that is coprime to `mod`.

        Without `mod`, a[0] is 1 or -1 in integers, and anything but 0 in floats.

        >>> kv.series.inverse([1, -1, -1, -1]).tolist()
        [1, 1, 1, 3]
        """
        return self._run(Task("inverse"), (a,), mod, axis, dtype, out)

    def compose(
        self,
        f: Input,
        a: Input,
        *,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The sum of f[i] * a^i, for one polynomial `f` of any length. On floats it may have fractions.

        >>> kv.series.compose([7, 0, 1], [0, 2, 3, 4]).tolist()
        [7, 0, 0, 12]
        """
        given = as_array(f, "f", self._runner.reading(mod))
        if given.ndim != 1:
            raise ValueError(f"f must be one list of coefficients, and it has the shape {given.shape}")
        if mod is None and given.dtype.kind == "f" and not are_whole(given).all():
            return self._run(Task("compose", fractions=tuple(given.tolist())), (a,), mod, axis, dtype, out)
        with advising_on_fractions("for a job on floats, give f as floats"):
            polynomial = tuple(as_integers(given, "f").tolist())
        task = Task("compose", polynomial=polynomial, has_objects=given.dtype == OBJECT)
        return self._run(task, (a,), mod, axis, dtype, out)

    def project(
        self,
        a: Input,
        w: Input,
        count: SupportsIndex,
        *,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """For each i below `count`, the sum over the sets S of w[S] * (a^i)[S]. It works along one axis.

        >>> kv.series.project([1, 1, 1, 0], [0, 0, 0, 1], 4).tolist()
        [0, 0, 2, 6]
        """
        return self._run(Task("project", terms=word(count, "count")), (a, w), mod, axis, dtype, out)
