"""The general form that PS-IPM solves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

# Arrays of float64, or object arrays of mpmath numbers.
Numbers = NDArray[Any]


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """Minimise ½xᵀdiag(quadratic)x + linearᵀx subject to matrix @ x = rhs, lower ≤ x ≤ upper.

    Bounds may be infinite, and lower < upper. Of `matrix`, PS-IPM needs only `@` and `.T`.
    """

    quadratic: Numbers
    linear: Numbers
    matrix: Any
    rhs: Numbers
    lower: Numbers
    upper: Numbers

    @cached_property
    def transposed(self) -> Any:
        """`matrix.T`, which SciPy would check anew at each use."""
        return self.matrix.T
