"""Ceilings on the new z for plans whose possible edits can be listed.

Edits only dilute or remove the old flows, so with G = (I − W)⁻¹

    z′ ≤ z + G·y,

where yⱼ is the flow that the edits pass to the receiver j. Any ceiling limits each yⱼ, and also
their sum Y. Under those limits, the most that G·y can be is a lower ceiling. So the crude ceiling
of `gains.py` is lowered step by step, and the result of each step is valid.
"""

import numpy as np

from ..centrality.changes import Changes, first_order
from ..support.arrays import Vector, sum_by
from .gains import GainBounds
from .linear import blocks
from .problem import LinkProblem

# The receivers' columns of G are computed if their number times the network's size is within this.
_COLUMN_EFFORT = 4e7
# The steps end after this many, or when one lowers the flows by less than this share.
_MOST_STEPS, _LEAST_FALL = 40, 2e-3
_ACCURACY = 1e-8


class Ceilings:
    """The ceilings for one problem, all of whose edits make these `changes`."""

    def __init__(self, problem: LinkProblem, gains: GainBounds, changes: Changes) -> None:
        self._problem, self._gains, size = problem, gains, problem.size
        per_score = first_order(problem.scored_today, problem.today)
        per_score.scores = np.ones(size)
        shares = per_score.moved(changes)[0]
        self._givers, self._shares = changes.givers[shares > 0], shares[shares > 0]
        self._receivers, self._places = np.unique(
            changes.new_receivers[shares > 0], return_inverse=True
        )
        count, self._columns = self._receivers.size, None
        if count * (problem.matrix.nnz + size) > _COLUMN_EFFORT:
            self._spread = self._passed_on(np.ones(count))
            return
        columns = np.zeros((size, count))
        for block in blocks(count, size):
            columns[:, block] = self._passed_on(np.eye(count)[:, block])
        self._spread = columns.max(axis=1, initial=0)
        self._rows = np.unique(self._givers)
        self._order = np.argsort(-columns[self._rows], axis=1, kind="stable")
        self._columns = np.take_along_axis(columns[self._rows], self._order, axis=1)

    def _passed_on(self, flows: Vector) -> Vector:
        """Return a bound on G·y for these flows into the receivers, or for each column of them."""
        # With the allowed residual added to the source, the solution cannot be too low.
        unit = float(flows.max(initial=0)) or 1.0
        source = np.full((self._problem.size, *flows.shape[1:]), 2 * _ACCURACY * unit)
        source[self._receivers] += flows
        return self._problem.scored_today.system.solve(source, source, unit, _ACCURACY)

    def under(self, edits: int) -> Vector | None:
        """Return a ceiling for all plans of at most this many edits, or None if none is found."""
        today, total = self._problem.today, self._gains.most_flow(edits, self._spread)
        if total == np.inf:
            return None
        ceiling, before = today + self._spread * total, np.inf
        for _ in range(_MOST_STEPS):
            total = min(total, self._gains.flows_under(ceiling, edits))
            inflows = np.minimum(self._inflows(ceiling, edits), total)
            if not total * inflows.sum() < (1 - _LEAST_FALL) * before:
                break
            before = total * inflows.sum()
            if self._columns is None:
                ceiling = np.minimum(ceiling, today + self._passed_on(inflows))
            else:
                # For each giver, the total goes first to the receivers that pass on the most to it.
                flows = np.minimum(np.cumsum(inflows[self._order], axis=1), total)
                gained = np.einsum("ij,ij->i", self._columns, np.diff(flows, axis=1, prepend=0))
                ceiling[self._rows] = np.minimum(ceiling[self._rows], today[self._rows] + gained)
        return ceiling

    def _inflows(self, ceiling: Vector, edits: int) -> Vector:
        """Return the most that edits can pass to each receiver under this ceiling."""
        problem, count = self._problem, self._receivers.size
        flows, largest = self._shares * ceiling[self._givers], np.zeros(count)
        np.maximum.at(largest, self._places, flows)
        links = np.full(count, float(edits))
        if not problem.rules.symmetric:
            room = problem.room_at_target if problem.sources_give else problem.room_at_source
            links = np.minimum(links, room[self._receivers])
        if problem.rules.unit:
            return links * largest
        return np.minimum(links * largest, sum_by(self._places, flows, count))
