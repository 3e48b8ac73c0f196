"""Ceilings on the new z for plans of at most k edits, if the possible edits can be listed.

Edits only dilute or remove the old flows, so with G = (I − W)⁻¹

    z′ ≤ z + G·y,

where yⱼ is the flow that the edits pass to the receiver j. Any ceiling limits the flow of each
edit, and so each yⱼ and their sum Y. Under those limits, the most that G·y can be is a lower
ceiling. So the crude ceiling of `gains.py` is lowered step by step, and each step's is valid.
"""

import numpy as np

from ..centrality.changes import Changes, first_order
from ..support.arrays import Indices, Vector, highest, sum_by
from .gains import GainBounds
from .linear import blocks
from .problem import LinkProblem, occurrence

# The receivers' columns of G are computed if their number times the network's size is within this.
# Stored plans rely on these numbers for their bounds.
_COLUMN_EFFORT = 4e7
# The givers whose ceilings matter most are also bounded edit by edit, for the receivers that
# pass on the most to them. Their number is this effort over k.
_NEAREST, _EDIT_EFFORT = 16, 10_000
# The steps end after this many, or when one lowers the flows by less than this share.
_MOST_STEPS, _LEAST_FALL = 60, 5e-3
_ACCURACY = 1e-8


class Ceilings:
    """The ceilings for one problem, all of whose edits make these `changes`."""

    def __init__(self, problem: LinkProblem, gains: GainBounds, changes: Changes) -> None:
        self._problem, self._gains, size = problem, gains, problem.size
        per_score = first_order(problem.scored_today, problem.today)
        per_score.scores = np.ones(size)
        shares = per_score.moved(changes)[0]
        self._givers, self._shares = changes.givers[shares > 0], shares[shares > 0]
        receivers = changes.new_receivers[shares > 0]
        self._receivers, self._places = np.unique(receivers, return_inverse=True)
        count, self._largest_shares = self._receivers.size, np.zeros(size)
        np.maximum.at(self._largest_shares, self._givers, self._shares)
        self._columns: _Columns | None = None
        if not 0 < count * (problem.matrix.nnz + size) <= _COLUMN_EFFORT:
            self._spread = self._passed_on(np.ones(count))
            return
        columns = np.zeros((size, count))
        for block in blocks(count, size):
            columns[:, block] = self._passed_on(np.eye(count)[:, block])
        self._spread = columns.max(axis=1)
        self._columns = _Columns(columns, np.unique(self._givers), self._places)

    def _passed_on(self, flows: Vector) -> Vector:
        """Return a bound on G·y for these flows into the receivers, or for each column of them."""
        # With the allowed residual added to the source, the solution cannot be too low.
        unit = float(flows.max(initial=0)) or 1.0
        source = np.full((self._problem.size, *flows.shape[1:]), 2 * _ACCURACY * unit)
        source[self._receivers] += flows
        return self._problem.scored_today.system.solve(source, source, unit, _ACCURACY)

    def under(self, edits: int) -> Vector | None:
        """Return a ceiling for all plans of at most this many edits, or None if none is found."""
        today, gains, columns = self._problem.today, self._gains, self._columns
        if (total := gains.most_flow(edits, self._spread)) == np.inf:
            return None
        ceiling, before = today + self._spread * total, np.inf
        # The edits carry `first` under today's z. A unit of flow into a receiver adds its `return`.
        first = gains.flows_under(today, edits)
        returns = np.array(
            [gains.flows_under(z, edits) for z in columns.whole.T] if columns else []
        )
        links = 2 * edits if self._problem.rules.symmetric else edits
        for _ in range(_MOST_STEPS):
            flows = self._shares * ceiling[self._givers]
            inflows = self._inflows(flows, edits)
            total = min(total, gains.flows_under(ceiling, edits))
            if columns is None:
                ceiling = np.minimum(ceiling, today + self._passed_on(np.minimum(inflows, total)))
            else:
                order = np.argsort(-returns)[None]
                total = min(total, first + _knapsack(returns[order], inflows[order], total)[0])
                gained = _knapsack(columns.sorted, inflows[columns.order], total)
                givers, count = columns.givers, _EDIT_EFFORT // max(edits, 1)
                if edits and count and not self._problem.rules.unit:
                    rows = highest(gained * self._largest_shares[givers], count)
                    gained[rows] = np.minimum(gained[rows], columns.by_flows(rows, flows, links))
                ceiling[givers] = np.minimum(ceiling[givers], today[givers] + gained)
            if not total * flows.sum() < (1 - _LEAST_FALL) * before:
                break
            before = total * flows.sum()
        return ceiling

    def _inflows(self, flows: Vector, edits: int) -> Vector:
        """Return the most that edits with these flows can pass to each receiver."""
        problem, count = self._problem, self._receivers.size
        largest, links = np.zeros(count), np.full(count, float(edits))
        np.maximum.at(largest, self._places, flows)
        if not problem.rules.symmetric:
            room = problem.room_at_target if problem.sources_give else problem.room_at_source
            links = np.minimum(links, room[self._receivers])
        if problem.rules.unit:
            return links * largest
        return np.minimum(links * largest, sum_by(self._places, flows, count))


class _Columns:
    """The receivers' columns of G. `sorted` has the `givers`' rows, each in falling `order`."""

    def __init__(self, whole: Vector, givers: Indices, places: Indices) -> None:
        self.whole, self.givers, self._cells = whole, givers, (places, occurrence(places))
        self.order = np.argsort(-whole[givers], axis=1)
        self.sorted = np.take_along_axis(whole[givers], self.order, axis=1)

    def by_flows(self, rows: Indices, flows: Vector, count: int) -> Vector:
        """Return the most that this many of the flows can add to the z of some givers."""
        table = np.zeros((self.whole.shape[1], self._cells[1].max() + 1))
        table[self._cells] = flows
        table, parts = _largest_in_rows(table, count), []
        for place in range(min(_NEAREST, len(table))):
            parts.append(self.sorted[rows, place, None] * table[self.order[rows, place]])
        if len(table) > _NEAREST:
            # No other receiver passes on more than the next one, and no flows exceed the largest.
            parts.append(self.sorted[rows, _NEAREST, None] * flows[highest(flows, count)])
        return np.asarray(_largest_in_rows(np.hstack(parts), count).sum(axis=1))


def _largest_in_rows(values: Vector, count: int) -> Vector:
    return np.partition(values, -count, axis=1)[:, -count:] if count < values.shape[1] else values


def _knapsack(worths: Vector, amounts: Vector, total: float) -> Vector:
    """Return for each row the most that parts of the amounts are worth, if they sum to `total`.

    The worths of a unit must fall along each row.
    """
    taken = np.diff(np.minimum(np.cumsum(amounts, axis=1), total), axis=1, prepend=0)
    return np.asarray(np.einsum("ij,ij->i", worths, taken))
