"""Tighter upper bounds on the new z for plans of at most k edits, if the edits can be listed.

Edits only dilute or remove the old flows, so with M = (I − W)⁻¹

    z′ ≤ z + M·y,

where yⱼ is the flow that the edits pass to the receiver j. Any upper bound limits the flow of each
edit, and so each yⱼ and their sum Y. Under those limits, the most that M·y can be is a tighter
bound. So the crude one of `gains.py` is lowered step by step, and each step's is valid.
"""

import numpy as np

from ...centrality.changes import Changes, FirstOrder, first_order
from ...support.arrays import Indices, Vector, highest, max_by, sum_by
from ..problem import LinkProblem
from ..steps import blocks, occurrence
from ..work_limits import WorkLimits
from .gains import EditGains

# The solves allow for their residual, so their accuracy only decides how tight the bound is.
_ACCURACY = 1e-8


class BoundTightening:
    """The upper bounds on z′ for one problem, all of whose edits make these `changes`."""

    def __init__(
        self, problem: LinkProblem, limits: WorkLimits, gains: EditGains, changes: Changes
    ) -> None:
        self._problem, self._limits, self._gains, size = problem, limits, gains, problem.size
        shares = estimate_under(problem, problem.today, np.ones(size)).moved(changes)[0]
        self._senders, self._shares = changes.senders[shares > 0], shares[shares > 0]
        receivers = changes.new_receivers[shares > 0]
        self._receivers, self._places = np.unique(receivers, return_inverse=True)
        count, self._largest_shares = (
            self._receivers.size,
            max_by(self._senders, self._shares, size),
        )
        self._columns: _ReceiverColumns | None = None
        if not 0 < count * problem.solve_work <= limits.tightening_work:
            self._spread = self._passed_on(np.ones(count))
            return
        columns = np.zeros((size, count))
        for block in blocks(count, size):
            columns[:, block] = self._passed_on(np.eye(count)[:, block])
        self._spread = columns.max(axis=1)
        self._columns = _ReceiverColumns(columns, np.unique(self._senders), self._places)

    def _passed_on(self, flows: Vector) -> Vector:
        """Return a bound on M·y for these flows into the receivers, or for each column of them."""
        # With the allowed residual added to the source, the solution cannot be too low.
        scale = float(flows.max(initial=0)) or 1.0
        source = np.full((self._problem.size, *flows.shape[1:]), 2 * _ACCURACY * scale)
        source[self._receivers] += flows
        return self._problem.scored_today.system.solve(source, source, scale, _ACCURACY)

    def upper_z(self, edits: int) -> Vector | None:
        """Return the bound for all plans of at most this many edits, or None if none is found."""
        today, gains, columns = self._problem.today, self._gains, self._columns
        limits = self._limits
        total = gains.most_flow(edits, self._spread)
        if total == np.inf:
            return None
        upper, before = today + self._spread * total, np.inf
        # The edits carry `first` under today's z. A unit of flow into a receiver adds its `return`.
        first = gains.flows_under(today, edits)
        returns = np.array(
            [gains.flows_under(z, edits) for z in columns.entries.T] if columns else []
        )
        links = 2 * edits if self._problem.rules.symmetric else edits
        for _ in range(limits.tightening_steps):
            flows = self._shares * upper[self._senders]
            inflows = self._inflows(flows, edits)
            total = min(total, gains.flows_under(upper, edits))
            if columns is None:
                upper = np.minimum(upper, today + self._passed_on(np.minimum(inflows, total)))
            else:
                order = np.argsort(-returns)[None]
                total = min(total, first + _knapsack(returns[order], inflows[order], total)[0])
                gained = _knapsack(columns.sorted, inflows[columns.order], total)
                senders, count = columns.senders, limits.sender_work // max(edits, 1)
                if edits and count and not self._problem.rules.unit:
                    rows = highest(gained * self._largest_shares[senders], count)
                    by_flows = columns.by_flows(rows, flows, links, limits.nearest_receivers)
                    gained[rows] = np.minimum(gained[rows], by_flows)
                upper[senders] = np.minimum(upper[senders], today[senders] + gained)
            if not total * flows.sum() < (1 - limits.least_fall) * before:
                break
            before = total * flows.sum()
        return upper

    def _inflows(self, flows: Vector, edits: int) -> Vector:
        """Return the most that edits with these flows can pass to each receiver."""
        problem, count = self._problem, self._receivers.size
        largest, links = max_by(self._places, flows, count), np.full(count, float(edits))
        if not problem.rules.symmetric:
            room = problem.room_at_target if problem.sources_give else problem.room_at_source
            links = np.minimum(links, room[self._receivers])
        if problem.rules.unit:
            return links * largest
        return np.minimum(links * largest, sum_by(self._places, flows, count))


class _ReceiverColumns:
    """The receivers' columns of M. `sorted` has the `senders`' rows, each in falling `order`."""

    def __init__(self, entries: Vector, senders: Indices, places: Indices) -> None:
        self.entries, self.senders, self._cells = entries, senders, (places, occurrence(places))
        self.order = np.argsort(-entries[senders], axis=1)
        self.sorted = np.take_along_axis(entries[senders], self.order, axis=1)

    def by_flows(self, rows: Indices, flows: Vector, count: int, nearest: int) -> Vector:
        """Return the most that this many of the flows can add to the z of some senders."""
        table = np.zeros((self.entries.shape[1], self._cells[1].max() + 1))
        table[self._cells] = flows
        table, parts = _largest_in_rows(table, count), []
        for place in range(min(nearest, len(table))):
            parts.append(self.sorted[rows, place, None] * table[self.order[rows, place]])
        if len(table) > nearest:
            # No other receiver passes on more than the next one, and no flows exceed the largest.
            parts.append(self.sorted[rows, nearest, None] * flows[highest(flows, count)])
        return np.asarray(_largest_in_rows(np.hstack(parts), count).sum(axis=1))


def estimate_under(problem: LinkProblem, adjoint: Vector, z: Vector) -> FirstOrder:
    """Return the estimate of what edits do today for a sum, if the senders had these z."""
    estimate = first_order(problem.scored_today, adjoint)
    estimate.scores = z
    return estimate


def _largest_in_rows(values: Vector, count: int) -> Vector:
    return np.partition(values, -count, axis=1)[:, -count:] if count < values.shape[1] else values


def _knapsack(worths: Vector, amounts: Vector, total: float) -> Vector:
    """Return for each row the most that parts of the amounts are worth, if they sum to `total`.

    The worths of a unit must fall along each row.
    """
    taken = np.diff(np.minimum(np.cumsum(amounts, axis=1), total), axis=1, prepend=0)
    return np.asarray(np.einsum("ij,ij->i", worths, taken))
