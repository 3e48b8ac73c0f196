"""The smooth form that PS-IPM solves. `split` makes one of an `ElasticNet`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeAlias, TypeVar

from numpy.typing import NDArray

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

    @cached_property
    def transposed(self) -> Operator:
        """`matrix.T`, which SciPy would check anew at each use."""
        return self.matrix.T
