"""The most that a weighted sum of scores can reach, by policy iteration, with a proven bound.

Each row chooses its weights apart from the others, so this is a Markov decision problem (Fercoq,
Akian, Bouhtou and Gaubert, arXiv:1011.2348). A symmetric change has less freedom than its rows
have alone, so the bound holds for it too, though it may not be attained.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import ScoredNetwork, scored_network
from ..centrality.walks import sum_walks
from ..errors import NotConverged
from ..qp.proximal import order_within
from ..support.arrays import Vector, major_indices, sample, sum_by, with_data
from .problem import GoalProblem

_POLICIES = 40
_HALVINGS = 12
# The share of an adjoint's size that rounding may account for.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Limit:
    """A bound on the sum, and the best scores found; or a `ray` along which they grow for ever."""

    bound: float
    scores: Vector
    ray: bool = False


class Limits:
    """Every entry that is or may become an edge, with its least and its largest weight."""

    def __init__(self, problem: GoalProblem) -> None:
        request, editable = problem.request, problem.entries.current
        self._request = request
        self._free_degrees, self._today = not request.keeps_degrees, problem.today
        ones = with_data(editable, np.ones(editable.nnz))
        self._links = links = csr_array(request.network.matrix + ones)
        self._rows = major_indices(links)
        self._weights, free = sample(request.network.matrix, links), sample(ones, links) > 0
        self._low, self._high = (
            self._weights + np.where(free, change, 0)
            for change in request.rules.limits(self._weights)
        )

    def highest(self, weights: Vector, sizes: Vector) -> Limit:
        """The limit of weights·scores. `sizes` is |weights| before any terms in them cancelled."""
        if self._request.measure == "katz":
            return self._katz(weights, sizes)
        return self._pagerank(weights)

    def most(self, node: int) -> float:
        """A bound on the node's score."""
        own = 1.0 * (np.arange(self._today.size) == node)
        return self.highest(own, own).bound

    def lowest(self) -> Vector:
        """What each node keeps at least: its score from the walks on the least weights alone."""
        if self._request.measure == "katz":
            return self._scored(self._low).scores
        assert self._request.teleport is not None
        step = with_data(self._links, self._request.alpha * self._shares()[0])
        return sum_walks(step.T.tocsr(), (1 - self._request.alpha) * self._request.teleport)

    def is_source(self, node: int) -> bool:
        """Whether no edge leads to the node, and none may."""
        return node not in self._links.indices

    def _scored(self, data: Vector) -> ScoredNetwork:
        point = scored_network(self._request.centrality, with_data(self._links, data), self._today)
        point.refine(0.0)
        return point

    def _katz(self, weights: Vector, sizes: Vector) -> Limit:
        """Any w ≥ c + αAᵀw for all permitted A bounds c·s by Σw: A is high where w > 0."""
        gainers = self._rows if self._request.direction == "out" else self._links.indices
        data, zeros = self._low, np.zeros(weights.size)
        point = self._scored(data)
        for _ in range(_POLICIES):
            adjoint, scale = (point.adjoint(source, zeros, 0.0) for source in (weights, sizes))
            wanted = np.where((adjoint > _ROUNDING * scale)[gainers], self._high, data)
            if np.array_equal(wanted, data):
                return Limit(float(adjoint.sum() + _ROUNDING * scale.sum()), point.scores)
            if (endless := gainers[wanted == np.inf]).size:
                source = zeros.copy()
                source[endless[np.argmax(adjoint[endless] / scale[endless])]] = 1
                return Limit(np.inf, point.system.solve(source, zeros, 1 + zeros, 0.0), ray=True)
            try:
                data, point = wanted, self._scored(wanted)
            except NotConverged:
                return Limit(np.inf, self._near_pole(data, wanted, point))
        return Limit(np.inf, point.scores)

    def _near_pole(self, inside: Vector, outside: Vector, point: ScoredNetwork) -> Vector:
        """Large scores, from just before αρ reaches 1 on the way between two sets of weights."""
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            try:
                inside, point = middle, self._scored(middle)
            except NotConverged:
                outside = middle
        return point.scores

    def _pagerank(self, weights: Vector) -> Limit:
        """For any w, c·π ≤ maxᵢ (c + Gw − w)ᵢ with each row of the Google matrix G at its best."""
        alpha, teleport = self._request.alpha, self._request.teleport
        assert teleport is not None
        low, room = self._shares()
        size, data, adjoint = weights.size, self._weights, np.zeros(weights.size)
        # Only a symmetric change can cut a node off, and its walkers then jump.
        jumps = sum_by(self._rows, self._low if self._free_degrees else data, size) == 0
        linked = np.diff(self._links.indptr) > 0
        for _ in range(_POLICIES):
            point = self._scored(data)
            adjoint = point.adjoint(weights, adjoint, 0.0)
            data, best = self._best_rows(adjoint, low, room)
            jump = teleport @ adjoint
            leaving = jumps & (~linked | (jump > best))
            data[leaving[self._rows]], best[leaving] = 0, jump
            bound = (weights + alpha * best + (1 - alpha) * jump - adjoint).max()
            rounding = _ROUNDING * np.abs(adjoint).max()
            if bound <= weights @ point.scores + 10 * rounding:
                break
        return Limit(float(bound + rounding), point.scores)

    def _shares(self) -> tuple[Vector, Vector]:
        """The least share of its row that each entry can have, and how much more at most."""
        low, high, size = self._low, self._high, self._today.size

        def total(values: Vector) -> Vector:
            return sum_by(self._rows, values, size)[self._rows]

        if not self._free_degrees:
            degrees = total(self._weights)
            return low / degrees, np.minimum((high - low) / degrees, 1)
        endless = high == np.inf
        finite = np.where(endless, 0, high)
        with np.errstate(invalid="ignore", divide="ignore"):
            least = np.where(
                total(1.0 * endless) > endless, 0, low / (low + total(finite) - finite)
            )
            most = np.where(endless, 1, finite / (finite + total(low) - low))
        return np.nan_to_num(least), np.maximum(np.nan_to_num(most - np.nan_to_num(least)), 0)

    def _best_rows(self, adjoint: Vector, low: Vector, room: Vector) -> tuple[Vector, Vector]:
        """Fill each row's best entries first. Duality bounds its value despite rounding."""
        rows, size, values = self._rows, adjoint.size, adjoint[self._links.indices]
        order = order_within(rows, -values)
        budget = np.maximum(1 - sum_by(rows, low, size), 0)
        filled = np.append(0, np.cumsum(room[order]))
        before = filled[:-1] - filled[self._links.indptr[rows]]
        given = np.empty(order.size)
        given[order] = np.clip(budget[rows] - before, 0, room[order])
        last = np.full(size, adjoint.max())
        np.minimum.at(last, rows[given > 0], values[given > 0])
        surplus = low * values + room * np.maximum(values - last[rows], 0)
        return low + given, sum_by(rows, surplus, size) + budget * last
