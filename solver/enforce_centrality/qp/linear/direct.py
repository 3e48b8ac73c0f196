"""Direct solvers for the Schur complement S = L·diag(θ)·Lᵀ.

An optimiser solves with S many times, always with the same L and with a new θ. The pattern of S is
therefore assembled, ordered and analysed once. Each θ then takes one sparse product to fill in the
values, and one numerical Cholesky factorisation: by CHOLMOD if it is installed, and else by QDLDL.

Davis, Direct Methods for Sparse Linear Systems (2006), describes the orderings and factorisations.
"""

import ctypes
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import combinations
from types import ModuleType
from typing import Protocol

import numpy as np
import qdldl
from scipy.sparse import csc_array, csc_matrix

from ...support.arrays import Indices, Vector, major_indices, with_data
from ...support.separators import level_width
from ..problem import Numbers

# Each attempt to factorise has a hundred times the last δ. Beyond 1e-6 the steps would be useless.
_ATTEMPTS = 5
# CHOLMOD's supernodal code has a fixed cost for each column, which this much work earns back.
_SUPERNODAL_FLOPS_PER_COLUMN = 3500
# Until the work is known, a dense block of this width stands for it.
_SUPERNODAL_WIDTH = 1500
# Its solves take twice as long, so a preconditioner needs this many times the work to gain from it.
_PRECONDITIONER_FACTOR = 6
# Counting a factor's entries takes a copy, which would double the memory of a wider one.
_MAX_COUNTED_WIDTH = 5000
# SuiteSparse has one function to print with for all threads, so they must take turns to replace it.
_printing = threading.Lock()


class LinearSolver(Protocol):
    """Solves with S = L·diag(θ)·Lᵀ, whose diagonal is `regularised` by δ."""

    def factor(self, theta: Numbers, delta: float) -> None:
        """Prepare for this θ. Raises `ArithmeticError` if S cannot be factorised."""

    def solve(self, rhs: Numbers, accuracy: float) -> Numbers:
        """Return S⁻¹rhs. An iterative solver stops at the relative residual `accuracy`."""


class SparseSolver(LinearSolver, Protocol):
    """A solver for float64, which also reports its name and its work."""

    name: str
    cg_steps: int = 0

    def factor_nnz(self) -> int | None:
        """Return the number of entries in the last factor, or None if it is too large to count."""


def regularised(diagonal: Numbers, delta: float) -> Numbers:
    """Return d + δ(d + 1) for the diagonal d of S.

    The relative part outweighs the rounding in a factorisation of a singular S. The absolute part
    holds a multiplier in place when all variables of its row reach their bounds, and d falls to 0.
    """
    return diagonal + (diagonal + 1) * delta


class DiagonalSolver(SparseSolver):
    """Divides by the diagonal of S, which is exact if the constraints share no variable."""

    name = "diagonal"

    def __init__(self, matrix: csc_array) -> None:
        self._squares = with_data(matrix, matrix.data**2)
        self._diagonal = np.ones(matrix.shape[0])

    def factor_nnz(self) -> int:
        return self._diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._diagonal = regularised(self._squares @ theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return rhs / self._diagonal


class DirectSolver(SparseSolver):
    """Factorises S. If that breaks down, it tries again with more regularisation."""

    def __init__(self, schur: "SchurComplement", cholesky: "Cholesky") -> None:
        self.name = cholesky.name
        self._schur, self._cholesky = schur, cholesky

    def factor_nnz(self) -> int | None:
        return self._cholesky.nnz()

    def factor(self, theta: Vector, delta: float) -> None:
        for attempt in range(_ATTEMPTS):
            self._schur.assemble(theta, delta * 100**attempt)
            try:
                return self._cholesky.factorise(self._schur.lower)
            except ArithmeticError:
                continue
        raise ArithmeticError("the Schur complement is not positive definite")

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return self._cholesky.solve(rhs)


class SchurComplement:
    """S in a fixed pattern. `lower` is its lower triangle, and `diagonal` is its diagonal."""

    def __init__(self, matrix: csc_array) -> None:
        size = matrix.shape[0]
        self._squares = with_data(matrix, matrix.data**2)
        columns, first, second = _pairs_in_columns(matrix)
        low, high = matrix.indices[first], matrix.indices[second]
        keys = np.minimum(low, high).astype(np.int64) * size + np.maximum(low, high)
        keys, slots = np.unique(np.append(keys, np.arange(size) * (size + 1)), return_inverse=True)
        slots, self._diagonal_slots = slots[: first.size].astype(np.int32), slots[first.size :]
        # This matrix maps θ to the stored values of S below the diagonal.
        self._products = csc_array(
            (matrix.data[first] * matrix.data[second], (slots, columns.astype(np.int32))),
            shape=(keys.size, matrix.shape[1]),
        )
        starts = np.append(self._diagonal_slots, keys.size).astype(np.int32)
        rows = (keys % size).astype(np.int32)
        self.lower = csc_array((np.ones(keys.size), rows, starts), shape=(size, size))
        self.diagonal: Vector = np.ones(size)

    def diagonal_for(self, theta: Vector, delta: float) -> Vector:
        """Return the diagonal of S for this θ, regularised by δ."""
        return regularised(self._squares @ theta, delta)

    def assemble(self, theta: Vector, delta: float) -> None:
        """Fill `lower` and `diagonal` with the values for this θ, regularised by δ."""
        self.diagonal = self.diagonal_for(theta, delta)
        self.lower.data = self._products @ theta
        self.lower.data[self._diagonal_slots] = self.diagonal

    def sparsified(self, columns: Indices, theta: Vector, delta: float) -> csc_array:
        """Return a lower triangle in which only these columns of L count off the diagonal."""
        data = self._products[:, columns] @ theta[columns]
        data[self._diagonal_slots] = self.diagonal_for(theta, delta)
        slots = np.flatnonzero(data)
        starts = np.searchsorted(slots, self.lower.indptr).astype(np.int32)
        return csc_array((data[slots], self.lower.indices[slots], starts), shape=self.lower.shape)


def _pairs_in_columns(matrix: csc_array) -> tuple[np.ndarray, ...]:
    """For every two entries that share a column, return the column and their places in the data."""
    counts = np.diff(matrix.indptr)
    found = [np.zeros((3, 0), dtype=np.intp)]
    for count in np.flatnonzero(np.bincount(counts)):
        columns = np.flatnonzero(counts == count)
        start = matrix.indptr[columns]
        found += [
            np.stack((columns, start + i, start + j)) for i, j in combinations(range(count), 2)
        ]
    return tuple(np.concatenate(found, axis=1))


class Cholmod04:
    """CHOLMOD through scikit-sparse 0.4. `width` predicts that of the factor's densest block."""

    name = "cholmod"

    def __init__(
        self, lower: csc_array, module: ModuleType, once: bool, preconditions: bool
    ) -> None:
        self._module, self._once = module, once
        self._threshold_factor = _PRECONDITIONER_FACTOR if preconditions else 1
        self._mode = "auto" if once else "simplicial"
        self._factor = module.analyze(csc_matrix(lower), mode=self._mode, ordering_method="amd")
        self._count, self._valid = 0, False
        self.width = _front_width(lower, self._factor.P())

    def factorise(self, lower: csc_array) -> None:
        """Factorise these values. Raises `ArithmeticError` on a pivot that is not positive."""
        matrix = csc_matrix(lower)
        if self._mode == "simplicial" and self._gains_from_supernodes():
            self._mode = "supernodal"
            self._factor = self._module.analyze(matrix, mode=self._mode)
        self._count, self._valid = self._count + 1, False
        try:
            self._factor.cholesky_inplace(matrix)
        except self._module.CholmodNotPositiveDefiniteError as error:
            raise ArithmeticError(str(error)) from None
        # The simplicial code computes LDLᵀ, and lets negative pivots pass.
        if self._mode != "supernodal" and not self._factor.D().min() > 0:
            raise ArithmeticError("a pivot is not positive")
        self._valid = True
        if self._once:
            # This call makes the factor simplicial, which solves four times as fast on a graph
            # that is nearly a forest.
            self._factor.solve_D(np.zeros(lower.shape[0]))

    def solve(self, rhs: Vector) -> Vector:
        """Solve with the last factor."""
        return self._factor(rhs)

    def nnz(self) -> int | None:
        """Count the entries of the last factor, or return None if it is too large to count."""
        if self.width > _MAX_COUNTED_WIDTH:
            return None
        return int(self._factor.LD().nnz) if self._valid else 0

    def _gains_from_supernodes(self) -> bool:
        """Judge by the true work when the first factor shows it, and otherwise by the width."""
        if self._count != 1 or not self._valid:
            return self.width**2 > _SUPERNODAL_WIDTH**2 * self._threshold_factor
        flops = _flops_per_column(np.diff(self._factor.LD().indptr))
        return flops > _SUPERNODAL_FLOPS_PER_COLUMN * self._threshold_factor


class Cholmod05:
    """CHOLMOD through scikit-sparse 0.5, which shows the factor's size before computing it."""

    name = "cholmod"

    def __init__(
        self, lower: csc_array, module: ModuleType, once: bool, preconditions: bool
    ) -> None:
        self._module, self._once = module, once
        mode = "auto" if once else "simplicial"
        self._factor = module.CholeskyFactor(lower, lower=True, supernodal_mode=mode, order="amd")
        self.width = _front_width(lower, self._factor.perm)
        threshold = _SUPERNODAL_FLOPS_PER_COLUMN * (_PRECONDITIONER_FACTOR if preconditions else 1)
        self._wants_supernodes = not once and _flops_per_column(self._factor.colcount) > threshold

    def factorise(self, lower: csc_array) -> None:
        """Factorise these values. Raises `ArithmeticError` on a pivot that is not positive."""
        # The second analysis waits until now, since a wide factor may never be computed.
        if self._wants_supernodes and not self._factor.is_super:
            self._factor = self._module.CholeskyFactor(
                lower, lower=True, supernodal_mode="supernodal", order="default"
            )
        with self._checked(), _silenced(self._module):
            self._factor.factorize(lower, ldl=False)
        # This is the ratio of the smallest pivot to the largest. At zero, `solve` would refuse.
        if not self._factor.rcond > 0:
            raise ArithmeticError("a pivot is not positive")
        if self._once:
            # This call makes the factor simplicial, which solves faster.
            self._factor.change_factor(kind="LDL")

    def solve(self, rhs: Vector) -> Vector:
        """Solve with the last factor."""
        with self._checked():
            return self._factor.solve(rhs)

    def nnz(self) -> int:
        """Count the entries of the factor."""
        return int(self._factor.nnz)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        """Report a breakdown, but not a nearly singular matrix, which a late iterate always has."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", self._module.CholmodWarning)
            try:
                yield
            except self._module.CholmodNotPositiveDefiniteError as error:
                raise ArithmeticError(str(error)) from None


@contextmanager
def _silenced(module: ModuleType) -> Iterator[None]:
    """Keep CHOLMOD from printing a breakdown, for which scikit-sparse 0.5 has no setting.

    It takes away SuiteSparse's own `printf`, and so leaves the rest of standard output alone.
    """
    library = ctypes.CDLL(module.__file__)
    if not hasattr(library, "SuiteSparse_config_printf_func_set"):
        yield
        return
    library.SuiteSparse_config_printf_func_get.restype = ctypes.c_void_p
    with _printing:
        usual = ctypes.c_void_p(library.SuiteSparse_config_printf_func_get())
        library.SuiteSparse_config_printf_func_set(None)
        try:
            yield
        finally:
            library.SuiteSparse_config_printf_func_set(usual)


def _flops_per_column(heights: Indices) -> float:
    """Return the mean work for a column of a factor whose columns have these numbers of entries."""
    return float(np.mean(heights.astype(float) ** 2))


class Qdldl:
    """QDLDL's factorisation. It shows no ordering in advance, so `width` is a rougher guess."""

    name = "qdldl"

    def __init__(self, lower: csc_array) -> None:
        self.width = level_width(lower)
        self._upper = csc_matrix(with_data(lower, np.arange(lower.nnz, dtype=float)).T)
        self._order = self._upper.data.astype(np.intp)
        self._solver: qdldl.Solver | None = None
        # The row that is eliminated last, and the inverse of its pivot in the present factor.
        self._last_row: int | None = None
        self._last_inverse = np.nan

    def factorise(self, lower: csc_array) -> None:
        """Factorise these values. Raises `ArithmeticError` on a zero pivot."""
        self._upper.data = lower.data.take(self._order)
        try:
            if self._solver is None:
                self._solver = qdldl.Solver(self._upper, upper=True)
            else:
                self._update(self._solver)
        except (RuntimeError, ValueError) as error:
            raise ArithmeticError(str(error)) from None

    def _update(self, solver: qdldl.Solver) -> None:
        """Factorise again. At a zero pivot, `update` silently stops and keeps the old factor's end.

        Reading the pivots copies the whole factor, which can take half as long as computing it. But
        one solve gives the inverse of the last pivot, and if that has changed, `update` got there.
        """
        if self._last_row is None:
            self._last_row = int(solver.factors()[2][-1])
            self._last_inverse = self._inverse_of_last_pivot()
        solver.update(self._upper, upper=True)
        previous, self._last_inverse = self._last_inverse, self._inverse_of_last_pivot()
        if not abs(self._last_inverse - previous) > 0 and not solver.factors()[1].all():
            raise ArithmeticError("a pivot is zero")

    def _inverse_of_last_pivot(self) -> float:
        unit = np.zeros(self._upper.shape[0])
        unit[self._last_row] = 1
        return float(self.solve(unit)[self._last_row])

    def solve(self, rhs: Vector) -> Vector:
        """Solve with the last factor."""
        assert self._solver is not None
        return self._solver.solve(rhs)

    def nnz(self) -> int | None:
        """Count the entries of the last factor, or return None if it is too large to count."""
        if self.width > _MAX_COUNTED_WIDTH:
            return None
        return self._solver.factors()[0].nnz + self._upper.shape[0] if self._solver else 0


Cholesky = Cholmod04 | Cholmod05 | Qdldl


def analyse(lower: csc_array, once: bool = False, preconditions: bool = False) -> Cholesky:
    """Prepare the best factorisation that is installed for matrices with this lower triangle.

    If the pattern is factorised only `once`, the factor is tuned for many solves. If it
    `preconditions` an iteration, it is tuned for about ten solves for each factorisation.
    """
    module = cholmod()
    if module is None:
        return Qdldl(lower)
    if hasattr(module, "CholeskyFactor"):
        return Cholmod05(lower, module, once, preconditions)
    return Cholmod04(lower, module, once, preconditions)


def factorisation_name() -> str:
    """Return the name of the factorisation that this installation uses: "cholmod" or "qdldl"."""
    return "qdldl" if cholmod() is None else "cholmod"


@cache
def cholmod() -> ModuleType | None:
    """Return scikit-sparse's CHOLMOD module, if it is installed."""
    try:
        from sksparse import cholmod as module
    except ImportError:
        return None
    return module


def _front_width(lower: csc_array, order: Indices) -> int:
    """Return the most rows that are ever reached but not yet eliminated, in this order."""
    size = order.size
    place = np.empty(size, dtype=np.intp)
    place[order] = np.arange(size)
    rows, columns = place.take(lower.indices), place.take(major_indices(lower))
    reached = np.arange(size)
    np.minimum.at(reached, np.maximum(rows, columns), np.minimum(rows, columns))
    return int(np.cumsum(np.bincount(reached, minlength=size) - 1).max())
