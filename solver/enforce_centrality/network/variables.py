"""The entries of the change Δ that may be nonzero, and the variables that stand for them.

`Entries` maps between the matrix Δ and a vector x of variables, for targets and goals alike.
`Variables` adds what the solver for goals needs: each variable's edge, cost and bounds.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array

from ..qp.proximal import SeparableCost
from ..support.arrays import Indices, Vector, major_indices, sample, sum_by, with_data
from .network import Network

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Entries:
    """The editable entries. `current` stores today's weight for each, which may be zero.

    Each entry is one variable, except that in a `symmetric` change (i, j) and (j, i) share one.
    """

    current: csr_array
    symmetric: bool

    @cached_property
    def rows(self) -> Indices:
        """The row of each entry."""
        return major_indices(self.current)

    @cached_property
    def _upper(self) -> Indices:
        return np.flatnonzero(self.rows <= self.current.indices)

    @cached_property
    def _variable(self) -> Indices:
        """The variable of each entry of a symmetric pattern."""
        mirror = np.argsort(self.current.indices, kind="stable")
        variable = np.empty(self.current.nnz, dtype=np.int64)
        variable[self._upper] = variable[mirror[self._upper]] = np.arange(self._upper.size)
        return variable

    def per_variable(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """Turn one value for each entry into one for each variable."""
        return values[self._upper] if self.symmetric else values

    def per_entry(self, values: Vector) -> Vector:
        """Turn one value for each variable into one for each entry."""
        return values[self._variable] if self.symmetric else values

    def penalties(self, costs: Vector | None, tau: float) -> tuple[Vector, Vector]:
        """Each variable's weight and tau, such that weight·(x² + tau·|x|) = Σ(c²x² + τc|x|)."""
        if costs is None:
            weight = self.multiplicity()
            return weight, np.broadcast_to(tau, weight.size)
        if not self.symmetric:
            return costs**2, tau / costs
        weight = sum_by(self._variable, costs**2, self._upper.size)
        return weight, tau * sum_by(self._variable, costs, weight.size) / weight

    def multiplicity(self) -> Vector:
        """How many entries each variable stands for."""
        if self.symmetric:
            return np.bincount(self._variable).astype(float)
        return np.broadcast_to(1.0, self.current.nnz)

    def tie(self, matrix: csc_array) -> csc_array:
        """Turn constraints on the entries into constraints on the variables."""
        if not self.symmetric:
            return matrix
        entries = matrix.tocoo()
        position = entries.row, self._variable[entries.col].astype(entries.row.dtype)
        return csc_array((entries.data, position), shape=(matrix.shape[0], self._upper.size))

    def to_matrix(self, x: Vector) -> csr_array:
        """Δ, with no stored zeros."""
        delta = with_data(self.current, self.per_entry(x)).copy()
        delta.eliminate_zeros()
        return delta

    def from_matrix(self, delta: csr_array) -> Vector | None:
        """The variables of Δ, or None if it changes what it may not or breaks the symmetry."""
        if delta.shape != self.current.shape:
            return None
        values = sample(delta, self.current)
        x = self.per_variable(values)
        inside = np.count_nonzero(values) == delta.count_nonzero()
        tied = not self.symmetric or np.array_equal(x[self._variable], values)
        return x if inside and tied else None

    def broken_rule(
        self,
        network: Network,
        delta: csr_array,
        lower: Vector,
        upper: Vector,
        transposed: bool = False,
    ) -> str:
        """Name the first pair at which Δ breaks a rule, once it is known that it does.

        `lower` and `upper` bound the variables. With `transposed`, the entries are those of Δᵀ.
        """
        if delta.shape != self.current.shape:
            return f"it has a change of the shape {delta.shape}, not {self.current.shape}"
        change = csr_array(delta, copy=True)
        change.sum_duplicates()
        change.eliminate_zeros()

        def at_changes(values: Vector) -> Vector:
            matrix = with_data(self.current, values)
            return sample(matrix.T.tocsr() if transposed else matrix, change)

        x, lower, upper = change.data, *(at_changes(self.per_entry(end)) for end in (lower, upper))
        weight, mirrored = sample(network.matrix, change), sample(change.T.tocsr(), change)
        rules = (
            (~np.isfinite(x), "which is not a finite number"),
            (at_changes(np.ones(self.current.nnz)) == 0, "but that pair is not editable"),
            ((x < lower) & (x < -weight), "which makes the weight negative"),
            ((x < lower) | (x > upper), "which takes the weight outside the bounds"),
            (self.symmetric & (x != mirrored), "and its reverse differently, against the symmetry"),
        )
        broken, rule = next((broken, rule) for broken, rule in rules if broken.any())
        at = int(broken.argmax())
        pair = f"{network.name(major_indices(change)[at])} → {network.name(change.indices[at])}"
        return f"it changes {pair} by {x[at]:.6g} from {weight[at]:.6g}, {rule}"


@dataclass(frozen=True, eq=False)
class Variables(SeparableCost):
    """Each x changes the edge tail → head, at the cost quadratic·x² + linear·|x|.

    `weights` holds each edge's weight before the change. If `symmetric`, a variable changes the
    reverse edge too. If `balanced`, the variables of each tail sum to zero, which keeps its degree.
    For a subset, `positions` holds the indices among all variables. A balanced one has whole rows.
    """

    positions: Indices
    heads: Indices
    weights: Vector
    symmetric: bool

    @property
    def tails(self) -> Indices:
        """The node that each edge leaves, which is the variable's row."""
        return self.rows

    def subset(self, chosen: Indices | slice) -> "Variables":
        """The variables at these sorted places."""
        arrays = (field.name for field in fields(self) if field.type is not bool)
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    def delta(self, x: Vector, nodes: int) -> csr_array:
        """Δ, with no stored zeros."""
        moved = np.flatnonzero(x)
        tails, heads, x = self.tails[moved], self.heads[moved], x[moved]
        if self.symmetric:
            pair = tails != heads
            ends = np.append(tails, heads[pair]), np.append(heads, tails[pair])
            return coo_array((np.append(x, x[pair]), ends), shape=(nodes, nodes)).tocsr()
        pointers = np.zeros(nodes + 1, dtype=heads.dtype)
        np.cumsum(np.bincount(tails, minlength=nodes), out=pointers[1:])
        return csr_array((x, heads, pointers), shape=(nodes, nodes))
