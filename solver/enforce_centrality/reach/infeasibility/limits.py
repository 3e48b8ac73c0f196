"""Proven limits on the scores that any permitted change can give.

    maximise  c·scores    over all weights within the bounds

Each node chooses the weights of its own edges independently of the others, so this is a Markov
decision problem. Policy iteration solves it in a few rounds of two steps:

1. Solve for the adjoint w, which says what a unit of score at each node adds to c·scores.
2. Let each node shift its weight toward the neighbours with the highest w.

The bound is computed from the residual of Bellman's equation at w, so it holds whether or not the
iteration has converged. A symmetric change is treated as if the two directions of an edge could
change separately. The bound then still holds, but the true limit may be lower.

Fercoq, Akian, Bouhtou and Gaubert, "Ergodic control and polyhedral approaches to PageRank
optimization", arXiv:1011.2348.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...centrality.derivatives import ScoredNetwork, scored_network
from ...centrality.measures import Katz, PageRank
from ...centrality.walks import sum_walks
from ...errors import NotConverged
from ...qp.proximal import order_within
from ...support.arrays import Vector, major_indices, sample, sum_by, unit_vector, with_data
from ..problem import GoalProblem
from ..settings import GoalSettings

# Policy iteration converges in a few rounds, so this many only guard against cycling.
_ROUNDS = 40
# The bisection toward αρ = 1 takes this many steps.
_HALVINGS = 12
# Dinkelbach's method takes at most this many steps toward the limit of a node's visits.
_RATIO_STEPS = 3
# At most this many sweeps tighten the upper bounds on the visits. Each leaves them valid.
_SWEEPS = 200
# The fraction of an adjoint's size that rounding may account for. Every bound is widened by it.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class ScoreLimit:
    """An upper bound on a weighted sum of scores, and the best scores that were found.

    If `ray` is set, `scores` is instead a direction in which the Katz scores can grow without end.
    """

    bound: float
    scores: Vector
    ray: bool = False


class ScoreLimits(ABC):
    """The limits under the rules of one problem.

    The two options widen the rules for PageRank, to show what a refusal rests on. `free_degrees`
    frees the out-degrees. With `may_dangle`, a node whose degree is free may lose its last edge.
    """

    def __init__(
        self, problem: GoalProblem, *, free_degrees: bool = False, may_dangle: bool = False
    ) -> None:
        request, editable = problem.request, problem.entries.current
        self._request, self._today = request, problem.today
        self._measure = request.measure
        self._keeps_degrees = request.keeps_degrees and not free_degrees
        # `_links` stores every entry that is or may become an edge. The arrays follow its order.
        ones = with_data(editable, np.ones(editable.nnz))
        self._links = links = csr_array(request.network.matrix + ones)
        self._rows = major_indices(links)
        self._weights, free = sample(request.network.matrix, links), sample(ones, links) > 0
        self._low, self._high = (
            self._weights + np.where(free, change, 0)
            for change in request.rules.limits(self._weights)
        )
        self._linked = np.diff(links.indptr) > 0
        self._may_dangle = self._linked & (self._row_sums(self._low) == 0)
        self._may_dangle &= may_dangle and not self._keeps_degrees

    @abstractmethod
    def highest(self, weights: Vector, sizes: Vector, enough: float = np.inf) -> ScoreLimit:
        """Return the limit of weights·scores.

        `sizes` is what |weights| would be if no terms had cancelled in it. It sets the allowance
        for rounding. Once weights·scores exceeds `enough`, the search may end with a looser bound.
        """

    def roughly_highest(self, weights: Vector, sizes: Vector, settings: GoalSettings) -> ScoreLimit:
        """Return scores that make weights·scores large, with a looser bound, in less time."""
        return self.highest(weights, sizes)

    @property
    @abstractmethod
    def least_visits(self) -> Vector:
        """A lower bound on each node's visits, from the walks along the least weights.

        The visits are in the same order as the scores. For Katz they are the scores, and for
        PageRank they are z = t + αPᵀz, which is not normalised.
        """

    @property
    @abstractmethod
    def most_visits(self) -> Vector:
        """An upper bound on each node's visits, from the walks along the largest weights."""

    def extreme_visits(self, node: int, sign: int) -> float:
        """Return a tight bound on one node's visits: from above for sign 1, from below for −1."""
        visits = self.most_visits if sign > 0 else self.least_visits
        return sign * self._tightened(node, sign, sign * float(visits[node]))

    @abstractmethod
    def _tightened(self, node: int, sign: int, bound: float) -> float:
        """Return a bound on sign times one node's visits that is no worse than the given one."""

    def most(self, node: int) -> float:
        """Return an upper bound on one node's score."""
        own = unit_vector(self._today.size, node)
        return self.highest(own, own).bound

    def _row_sums(self, values: Vector) -> Vector:
        return sum_by(self._rows, values, self._today.size)

    def _scored(self, data: Vector, accuracy: float = 0.0) -> ScoredNetwork:
        point = scored_network(self._measure, with_data(self._links, data), self._today)
        point.refine(accuracy)
        return point


class KatzLimits(ScoreLimits):
    """Katz scores rise with every weight, so each row is best at one of its bounds."""

    def highest(self, weights: Vector, sizes: Vector, enough: float = np.inf) -> ScoreLimit:
        """If w ≥ c + αAᵀw for every permitted A, then c·s ≤ b·w for the base b.

        The right side is largest where the rows with w > 0 are at their upper bounds, and all other
        rows at their lower ones.
        """
        receivers = self._measure.senders_and_receivers(self._rows, self._links.indices)[1]
        data, zeros = self._low, np.zeros(weights.size)
        point = self._scored(data)
        for _ in range(_ROUNDS):
            adjoint, scale = (point.adjoint(source, zeros, 0.0) for source in (weights, sizes))
            wanted = np.where((adjoint > _ROUNDING * scale)[receivers], self._high, data)
            if np.array_equal(wanted, data):
                return ScoreLimit(float(point.base @ (adjoint + _ROUNDING * scale)), point.scores)
            unbounded = receivers[wanted == np.inf]
            if unbounded.size:
                source = zeros.copy()
                source[unbounded[np.argmax(adjoint[unbounded] / scale[unbounded])]] = 1
                return ScoreLimit(
                    np.inf, point.system.solve(source, zeros, 1 + zeros, 0.0), ray=True
                )
            try:
                data, point = wanted, self._scored(wanted)
            except NotConverged:
                return ScoreLimit(np.inf, self._scores_near_divergence(data, wanted, point))
        return ScoreLimit(np.inf, point.scores)

    def _scores_near_divergence(
        self, inside: Vector, outside: Vector, point: ScoredNetwork
    ) -> Vector:
        """Bisect between weights with αρ < 1 and weights with αρ ≥ 1, for large Katz scores."""
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            try:
                inside, point = middle, self._scored(middle)
            except NotConverged:
                outside = middle
        return point.scores

    @cached_property
    def least_visits(self) -> Vector:
        return self._scored(self._low).scores

    @cached_property
    def most_visits(self) -> Vector:
        with suppress(NotConverged):
            if np.isfinite(self._high).all():
                return self._scored(self._high).scores
        return np.full(self._today.size, np.inf)

    def _tightened(self, node: int, sign: int, bound: float) -> float:
        own = unit_vector(self._today.size, node)
        return min(bound, self.highest(sign * own, own).bound)


class PageRankLimits(ScoreLimits):
    """Each row of the walk is best where its mean of the adjoint is highest."""

    _measure: PageRank

    def highest(self, weights: Vector, sizes: Vector, enough: float = np.inf) -> ScoreLimit:
        return self._highest(weights, _ROUNDS, 0.0, enough)

    def roughly_highest(self, weights: Vector, sizes: Vector, settings: GoalSettings) -> ScoreLimit:
        return self._highest(weights, settings.rough_limit_rounds, settings.rough_limit_accuracy)

    def _highest(
        self, weights: Vector, rounds: int, accuracy: float, enough: float = np.inf
    ) -> ScoreLimit:
        """For any w, c·π ≤ maxᵢ (c + Gw − w)ᵢ, with each row of the Google matrix G at its best."""
        alpha, teleport = self._measure.alpha, self._measure.teleport
        best_rows = self._best_kept_rows if self._keeps_degrees else self._best_free_rows
        point, adjoint = self._unchanged, np.zeros(weights.size)
        for _ in range(rounds):
            adjoint = point.adjoint(weights, adjoint, accuracy)
            data, best = best_rows(adjoint)
            teleported = teleport @ adjoint
            dangling = ~self._linked | (self._may_dangle & (teleported > best))
            data[dangling[self._rows]], best[dangling] = 0, teleported
            bound = (weights + alpha * best + (1 - alpha) * teleported - adjoint).max()
            rounding = _ROUNDING * np.abs(adjoint).max()
            if bound <= weights @ point.scores + 10 * rounding:
                break
            point = self._scored(data, accuracy)
            if weights @ point.scores > enough:
                break
        return ScoreLimit(float(bound + rounding), point.scores)

    @cached_property
    def _unchanged(self) -> ScoredNetwork:
        return scored_network(self._measure, self._request.network.matrix, self._today)

    def _best_kept_rows(self, adjoint: Vector) -> tuple[Vector, Vector]:
        """Return the weights that maximise each row's mean of the adjoint, and bounds on the means.

        With the degrees kept this is a fractional knapsack, which fills the best entries first. The
        bound is the value of its dual, so rounding in the filling cannot make it too low.
        """
        rows, values = self._rows, adjoint[self._links.indices]
        least = self._low / self._degrees
        room = np.minimum((self._high - self._low) / self._degrees, 1)
        order = order_within(rows, -values)
        budget = np.maximum(1 - self._row_sums(least), 0)
        filled = np.append(0, np.cumsum(room[order]))
        before = filled[:-1] - filled[self._links.indptr[rows]]
        given = np.empty(order.size)
        given[order] = np.clip(budget[rows] - before, 0, room[order])
        last = np.full(adjoint.size, adjoint.max())
        np.minimum.at(last, rows[given > 0], values[given > 0])
        surplus = least * values + room * np.maximum(values - last[rows], 0)
        return least + given, self._row_sums(surplus) + budget * last

    def _best_free_rows(self, adjoint: Vector) -> tuple[Vector, Vector]:
        """The same for free degrees, by Dinkelbach's method for a ratio of linear functions.

        The entries whose adjoint exceeds the row's mean go to their upper bounds and the others to
        their lower ones, until that raises no mean. An entry with no upper bound can take all of
        its row, in the limit.
        """
        rows, values = self._rows, adjoint[self._links.indices]
        rounding = _ROUNDING * np.abs(adjoint).max()

        def row_means(data: Vector) -> Vector:
            totals, empty = self._row_sums(data), np.full(adjoint.size, -np.inf)
            return np.divide(self._row_sums(data * values), totals, out=empty, where=totals > 0)

        unbounded, best = self._high == np.inf, row_means(self._weights)
        peak = np.full(adjoint.size, -np.inf)
        np.maximum.at(peak, rows[unbounded], values[unbounded])
        data = np.where((peak > best)[rows], unbounded & (values == peak[rows]), self._weights)
        best = np.maximum(best, peak)
        while True:
            trial = np.where(values > best[rows] + rounding, self._high, self._low)
            means = row_means(trial)
            better = means > best + rounding / 2
            if not better.any():
                return data, best + rounding
            data, best = np.where(better[rows], trial, data), np.where(better, means, best)

    def _tightened(self, node: int, sign: int, bound: float) -> float:
        own = unit_vector(self._today.size, node)
        # The visits are PageRank over the fraction of walkers who teleport, which is linear in it
        # and at least 1 − α. Dinkelbach's method maximises that ratio. If more nodes may dangle,
        # the fraction is only a lower bound.
        least_fraction, scores = 1 - self._measure.alpha, self._today
        teleporting = np.where(self._linked, least_fraction, 1.0)
        if sign < 0 and self._may_dangle.any():
            return bound
        for _ in range(_RATIO_STEPS):
            visits = float(scores[node] / (teleporting @ scores))
            weights = sign * (own - visits * teleporting)
            limit = self.highest(weights, np.abs(weights))
            bound = min(bound, sign * visits + max(limit.bound, 0) / least_fraction)
            scores = limit.scores
            if bound - sign * visits <= 1e-8 * visits:
                break
        return bound

    @cached_property
    def least_visits(self) -> Vector:
        alpha, teleport = self._measure.alpha, self._measure.teleport
        least = self._probabilities(self._low, self._high, 1)
        least[self._may_dangle[self._rows]] = 0
        return sum_walks(with_data(self._links, alpha * least).T.tocsr(), teleport)

    @cached_property
    def most_visits(self) -> Vector:
        alpha, teleport = self._measure.alpha, self._measure.teleport
        step = with_data(self._links, alpha * self._probabilities(self._high, self._low, -1)).T
        visits = np.full(teleport.size, 1 / (1 - alpha))
        for _ in range(_SWEEPS):
            previous, visits = visits, np.minimum(visits, teleport + step @ visits)
            if (visits >= 0.999 * previous).all():
                break
        return visits

    def _probabilities(self, own: Vector, others: Vector, sign: int) -> Vector:
        """Bound each entry's fraction of its row, from below for sign 1 and from above for −1.

        The entry has the weight `own`, and the rest of its row has the weights `others`.
        """
        unbounded = others == np.inf
        finite = np.where(unbounded, 0, others)
        rest = np.maximum(self._row_sums(finite)[self._rows] * (1 + sign * _ROUNDING) - finite, 0)
        rest[self._row_sums(1.0 * unbounded)[self._rows] > unbounded] = np.inf
        if self._keeps_degrees:
            tighter = np.maximum if sign > 0 else np.minimum
            fractions = tighter(own, self._degrees - rest) / self._degrees
        else:
            with np.errstate(invalid="ignore", divide="ignore"):
                fractions = np.where(own > 0, 1 / (1 + rest / own), 0)
        return np.where(np.diff(self._links.indptr)[self._rows] == 1, 1.0, fractions)

    @cached_property
    def _degrees(self) -> Vector:
        """For each entry, the weighted out-degree of its row today."""
        return self._row_sums(self._weights)[self._rows]


_LIMITS: dict[type, Callable[..., ScoreLimits]] = {Katz: KatzLimits, PageRank: PageRankLimits}


def limits_of(problem: GoalProblem, **wider: bool) -> ScoreLimits:
    """Return the limits for the problem's measure. `ScoreLimits` describes the options."""
    return _LIMITS[type(problem.request.measure)](problem, **wider)
