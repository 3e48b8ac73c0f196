"""Parts of today's M = (I − W)⁻¹, whose entry [i, j] is what a unit of flow into j adds to zᵢ."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import Changes
from ..centrality.derivatives import ScoredNetwork
from ..centrality.walks import column_blocks
from ..network.rules import entries_where
from ..support.arrays import Indices, Vector, highest, with_data
from .allowed import UNIT_ROUNDING
from .problem import LinkProblem
from .steps import occurrence
from .work_limits import WorkLimits


class InverseColumns:
    """Columns of M. Each is computed once, when it is first needed."""

    def __init__(self, problem: LinkProblem, accuracy: float) -> None:
        self.problem, self._accuracy = problem, accuracy
        self._known: dict[int, Vector] = {}

    def needed_for(self, changes: Changes) -> Indices:
        """Return the nodes whose columns these changes need."""
        nodes = [changes.new_receivers[changes.gained > 0], changes.old_receivers[changes.lost > 0]]
        if self.problem.measure.dilutes:
            nodes.append(changes.senders[changes.gained != changes.lost])
        return np.unique(np.concatenate(nodes))

    def columns(self, nodes: Indices) -> list[Vector]:
        """Return the columns of these nodes, and forget all others."""
        known = self._known = {n: self._known[n] for n in nodes.tolist() if n in self._known}
        missing = [node for node in nodes.tolist() if node not in known]
        system, size = self.problem.scored_today.system, self.problem.size
        scale = self.problem.scored_today.column_scale
        for places in column_blocks(len(missing), size):
            block = missing[places]
            source = np.zeros((size, len(block)))
            source[block, np.arange(len(block))] = 1
            scales = np.repeat(scale[:, None], len(block), axis=1)
            solved = system.solve(source, source, scales, self._accuracy)
            known.update(zip(block, np.ascontiguousarray(solved.T), strict=True))
        return [known[node] for node in nodes.tolist()]

    @cached_property
    def degrees(self) -> tuple[Vector, Vector]:
        """Each node's weighted out-degree, and the number of removals that would leave it none."""
        matrix, unit = self.problem.matrix, self.problem.rules.unit
        units = matrix.data / unit if unit else np.ones(matrix.nnz)
        pieces = np.maximum(np.ceil(units - UNIT_ROUNDING), 1)
        return matrix.sum(axis=1), with_data(matrix, pieces).sum(axis=1)


class SparseInverseRows:
    """A sparse lower bound on the rows of M for the members of a group.

    The exact rows would cost a solve each. Only their large entries are needed, so the Neumann
    series I + W + W² + … is summed with its small terms left out.
    """

    def __init__(self, point: ScoredNetwork, members: Indices, limits: WorkLimits) -> None:
        count, size, walk = members.size, point.scores.size, point.system.transition.tocsr()
        total = term = csr_array((np.ones(count), members, np.arange(count + 1)), (count, size))
        for _ in range(limits.series_terms):
            term = csr_array(term @ walk)
            is_kept = np.zeros(term.nnz, dtype=bool)
            is_kept[highest(term.data, limits.series_entries * count)] = True
            term = entries_where(term, is_kept & (term.data > limits.series_cutoff))
            total = total + term
        entries = total.tocoo()
        order = np.lexsort(
            (entries.row, -entries.data / point.scores[members][entries.row].clip(1e-300))
        )
        order = order[occurrence(entries.col[order]) < limits.members_per_node]
        nodes, rows = np.unique(entries.col[order], return_inverse=True)
        # The last row of each table is for the nodes from which nothing is known to reach a member.
        self._row = np.full(size, nodes.size)
        self._row[nodes] = np.arange(nodes.size)
        self._members = np.zeros((nodes.size + 1, limits.members_per_node), dtype=np.int32)
        self._shares = np.zeros(self._members.shape)
        cells = rows, occurrence(rows)
        self._members[cells], self._shares[cells] = entries.row[order], entries.data[order]

    def of(self, receivers: Indices, flows: Vector) -> tuple[Indices, Vector]:
        """Return, along a new last axis, some members' positions and what these flows give them."""
        rows = self._row[receivers]
        return self._members[rows], flows[..., None] * self._shares[rows]
