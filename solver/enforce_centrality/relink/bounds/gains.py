"""How much k edits can add to a sum c·z, at most.

Let w = c + Wᵀw be the adjoint, and let primes mark the network after the edits. The gain is exactly

    (1)  c·z′ − c·z = Σᵢ z′ᵢ·(ΔWᵀw)ᵢ    and also    (2)  c·z′ − c·z = Σᵢ zᵢ·(ΔWᵀw′)ᵢ.

Each has one unknown factor. Once that is bounded, every edit has a largest possible gain, and the
k largest of these bound the gain of any plan of k edits.

Form (1) needs an upper bound on z′. If the edits pass a total flow Y to the receivers,
z′ ≤ z + m·Y, where mᵢ is the largest entry [i, j] of M = (I − W)⁻¹ over the allowed receivers j. In
turn, Y is at most the k largest flows that edits could carry under that bound, and this inequality
limits Y. The form serves for Katz, where it is exact for new links into one node, and for
PageRank's new links into a few nodes.

Form (2) needs a range for w′, which value iteration narrows from the crudest one. It serves for
all other edits under PageRank.

docs/internals/plans.md derives the gain of each kind of edit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...centrality.measures import Katz, PageRank
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Mask, Vector, highest, sum_by, unit_vector
from ..gradients import adjoint_today
from ..inverse import InverseColumns
from ..problem import LinkProblem
from ..steps import occurrence
from ..work_limits import WorkLimits

# An adjoint's residual weakens the bound, so it is brought near to rounding.
_ADJOINT_ACCURACY = 1e-12

# Possible gains of single edits, and how many times each can be had.
_Offers = tuple[Vector, Vector]


@dataclass(frozen=True, eq=False)
class EditEnd:
    """What edits can do at one of their ends: the source, the new target or the old target.

    Each edit acts at most once at each end. The sender i can gain `new_links[i]` links of at most
    `new_weight`. `best_receivers(values, count)` gives the highest values among the nodes that
    each sender can link to. A link from `senders` to `receivers` can lose `weights`, `times` over.
    """

    new_links: Vector
    new_weight: float
    best_receivers: Callable[[Vector, int], Vector]
    senders: Indices
    receivers: Indices
    weights: Vector
    times: Vector
    removes: bool = False
    rewires: bool = False
    per_sender: float = np.inf

    def link_gains(self, gains: Vector) -> _Offers:
        """Return the gains of editing old links, but no more at a sender than it may edit."""
        useful = np.flatnonzero(gains > 0)
        if self.per_sender < np.inf:
            useful = useful[np.argsort(-gains[useful])]
            useful = useful[occurrence(self.senders[useful]) < self.per_sender]
        return gains[useful], np.minimum(self.times[useful], self.per_sender)


class EditGains:
    """Bounds on c·z′ by form (1). This class is Katz's, where the scores are z."""

    def __init__(self, problem: LinkProblem, limits: WorkLimits) -> None:
        self._problem, self._limits, self._alpha = problem, limits, problem.measure.alpha
        self._ends = _edit_ends(problem)
        self._flows: dict[float, float] = {}
        self.base = problem.scored_today.base
        receives = np.zeros(problem.size, dtype=bool)
        if problem.rules.pattern is not None and not problem.targets_give:
            receives = problem.free_pairs(by_target=True) > 0
        elif problem.makes_links:
            if problem.sources_give:
                receives |= problem.is_target
            if problem.targets_give:
                receives |= problem.is_source
        self._receivers = np.flatnonzero(receives)

    @property
    def has_upper_z(self) -> bool:
        """Whether form (1) applies."""
        return True

    @property
    def lower_z(self) -> Vector:
        """A lower bound on z′ under any plan."""
        return self.base if self._problem.takes_links else self._problem.today

    def in_terms_of_z(self, normal: Vector, offset: float) -> tuple[Vector, float]:
        """Return a and h such that a·z + h has the sign of normal·scores + offset."""
        return normal, offset

    def highest_sum(self, weights: Vector) -> Callable[[float], float]:
        """Return the function of k that bounds weights·z′ over all plans of at most k edits."""
        adjoint, residual = adjoint_today(self._problem, weights, _ADJOINT_ACCURACY)
        gains = self._gains_under(adjoint)

        def bound(edits: float) -> float:
            upper = self.upper_z(edits)
            if upper is None:
                return np.inf
            return float(self.base @ adjoint + residual @ upper + gains(upper, edits))

        return bound

    def least_gain(self, normal: Vector, offset: float) -> Callable[[float], float]:
        """Return a gain that `highest_sum` allows k edits in any case, for normal·scores + offset.

        It takes no solve. It is 0 unless the sum is one node's score, and counts only the flow that
        the edits pass to that node directly.
        """
        if np.count_nonzero(normal) != 1 or normal.min() < 0:
            return lambda edits: 0.0
        gains = self._gains_under(normal * self._least_lead(offset / normal.max()))
        return lambda edits: gains(self._problem.today, edits)

    def _least_lead(self, offset: float) -> float:
        """Return the least that a unit of flow gains a node's score + offset, if it goes to it."""
        return 0.0 if self._problem.takes_links else 1.0

    def highest_value(self, weights: Vector, edits: float) -> float:
        """Return a bound on weights·scores over all plans of at most this many edits."""
        bound = self.highest_sum(weights)(edits)
        # No score is below its base.
        return min(bound, float(weights @ self.base)) if weights.max() <= 0 else bound

    def highest_value_ever(self, weights: Vector, below: float) -> float:
        """Return a bound on weights·scores for any number of edits, or ∞ if none is `below`."""
        return np.inf

    def upper_z(self, edits: float) -> Vector | None:
        """Return z + m·Y for plans of this many edits, or None if Y has no bound."""
        if edits not in self._flows:
            self._flows[edits] = self.most_flow(edits, self._spread)
        flow = self._flows[edits]
        return self._problem.today + self._spread * flow if flow < np.inf else None

    @cached_property
    def _spread(self) -> Vector:
        """The vector m: the most that a unit of flow to an allowed receiver adds to each z."""
        problem = self._problem
        if self._receivers.size <= self._limits.solved_receivers:
            columns = InverseColumns(problem, _ADJOINT_ACCURACY).columns(self._receivers)
            return np.max([np.zeros(problem.size), *columns], axis=0)
        # Only Katz gets here. No entry of M exceeds the sum of its row, and M = I + MW.
        heaviest = self._alpha * problem.matrix.data.max(initial=0)
        row_sums = problem.scored_today.column_scale
        return np.minimum(row_sums, 1 + heaviest * row_sums)

    def most_flow(self, edits: float, spread: Vector) -> float:
        """Return a bound on every Y with Y ≤ F(Y), for the k largest flows F under z + m·Y.

        F is convex, so it lies below its chord from 0 to any bound. Where the chord meets the
        diagonal is then a better bound.
        """
        today = self._problem.today
        first = self.flows_under(today, edits)
        if not 0 < first < np.inf:
            return first
        flow = self._crude_flow(first, edits, spread)
        if flow == np.inf:
            return flow
        for _ in range(self._limits.chord_steps):
            carried = self.flows_under(today + spread * flow, edits)
            if carried >= flow * (1 - 1e-12):
                break
            flow = first / (1 - (carried - first) / flow)
        return flow

    def _crude_flow(self, first: float, edits: float, spread: Vector) -> float:
        """Return some bound on Y, given the `first` flow that the edits carry under today's z."""
        slope = self.flows_under(spread, edits)
        return first / (1 - slope) if slope < 1 - 1e-9 else np.inf

    def flows_under(self, z: Vector, edits: float) -> float:
        """Return the most that this many edits can pass on, if the senders have these z."""
        total = 0.0
        for end in self._ends:
            flows = [(end.new_weight * z, end.new_links)]
            if end.rewires:
                flows.append(end.link_gains(end.weights * z[end.senders]))
            total += _top_k_sum(flows, edits)
        return self._alpha * total

    def _gains_under(self, adjoint: Vector) -> Callable[[Vector, float], float]:
        """Return the bound on the gain, as a function of the senders' z and the number of edits."""
        listed = []
        for end in self._ends:
            best, second = end.best_receivers(adjoint, 2).T
            # Without a unit, only one of a sender's new links can go to its best receiver.
            later = best if self._problem.rules.unit else second
            first_links = np.minimum(end.new_links, 1)
            new = [(best, first_links), (later, end.new_links - first_links)]
            old = _best_use(end, best[end.senders], 0.0) - adjoint[end.receivers]
            listed.append((end, [(np.maximum(worth, 0), times) for worth, times in new], old))

        def gain(z: Vector, edits: float) -> float:
            total = 0.0
            for end, new, old in listed:
                offers = [(end.new_weight * z * worth, times) for worth, times in new]
                offers.append(end.link_gains(end.weights * z[end.senders] * old))
                total += _top_k_sum(offers, edits)
            return self._alpha * total

        return gain


class PageRankGains(EditGains):
    """The scores are z/Σz, so a·scores + h ≥ 0 is the same as (a + h)·z ≥ 0. Today's Σz is 1."""

    def _means(self, values: Vector) -> Vector:
        means = self._problem.scored_today.row_means(values)
        assert means is not None
        return means

    @cached_property
    def _degrees(self) -> Vector:
        return self._problem.matrix.sum(axis=1)

    @property
    def lower_z(self) -> Vector:
        return self.base

    @property
    def has_upper_z(self) -> bool:
        is_solved = self._receivers.size <= self._limits.solved_receivers
        return is_solved and not self._problem.takes_links

    def in_terms_of_z(self, normal: Vector, offset: float) -> tuple[Vector, float]:
        return normal + offset, 0.0

    def _least_lead(self, offset: float) -> float:
        # No other node passes on to it more than the share α of a walker.
        return max(1 - self._alpha - abs(offset) / (1 - self._alpha), 0)

    def highest_sum(self, weights: Vector) -> Callable[[float], float]:
        forms = [super().highest_sum(weights)] if self.has_upper_z else []
        if not (forms and self._receivers.size == 1):
            forms.append(self._by_range(weights))
        return lambda edits: min(form(edits) for form in forms)

    def highest_value(self, weights: Vector, edits: float) -> float:
        return self._highest_ratio(weights, lambda shifted: self.highest_sum(shifted)(edits))

    def highest_value_ever(self, weights: Vector, below: float) -> float:
        if self._highest_sum_ever(weights - below) < 0:
            return self._highest_ratio(weights, self._highest_sum_ever)
        return np.inf

    def _highest_sum_ever(self, weights: Vector) -> float:
        """Return a bound on weights·z′ for any number of edits."""
        iterations = int(min(np.log(1e-9) / np.log(self._alpha), 500))
        return float(self.base @ self._highest_adjoint(weights, iterations))

    def _highest_ratio(self, weights: Vector, highest_sum: Callable[[Vector], float]) -> float:
        """Return a bound on PageRank's weights·z′/Σz′, from bounds on sums over z′.

        For any guess λ, the ratio is λ + (weights − λ)·z′/Σz′, and Σz′ lies between Σb and
        Σb/(1 − α). The secant method seeks the guess at which the bound on that sum is zero.
        """
        least, alpha = float(self.base.sum()), self._alpha
        guess = float(weights @ self._problem.today)
        # The share 1 − α of all walkers has just teleported.
        best = float((1 - alpha) * (weights @ self.base) / least + alpha * weights.max())
        slope, previous = -1.0, None
        for _ in range(self._limits.secant_steps):
            excess = highest_sum(weights - guess)
            best = min(best, guess + max(excess, excess * (1 - alpha)) / least)
            if previous is not None:
                slope = min((excess - previous[1]) / (guess - previous[0]), -least)
            previous, guess = (guess, excess), min(guess - excess / slope, best)
            if abs(guess - previous[0]) <= 1e-11 * abs(guess):
                break
        return best

    # Form (1)

    def _gains_under(self, adjoint: Vector) -> Callable[[Vector, float], float]:
        return self._gains_in_range(adjoint, adjoint)

    def _crude_flow(self, first: float, edits: float, spread: Vector) -> float:
        # No z′ can exceed Σb/(1 − α), and only the share α of any z′ flows on.
        flow = self._alpha * float(self.base.sum()) / (1 - self._alpha)
        if self._receivers.size == 1 and not self._problem.takes_links:
            return min(flow, flow / self._alpha / self._spread[self._receivers[0]])
        return flow

    def flows_under(self, z: Vector, edits: float) -> float:
        total = 0.0
        for end in self._ends:
            flows = [self._shares(end, z * self._diverted, edits)]
            if end.rewires:
                shares = self._alpha * end.weights / self._degrees[end.senders]
                flows.append(end.link_gains(shares * z[end.senders]))
            total += _top_k_sum(flows, edits)
        return total

    @cached_property
    def _diverted(self) -> Vector | float:
        """The share of a walker who takes a new link that counts as flow, for each sender.

        With a single receiver, stop each walk there. New links only stop walks sooner, and the
        walkers who would have reached it anyway are no gain to it.
        """
        if self._receivers.size != 1 or self._problem.takes_links:
            return self._alpha
        receiver = unit_vector(self._problem.size, self._receivers[0])
        visits = adjoint_today(self._problem, receiver, _ADJOINT_ACCURACY)[0]
        return np.maximum(self._alpha - visits / visits[self._receivers[0]] + 1e-10, 0)

    # Form (2): today's z, and a range for the new adjoint

    def _by_range(self, weights: Vector) -> Callable[[float], float]:
        today, iterations = self._problem.today, self._limits.range_steps
        high = self._highest_adjoint(weights, iterations)
        gains = self._gains_in_range(-self._highest_adjoint(-weights, iterations), high)
        return lambda edits: float(weights @ today + gains(today, edits))

    def _highest_adjoint(self, weights: Vector, iterations: int) -> Vector:
        """Return a bound on w′ = c + αP′w′. Each step of value iteration keeps it a bound."""
        high = np.full(weights.size, max(weights.max(), 0) / (1 - self._alpha))
        for _ in range(iterations):
            previous, high = high, weights + self._alpha * self._highest_means(high)
            if (previous - high).max() <= 1e-12 * np.abs(high).max():
                break
        return high

    def _highest_means(self, values: Vector) -> Vector:
        """Return a bound on P′·values, where a node without links has the mean 0."""
        matrix = self._problem.matrix
        means = self._means(values)
        best = np.max([end.best_receivers(values, 1)[:, 0] for end in self._ends], axis=0)
        new_share, can_lose, can_empty = self._row_freedom
        highest_means = means + new_share * np.maximum(best - means, 0)
        if can_lose.any():
            linked, neighbours = self._degrees > 0, np.zeros(values.size)
            starts = matrix.indptr[:-1][linked]
            neighbours[linked] = np.maximum.reduceat(values[matrix.indices], starts)
            highest_means[can_lose] = np.maximum(neighbours, best)[can_lose]
            highest_means[can_empty] = np.maximum(highest_means[can_empty], 0)
        return highest_means

    @cached_property
    def _row_freedom(self) -> tuple[Vector, Mask, Mask]:
        """For each row: the share that new links can take, and whether it can lose some or all."""
        size = self._problem.size
        added, losable, removable = np.zeros((3, size))
        for end in self._ends:
            added += end.new_weight * np.minimum(end.new_links, 1e18)
            lost = sum_by(end.senders, end.weights * end.times, size)
            losable += lost
            removable += lost * end.removes
        share = added / np.where(added > 0, self._degrees + added, 1)
        return share, losable > 0, (removable > 0) & (removable >= self._degrees * (1 - 1e-8))

    def _gains_in_range(self, low: Vector, high: Vector) -> Callable[[Vector, float], float]:
        """Return the bound on the gain for an adjoint in this range, as `_gains_under` does."""
        means = self._means(low)
        kept = self._highest_means(high) if self._row_freedom[1].any() else high
        listed = []
        for end in self._ends:
            best = end.best_receivers(high, 1)[:, 0]
            old = _best_use(end, best[end.senders], kept[end.senders]) - low[end.receivers]
            old = np.maximum(old, 0) * end.weights / self._degrees[end.senders]
            listed.append((end, np.maximum(best - means, 0), old))

        def gain(z: Vector, edits: float) -> float:
            total = 0.0
            for end, new, old in listed:
                offers = [self._shares(end, z * new, edits), end.link_gains(z[end.senders] * old)]
                total += _top_k_sum(offers, edits)
            return self._alpha * total

        return gain

    def _shares(self, end: EditEnd, worth: Vector, edits: float) -> _Offers:
        """Return the gains of new links, where `worth` is what a sender's walkers would all gain.

        With the degree d, m new links of weight ω take the share mω/(d + mω). Each takes less than
        the one before, so only the senders with the k best first links need to be listed.
        """
        first = worth * (end.new_links > 0) / (self._degrees + end.new_weight)
        senders = highest(first, int(min(edits, first.size)))
        counts = np.arange(1, int(min(end.new_links.max(), edits, self._limits.listed_links)) + 1)
        added = end.new_weight * counts
        shares = np.diff(added / (self._degrees[senders, None] + added), prepend=0.0)
        left = np.maximum(end.new_links[senders, None] - counts + 1, 0)
        times = np.where(counts == counts.size, left, np.minimum(left, 1))
        return (worth[senders, None] * shares).ravel(), times.ravel()


_GAINS: dict[type, type[EditGains]] = {Katz: EditGains, PageRank: PageRankGains}


def edit_gains(problem: LinkProblem, limits: WorkLimits) -> EditGains:
    """Return the bounds for the problem's measure."""
    return _GAINS[type(problem.measure)](problem, limits)


def _edit_ends(problem: LinkProblem) -> list[EditEnd]:
    """Return the ends at which the allowed edits change W."""
    sources, old = problem.removals[:, 0], problem.removals[:, 1]
    weights, times = problem.weights(problem.removals), problem.removable.data
    repeats = 1e18 if problem.rules.unit else 1.0

    def best_targets(values: Vector, count: int) -> Vector:
        if not problem.makes_links:
            return no_receivers(values, count)
        targets = problem.best_targets(values, count)
        return np.where(targets == NO_NODE, -np.inf, values[targets])

    def best_sources(values: Vector, count: int) -> Vector:
        listed = np.append(values[problem.edits_at_source > 0], np.full(count, -np.inf))
        return np.where(linked_to[:, None] > 0, listed[highest(listed, count)], -np.inf)

    def no_receivers(values: Vector, count: int) -> Vector:
        return np.full((values.size, count), -np.inf)

    ends = []
    if problem.sources_give:
        links = problem.adds * np.minimum(problem.free_targets * repeats, problem.room_at_source)
        edited = sources, old, weights, times, problem.removes, problem.rewires, problem.per_node
        ends.append(EditEnd(links, problem.new_weight, best_targets, *edited))
    if problem.targets_give:
        # Seen from its targets, a rewired link is removed at one and added at the other.
        linked_to = np.minimum(problem.free_pairs(by_target=True) * repeats, problem.room_at_target)
        heaviest = weights.max(initial=0) * problem.rewires
        weight = max(problem.new_weight * problem.adds, heaviest) or 1.0
        gaining = EditEnd(linked_to, weight, best_sources, old[:0], old[:0], times[:0], times[:0])
        losing = EditEnd(0 * linked_to, weight, no_receivers, old, sources, weights, times, True)
        both = replace(losing, new_links=linked_to, best_receivers=best_sources)
        ends += [gaining, losing] if problem.rewires else [both]
    return ends


def _best_use(end: EditEnd, moved: Vector, removed: Vector | float) -> Vector:
    """Return the most that the weight of each old link can be worth after an allowed edit."""
    worth = np.maximum(moved if end.rewires else -np.inf, removed if end.removes else -np.inf)
    return np.maximum(np.broadcast_to(worth, end.senders.shape), -1e100)


def _top_k_sum(lists: list[_Offers], edits: float) -> float:
    """Return the largest sum of this many gains, each taken at most as often as it can be had."""
    gains, times = (np.concatenate(part) for part in zip(*lists, strict=True))
    useful = (gains > 0) & (times > 0)
    gains, times = gains[useful], times[useful]
    order = highest(gains, int(min(edits, gains.size)))
    taken = np.minimum(np.cumsum(np.minimum(times[order], edits)), edits)
    return float(gains[order] @ np.diff(taken, prepend=0.0))
