"""Which members of a group the score goes to that flows into a node.

That is G[members, :] for G = (I − W)⁻¹ = I + W + W² + …, which would cost a solve for each member.
Only its large entries are needed, so the series is summed with its small terms left out. What
remains is sparse, and never exceeds G.
"""

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import ScoredNetwork
from ..network.rules import entries_where
from ..support.arrays import Indices, Vector, highest
from .problem import occurrence

# The series has at most so many terms. Each keeps its entries above this size, and at most so many
# for each member on average.
_TERMS, _LEAST_SHARE, _ENTRIES = 12, 2e-3, 200
# Each node keeps the members that get the most from it, at most this many.
_MEMBERS = 8


class Spillover:
    """A lower bound on G[members, :] at one point."""

    def __init__(self, point: ScoredNetwork, members: Indices) -> None:
        count, size, step = members.size, point.scores.size, point.system.step.tocsr()
        total = term = csr_array((np.ones(count), members, np.arange(count + 1)), (count, size))
        for _ in range(_TERMS):
            term = csr_array(term @ step)
            is_kept = np.zeros(term.nnz, dtype=bool)
            is_kept[highest(term.data, _ENTRIES * count)] = True
            term = entries_where(term, is_kept & (term.data > _LEAST_SHARE))
            total = total + term
        entries = total.tocoo()
        order = np.lexsort(
            (entries.row, -entries.data / point.scores[members][entries.row].clip(1e-300))
        )
        order = order[occurrence(entries.col[order]) < _MEMBERS]
        nodes, rows = np.unique(entries.col[order], return_inverse=True)
        # The last row of each table is for the nodes from which nothing is known to reach a member.
        self._row = np.full(size, nodes.size)
        self._row[nodes] = np.arange(nodes.size)
        self._members = np.zeros((nodes.size + 1, _MEMBERS), dtype=np.int32)
        self._shares = np.zeros(self._members.shape)
        cells = rows, occurrence(rows)
        self._members[cells], self._shares[cells] = entries.row[order], entries.data[order]

    def of(self, receivers: Indices, flows: Vector) -> tuple[Indices, Vector]:
        """Return, along a new last axis, some members' positions and what these flows give them."""
        rows = self._row[receivers]
        return self._members[rows], flows[..., None] * self._shares[rows]
