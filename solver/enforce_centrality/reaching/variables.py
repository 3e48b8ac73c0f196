"""The weights that goals may change, each with its cost and its limits."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from ..arrays import Indices, Vector
from ..models.entries import Entries
from ..request import Request

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Variables:
    """Each x changes the edge tail → head, at the cost quadratic·x² + linear·|x|.

    If `symmetric`, it changes the reverse edge too. If `balanced`, those of one tail sum to zero.
    `positions` places a subset among all the variables; a balanced subset holds whole rows.
    """

    positions: Indices
    tails: Indices
    heads: Indices
    weights: Vector
    quadratic: Vector
    linear: Vector
    lower: Vector
    upper: Vector
    symmetric: bool
    balanced: bool

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.tails.size

    @cached_property
    def starts(self) -> Indices:
        """Where each row begins."""
        return np.flatnonzero(np.diff(self.tails, prepend=-1))

    @cached_property
    def counts(self) -> Indices:
        """The length of each row."""
        return np.diff(self.starts, append=self.size)

    @cached_property
    def room(self) -> Vector:
        """The weight that each row can give away."""
        return -self.row_sums(self.lower)

    def row_sums(self, values: Vector) -> Vector:
        """One sum a row, from one value a variable."""
        return np.add.reduceat(values, self.starts)

    def spread(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """One value a variable, from one a row."""
        return np.repeat(values, self.counts, axis=0)

    def subset(self, chosen: Indices | slice) -> "Variables":
        """The variables at these sorted places."""
        arrays = (field.name for field in fields(self) if field.type is not bool)
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    def cost(self, x: Vector) -> float:
        """J/β."""
        size = np.abs(x)
        return float(size @ (self.quadratic * size + self.linear))

    def excess(self, x: Vector, other: Vector, price: Vector) -> float:
        """How far cost − price·x is above its value at `other`, with no large terms to cancel."""
        smooth = (x - other) @ (self.quadratic * (x + other) - price)
        return float(smooth + self.linear @ (np.abs(x) - np.abs(other)))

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


def editable_entries(request: Request) -> Entries:
    """The entries that may change. For PageRank, a node with no out-edge gets none."""
    matrix, rules = request.network.matrix, request.rules
    entries = Entries(rules.editable(matrix), rules.symmetric)
    if request.measure == "katz" or rules.pattern is None:
        return entries
    marked, linked = entries.current, np.diff(matrix.indptr) > 0
    kept = linked[entries.rows] & (linked[marked.indices] | (not rules.symmetric))
    pointers = np.append(0, np.cumsum(kept))[marked.indptr].astype(marked.indptr.dtype)
    marked = csr_array((marked.data[kept], marked.indices[kept], pointers), shape=matrix.shape)
    return Entries(marked, rules.symmetric)


def variables_of(request: Request, entries: Entries, tau: float) -> Variables:
    """The variables for these entries."""
    rules, current = request.rules, entries.current
    costs = None if rules.cost is None else rules.costs(request.network.matrix, current)
    quadratic, share = entries.penalties(costs, tau)
    weights, tails = entries.per_variable(current.data), entries.per_variable(entries.rows)
    lower, upper = rules.limits(weights)
    balanced = request.measure == "pagerank" and not rules.symmetric
    if balanced:
        # The balance implies this limit. Stated, it keeps the rounding of huge prices harmless.
        upper = np.minimum(upper, -2 * np.bincount(tails, lower)[tails])
    positions = np.arange(tails.size, dtype=current.indptr.dtype)
    heads = entries.per_variable(current.indices)
    terms = quadratic, quadratic * share, lower, upper
    return Variables(positions, tails, heads, weights, *terms, rules.symmetric, balanced)
