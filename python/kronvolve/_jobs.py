"""The jobs of an engine. The package's own functions are these methods of a default one."""

from typing import Any, SupportsIndex

from numpy.typing import ArrayLike, DTypeLike

from ._request import as_axes
from ._row_jobs import Anf, Top, Walsh
from ._runner import Caller, Out
from ._task import Task, as_op, as_root, word
from ._types import Axis, Input, Mod, Norm, OpLike, Order, Result, Semiring, Witness

#: Making a task takes a fifth of the time of a small call.
FWHT = Task("transform", "xor")


class Jobs(Caller):
    """The package's docstring describes `op`, `semiring`, `witness`, `mod`, `axis`, `dtype` and `out`."""

    def transform(
        self,
        op: OpLike,
        a: Input,
        *,
        inverse: bool = False,
        order: Order = "natural",
        norm: Norm = "backward",
        root: SupportsIndex | None = None,
        semiring: Semiring = "plus-times",
        witness: Witness = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The transform that turns the op's convolution into a product, entry by entry.

        out[i] is the sum of F[i][j] * a[j], where F is the Kronecker product of the matrices of the op's
        digits. `order` is that of the spectrum, `norm` says which direction divides by N, as in NumPy, and
        `root` chooses the root of unity of "add:K" or "nega:K".

        >>> kv.transform("max:3", [1, 2, 3]).tolist()
        [1, 3, 6]
        >>> kv.transform([[1, 0], [2, 1]], [1, 4, 5, 18], inverse=True).tolist()
        [1, 2, 3, 4]
        """
        task = Task(
            "transform", as_op(op, mod), bool(inverse), order, norm, as_root(root, mod), semiring=semiring
        )
        return self._run_choosing(task, (a,), witness, mod, axis, dtype, out)

    def convolve(
        self,
        op: OpLike,
        a: Input,
        b: Input,
        *,
        semiring: Semiring = "plus-times",
        witness: Witness = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """c[t] is the sum of a[i] * b[j] over all i and j that the op combines into t.

        It is exact under every modulus. The dimensions outside `axis` broadcast.

        >>> kv.convolve("xor", [1, 2, 3, 4], [5, 6, 7, 8]).tolist()
        [70, 68, 62, 60]
        >>> kv.convolve("poly", [[1], [2]], [[1, 10]], axis=(0, 1), mod=7).tolist()
        [[1, 3], [2, 6]]
        >>> kv.convolve("subset", [0, 4, 1, 9], [0, 2, 6, 7], semiring="min-plus", witness=True)
        (array([0, 2, 1, 3]), [2, 1])
        """
        task = Task("convolve", as_op(op, mod), semiring=semiring)
        return self._run_choosing(task, (a, b), witness, mod, axis, dtype, out)

    def power(
        self,
        op: OpLike,
        a: Input,
        exponent: SupportsIndex,
        *,
        semiring: Semiring = "plus-times",
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """a * a * ... * a under the op's convolution, with `exponent` factors, from 0 to 2**64 - 1.

        >>> kv.power("poly", [1, 1], 4).tolist()
        [1, 4, 6, 4, 1]
        >>> kv.power("xor", [1, 1], 70, dtype=object).tolist() == [2**69, 2**69]
        True
        """
        task = Task("power", as_op(op, mod), exponent=word(exponent, "exponent"), semiring=semiring)
        return self._run(task, (a,), mod, axis, dtype, out)

    def subset_sums(
        self,
        op: OpLike,
        counts: Input,
        *,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The product over v of (1 + x^v)^counts[v], for an op of "xor" and "add:K" digits.

        Of a list with counts[v] items of each value v, entry t is the number of subsets whose sum is t.
        The counts are never reduced by `mod`, and total less than 2**64.

        >>> kv.subset_sums("add:3", [0, 2, 1]).tolist()
        [3, 3, 2]
        """
        return self._run(Task("subset_sums", as_op(op, mod)), (counts,), mod, axis, dtype, out)

    def fwht(
        self,
        a: Input,
        *,
        order: Order = "natural",
        norm: Norm = "backward",
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The Walsh-Hadamard transform: out[i] is the sum of (-1)^popcount(i & j) * a[j].

        It is `transform("xor", a)`. order="sequency" is Walsh's order, and "reversed" is Paley's.

        >>> kv.fwht([4, 3, 2, 1]).tolist()
        [10, 2, 4, 0]
        >>> kv.fwht([4.0, 3, 2, 1], order="sequency", norm="forward").tolist()
        [2.5, 1.0, 0.0, 0.5]
        """
        is_usual = order == "natural" and norm == "backward"
        task = FWHT if is_usual else Task("transform", "xor", False, order, norm)
        return self._run(task, (a,), mod, axis, dtype, out)

    def ifwht(
        self,
        a: Input,
        *,
        order: Order = "natural",
        norm: Norm = "backward",
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The inverse of `fwht`: out[i] is the sum of (-1)^popcount(i & j) * a[j], over N.

        Integers must give integers. For fractions, give dtype=float.

        >>> kv.ifwht([10, 2, 4, 0]).tolist()
        [4, 3, 2, 1]
        """
        return self._run(Task("transform", "xor", True, order, norm), (a,), mod, axis, dtype, out)

    def zeta(
        self,
        a: Input,
        *,
        superset: bool = False,
        order: Order = "natural",
        norm: Norm = "backward",
        semiring: Semiring = "plus-times",
        witness: Witness = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """out[S] is the sum of a[T] over the subsets T of S, or over its supersets.

        It is `transform("or", a)`, or `transform("and", a)`.

        >>> kv.zeta([1, 2, 3, 4]).tolist()
        [1, 3, 4, 10]
        >>> kv.zeta([1, 2, 3, 4], superset=True).tolist()
        [10, 6, 7, 4]
        >>> kv.zeta([3, 1, 4, 1], semiring="max-plus").tolist()
        [3, 3, 4, 4]
        """
        task = Task("transform", "and" if superset else "or", False, order, norm, semiring=semiring)
        return self._run_choosing(task, (a,), witness, mod, axis, dtype, out)

    def mobius(
        self,
        a: Input,
        *,
        superset: bool = False,
        order: Order = "natural",
        norm: Norm = "backward",
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The inverse of `zeta`: the same sum, of (-1)^popcount(S ^ T) * a[T].

        With mod=2 it gives the algebraic normal form of a truth table.

        >>> kv.mobius([1, 3, 4, 10]).tolist()
        [1, 2, 3, 4]
        """
        return self._run(
            Task("transform", "and" if superset else "or", True, order, norm), (a,), mod, axis, dtype, out
        )

    def ntt(
        self,
        a: Input,
        *,
        order: Order = "natural",
        norm: Norm = "backward",
        root: SupportsIndex | None = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The number-theoretic transform of any length N: out[i] is the sum of w^(i j) * a[j].

        `mod` is a prime p, and N divides p - 1. Unless `root` gives it, w is g^((p - 1) / N) for the smallest
        primitive root g, as in sympy.

        >>> kv.ntt([1, 2, 3], mod=7).tolist()
        [6, 3, 1]
        """
        task = Task("transform", "", False, order, norm, as_root(root, mod))
        return self._cyclic(task, a, mod, axis, dtype, out)

    def intt(
        self,
        a: Input,
        *,
        order: Order = "natural",
        norm: Norm = "backward",
        root: SupportsIndex | None = None,
        mod: Mod = None,
        axis: Axis = -1,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Result:
        """The inverse of `ntt`: out[i] is the sum of w^(-i j) * a[j], over N.

        >>> kv.intt([6, 3, 1], mod=7).tolist()
        [1, 2, 3]
        """
        task = Task("transform", "", True, order, norm, as_root(root, mod))
        return self._cyclic(task, a, mod, axis, dtype, out)

    def anf(self, words: ArrayLike) -> Result:
        """The algebraic normal forms of truth tables, from packed bits to bits that are packed alike.

        `words` has an unsigned type, with a table along its last axis, in the order of
        `numpy.packbits(..., bitorder="little")`. Bit S of a result is the coefficient of the product of the
        variables in S. The same call turns a normal form back into its table.

        >>> majority = np.packbits([0, 0, 0, 1, 0, 1, 1, 1], bitorder="little")
        >>> np.unpackbits(kv.anf(majority), bitorder="little").tolist()
        [0, 0, 0, 1, 0, 1, 1, 0]
        """
        return self._runner.run_on_rows(Anf(), words, "words")

    def walsh(self, words: ArrayLike, top: SupportsIndex | None = None) -> Result:
        """The spectra of (-1)^f, for truth tables f that are packed as `anf` takes them.

        They are int32 for up to 2**30 entries, and int64 past that. With `top`, the call returns what the
        function `top` would of them, and holds only a few spectra at a time.

        >>> majority = np.packbits([0, 0, 0, 1, 0, 1, 1, 1], bitorder="little")
        >>> kv.walsh(majority).tolist()
        [0, 4, 4, 0, 4, 0, 0, -4]
        >>> kv.walsh(majority, top=1)
        (array([1]), array([4], dtype=int32))
        """
        job = Walsh(None if top is None else word(top, "top"))
        return self._runner.run_on_rows(job, words, "words")

    def top(self, a: Input, k: SupportsIndex) -> tuple[Result, Result]:
        """The indices and the values of the k entries of the greatest magnitude along the last axis.

        A shorter axis gives all that it has. The greatest comes first, and among equals the lower index. NaN
        counts as greater than any number. Of a `GpuArray`, only these entries are downloaded.

        >>> kv.top([3, -7, 1, 7], 3)
        (array([1, 3, 0]), array([-7,  7,  3]))
        """
        indices, values = self._runner.run_on_rows(Top(word(k, "k")), a, "a")
        return indices, values

    def _cyclic(self, task: Task, a: Any, mod: Mod, axis: Axis, dtype: DTypeLike | None, out: Out) -> Result:
        """A transform by one "add:K" digit as long as each axis."""
        (a,) = self._runner.as_inputs(task, (a,), mod, dtype, out)
        by_length: dict[int, tuple[int, ...]] = {}
        for one in as_axes(axis, a.ndim):
            by_length[a.shape[one]] = (*by_length.get(a.shape[one], ()), one)
        for number, (length, axes) in enumerate(by_length.items(), start=1):
            # One value has no digits, whatever their size, and so no root.
            part = task._replace(op=f"add:{length}") if length > 1 else task._replace(op="xor", root=None)
            a = self._run(part, (a,), mod, axes, dtype, out if number == len(by_length) else None)
        return a
