"""The smooth form that PS-IPM solves. `split` makes one of an `ElasticNet`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeAlias, TypeVar

from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..support.parallel import product, transposed_product

# A float64 or an mpmath number, and an array of them. mpmath has no types to name here.
Number: TypeAlias = Any
Numbers = NDArray[Number]


class Operator(Protocol):
    """What PS-IPM needs of a matrix. SciPy's sparse arrays have it."""

    @property
    def T(self) -> "Operator":
        """The transpose."""

    def __matmul__(self, vector: Numbers, /) -> Numbers: ...

    def __mul__(self, other: Self, /) -> "Operator":
        """Entry by entry."""


Matrix = TypeVar("Matrix", bound=Operator)


@dataclass(frozen=True, eq=False)
class QuadraticProgram(Generic[Matrix]):
    """Minimise ½xᵀdiag(quadratic)x + linearᵀx subject to matrix @ x = rhs, lower ≤ x ≤ upper.

    Bounds may be infinite, and lower < upper.
    """

    quadratic: Numbers
    linear: Numbers
    matrix: Matrix
    rhs: Numbers
    lower: Numbers
    upper: Numbers

    def times(self, x: Numbers) -> Numbers:
        """matrix @ x."""
        return self._products[0](x)

    def transposed_times(self, y: Numbers) -> Numbers:
        """matrix.T @ y."""
        return self._products[1](y)

    @cached_property
    def _products(self) -> tuple[Callable[[Numbers], Numbers], Callable[[Numbers], Numbers]]:
        transposed = self.matrix.T
        if isinstance(transposed, csr_array):
            return transposed_product(transposed), product(transposed)
        return self.matrix.__matmul__, transposed.__matmul__
